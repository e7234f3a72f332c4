"""From settings to a city, and from a city to tiles: stages, the cache and workers."""
