"""A raster in a city's frame as a GeoTIFF."""

from pathlib import Path

from ...city.georeference import Georeference
from ...geometry.raster import Raster
from .gdal import confined

_PLAIN_METRES = 'LOCAL_CS["City",UNIT["metre",1]]'


def write_geotiff(raster: Raster, origin: Georeference | None, credit: str, path: Path) -> None:
    """Write float32 metres. A city's frame is the orthographic projection about its origin."""
    grid = raster.grid
    with confined(path) as rasterio, rasterio.MemoryFile() as memory:
        crs = _PLAIN_METRES
        if origin:
            crs = f"+proj=ortho +lon_0={origin.longitude} +lat_0={origin.latitude} +datum=WGS84"
        with memory.open(
            driver="GTiff",
            width=grid.columns,
            height=grid.rows,
            count=1,
            dtype="float32",
            crs=crs,
            transform=rasterio.Affine(grid.cell, 0, grid.west, 0, -grid.cell, grid.north),
            compress="deflate",
        ) as dataset:
            dataset.write(raster.values, 1)
            if credit:
                dataset.update_tags(TIFFTAG_COPYRIGHT=credit)
        path.write_bytes(memory.read())
