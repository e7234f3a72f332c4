"""The ground, and its mesh with all that lies in it."""
