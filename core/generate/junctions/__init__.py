"""Choosing the control of each junction."""
