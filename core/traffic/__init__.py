"""Flow through the network, and the junction controls that raise it."""
