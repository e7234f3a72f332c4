"""Measures of a street network."""
