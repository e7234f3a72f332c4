"""Footprints from pictures."""
