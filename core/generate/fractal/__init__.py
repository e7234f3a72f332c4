"""Height maps as iterated function systems."""
