"""Walls and roofs."""
