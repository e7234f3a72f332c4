"""Pictures and map files that say where a town may grow, and how densely."""

from pathlib import Path

import numpy as np
import shapely
from PIL import Image

from ...city.city import City
from ...city.georeference import Georeference
from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import Geometries
from ...geometry.raster import Grid, Raster
from ...io.coordinates import frame_about, settled_system
from ...io.faults import naming
from ...io.pictures import is_picture, read_picture

_CELLS = 512
"""A site's picture is resampled to this side: a few metres a cell, finer than any block."""
_PAPER_SHARE = 0.75
"""A picture with more white than this is ink on paper, and its water is the ink."""


def read_shades(key: str, settings: Settings, square: Grid | None = None) -> Raster:
    """The picture that a setting names, from 0 (black or clear) to 1, over a one-cell grid or the site."""
    square = square or Grid.centred((1, 1), settings.site.size)
    with naming(key):
        picture = read_picture(Path(settings[key]))
    shades, painted = picture.shares, ~np.isnan(picture.values)
    if not shades.any() and not painted.all():
        shades = painted * 1.0  # Black paint on a clear layer.
    grid = Grid(square.west, square.north, square.cell / _CELLS, _CELLS, _CELLS)
    resized = Image.fromarray(shades.astype(np.float32)).resize(
        grid.shape, Image.Resampling.BILINEAR
    )
    return Raster(np.asarray(resized), grid)


def read_areas(key: str, city: City, settings: Settings) -> Geometries:
    """The polygons of `site.outline` or `site.water`, in the city's frame."""
    # Most towns are grown from no file, and need not wait for the readers.
    from ...io.map_files import read_polygons
    from ..tracing.footprints import trace_labels

    path, georeference = Path(settings[key]), site_georeference(city, settings)
    with naming(key):
        if not is_picture(path):
            return read_polygons(path, georeference)
    picture = read_shades(key, settings)
    darkest, lightest = picture.values.min(), picture.values.max()
    if np.isclose(darkest, lightest):
        raise CitywrightError(f"{key}: {path} shows no shape; paint one in white on black")
    light = picture.values > (darkest + lightest) / 2
    if key == "site.outline":
        border = np.concatenate([light[0], light[-1], light[:, 0], light[:, -1]])
        marked = light != (border.mean() > 0.5)
    else:
        marked = light != (light.mean() > _PAPER_SHARE)
    stepped = trace_labels(marked.astype(np.int64), np.ones(2), picture.grid, straighten=False)
    return np.asarray(shapely.simplify(stepped.outlines, picture.grid.cell))


def site_georeference(city: City, settings: Settings) -> Georeference | None:
    """The city's place on Earth, or else that of the site's first map file, so that all line up."""
    if city.georeference:
        return city.georeference
    for key in ("site.outline", "site.water"):
        with naming(key):
            if settings[key] and not is_picture(path := Path(settings[key])):
                from ...io.map_files import read_map

                layer = read_map(path)[0]
                shapes = layer.features.shapes
                return frame_about(shapes, settled_system(path, layer.crs, shapes)).georeference
    return None
