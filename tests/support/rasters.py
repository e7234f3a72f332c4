"""Rasters of a known slope, written by rasterio, and the terrain that a town gets from them."""

import numpy as np
import pyproj
import rasterio

from citywright.core.city.city import City
from citywright.core.city.georeference import Georeference
from citywright.core.city.settings import Settings
from citywright.core.generate.terrain import shape_terrain
from citywright.core.progress import silent
from support.sites import houses

GRAZ, UTM = (15.44, 47.07), "EPSG:32633"
PROBES = np.random.default_rng(0).uniform(-300, 300, (200, 2))
_GEOD = pyproj.Geod(ellps="WGS84")


def slope(east, north):
    return 350 + 0.08 * east - 0.05 * north


def heights_at(longitudes, latitudes, middle=GRAZ):
    from_middle = (np.full(np.shape(longitudes), each) for each in middle)
    bearing, _, distance = _GEOD.inv(*from_middle, longitudes, latitudes)
    return slope(distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing)))


def survey(crs=UTM, pixel=20.0, side=60, middle=GRAZ):
    """The slope on a square of pixels about a place, and its transform."""
    to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    east, north = to_degrees.transform(*middle, direction="INVERSE")
    west, top = east - side * pixel / 2, north + side * pixel / 2
    rows, columns = np.indices((side, side)) + 0.5
    degrees = to_degrees.transform(west + columns * pixel, top - rows * pixel)
    transform = rasterio.Affine(pixel, 0, west, 0, -pixel, top)
    return heights_at(*degrees, middle).astype(np.float32), transform


def write(path, values, transform, crs=UTM, driver="GTiff", described=None, **options):
    bands = values if values.ndim == 3 else values[None]
    count, height, width = bands.shape
    with rasterio.open(
        path, "w", driver, width, height, count, crs, transform, bands.dtype, **options
    ) as file:
        for name, value in (described or {}).items():
            setattr(file, name, value)
        file.write(bands)
    return path


def terrain_from(file, middle=GRAZ, **terrain):
    town = City(houses((-150, -150, -140, -140), (140, 140, 150, 150)))
    town = City(town.buildings, georeference=middle and Georeference(*middle))
    changes = {f"terrain.{key}": value for key, value in {"file": file, **terrain}.items()}
    return shape_terrain(town, Settings().updated(changes), silent).terrain


def error_of(file, middle=GRAZ, **terrain):
    """The most metres by which the terrain misses the slope."""
    return np.abs(terrain_from(file, middle, **terrain).sample(PROBES) - slope(*PROBES.T)).max()
