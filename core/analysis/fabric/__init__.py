"""Indicators of built fabric."""
