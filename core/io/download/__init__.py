"""Places by name, their maps and their terrain, from public services."""
