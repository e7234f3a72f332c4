"""Making outlines and heights fit to build on."""
