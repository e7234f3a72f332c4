"""Lamps, signals, signs and parked cars."""
