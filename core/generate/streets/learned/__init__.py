"""Streets where a trained network expects them."""
