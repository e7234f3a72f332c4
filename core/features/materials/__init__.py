"""The materials, and the textures that are painted for them."""
