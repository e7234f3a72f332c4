"""Georeferenced rasters, read and written through GDAL."""
