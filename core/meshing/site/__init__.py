"""What the buildings stand among: roads, ground, water and bridges."""
