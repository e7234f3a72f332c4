"""Mending footprints and estimating their heights."""
