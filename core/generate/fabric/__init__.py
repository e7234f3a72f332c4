"""Generated footprints."""
