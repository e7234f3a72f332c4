"""A district's terrain out of a large elevation model."""

import tempfile
from pathlib import Path

import numpy as np
import rasterio
import shapely
from measuring import alone, report, timed

from citywright.core.city.city import City, Footprints
from citywright.core.city.georeference import Georeference
from citywright.core.city.settings import Settings
from citywright.core.generate.terrain import shape_terrain
from citywright.core.progress import silent

SIDE, ROWS_AT_ONCE = 20_480, 512
MIDDLE = Georeference(9.0, 47.4)


def write_model(path):
    """Waves at 1 m to the pixel about MIDDLE, tiled and deflated, with no overviews."""
    transform = rasterio.Affine(1, 0, 500_000 - SIDE / 2, 0, -1, 5_249_600 + SIDE / 2)
    strip = np.tile(400 + 30 * np.sin(np.arange(SIDE, dtype=np.float32) / 300), (ROWS_AT_ONCE, 1))
    options = {"tiled": True, "compress": "deflate", "zlevel": 1}
    with rasterio.open(
        path, "w", "GTiff", SIDE, SIDE, 1, "EPSG:32632", transform, "float32", **options
    ) as file:
        for top in range(0, SIDE, ROWS_AT_ONCE):
            file.write(strip, 1, window=((top, top + ROWS_AT_ONCE), (0, SIDE)))


def ours(path):
    """The seconds to put a town of 3 km on it."""
    town = City(Footprints(shapely.box([-1500], -1500, 1500, 1500)), georeference=MIDDLE)
    settings = Settings().updated({"terrain.file": path})
    return timed(lambda: shape_terrain(town, settings, silent))[1]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        alone(write_model, model := Path(folder, "model.tif"))
        seconds, memory = alone(ours, model)
        report("Terrain for 3 km out of 419 million pixels", f"{seconds:.2f} s", "", memory)
