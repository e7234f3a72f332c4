"""From a city to arrays of triangles."""
