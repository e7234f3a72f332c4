"""Blocks, lots and the buildings on them."""
