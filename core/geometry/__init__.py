"""Arrays, tables, rasters, polygons, the graph and the mesh."""
