"""Measures of a city, which leave it as it is."""
