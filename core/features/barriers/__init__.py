"""Walls, fences, hedges, gates and steps."""
