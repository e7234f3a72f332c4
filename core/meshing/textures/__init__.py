"""Generated, tiling pictures for the materials."""
