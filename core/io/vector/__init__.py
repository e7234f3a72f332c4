"""A reader for each format of vector map but GeoJSON and OpenStreetMap."""
