"""Measures of any street network."""
