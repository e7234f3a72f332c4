"""Streets inferred from footprints, chosen, ranked and classed."""
