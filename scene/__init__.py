"""The only code that makes or reads Blender data."""
