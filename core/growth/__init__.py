"""Street networks grown from nothing: L-systems and morphogenesis."""
