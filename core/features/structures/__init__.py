"""Towers, chimneys, tanks, masts, stands and power lines that a map has beside its buildings."""
