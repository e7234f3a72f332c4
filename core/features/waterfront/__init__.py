"""Piers, breakwaters and moored boats."""
