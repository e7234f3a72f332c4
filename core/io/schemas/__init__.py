"""Turning the layers, columns and values of other sources into OpenStreetMap's tags."""
