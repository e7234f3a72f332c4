"""Citywright: game-ready 3D cities in Blender. Nothing is imported until it is asked for."""
