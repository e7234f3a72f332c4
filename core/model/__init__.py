"""The city as tiles, levels and collision shapes, ready for a scene or a game engine."""
