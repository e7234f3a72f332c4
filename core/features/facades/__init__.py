"""Facades: a split grammar, its elements as meshes, and the atlases that are baked from them."""
