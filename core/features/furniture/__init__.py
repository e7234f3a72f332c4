"""Lamps, signals, signs and the furniture of each era."""
