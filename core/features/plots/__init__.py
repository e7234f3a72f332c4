"""Plots with their boundaries, gardens and yards; and the layout of parks and squares."""
