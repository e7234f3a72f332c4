"""Pictures and map files that say where a town may grow, and how densely."""

from pathlib import Path

import numpy as np
import shapely
from PIL import Image, ImageOps

from ..arrays import Bools, Floats, Geometries
from ..errors import CitywrightError
from ..geometry import polygons_of
from ..raster import Grid, Raster
from ..settings import Settings

_CELLS = 512
"""A site's picture is resampled to this side: a few metres a cell, finer than any block."""
_PAPER_SHARE = 0.75
"""A picture with more white than this is ink on paper, and its water is the ink."""


def read_shades(key: str, settings: Settings) -> Raster:
    """The picture that a setting names, from 0 (black or clear) to 1, over the site's square."""
    grid = Grid.centred((_CELLS, _CELLS), settings.site.size / _CELLS)
    try:
        with Image.open(settings[key]) as picture:
            shades = Image.fromarray(_shades(ImageOps.exif_transpose(picture)).astype(np.float32))
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        cause = "there is no such file" if isinstance(error, FileNotFoundError) else "not a picture"
        raise CitywrightError(
            f"{key}: {settings[key]}: {cause}; name a PNG, JPEG or TIFF"
        ) from None
    return Raster(np.asarray(shades.resize(grid.shape, Image.Resampling.BILINEAR)), grid)


def read_areas(key: str, settings: Settings) -> Geometries:
    """The polygons of `site.outline` or `site.water`."""
    picture = read_shades(key, settings)
    light = picture.values > (picture.values.min() + picture.values.max()) / 2
    if key == "site.outline":
        border = np.concatenate([light[0], light[-1], light[:, 0], light[:, -1]])
        marked = light != (border.mean() > 0.5)
    else:
        marked = light != (light.mean() > _PAPER_SHARE)
    if not marked.any():
        raise CitywrightError(
            f"{key}: {Path(settings[key]).name} shows no shape; paint one in white on black"
        )
    return _traced(marked, picture.grid)


def _shades(picture: Image.Image) -> Floats:
    if picture.mode.startswith(("I", "F")):
        values = np.nan_to_num(np.asarray(picture, dtype=float)).clip(0)
        return np.asarray(values / (values.max() or 1.0))
    grey, opacity = np.moveaxis(np.asarray(picture.convert("RGBA").convert("LA")) / 255, -1, 0)
    # Black paint on a clear layer has only its opacity to show.
    return np.asarray(grey * opacity if (grey * opacity).any() or opacity.all() else opacity)


def _traced(marked: Bools, grid: Grid) -> Geometries:
    """The marked cells as polygons without their stair steps."""
    rows, columns = np.nonzero(np.diff(marked, axis=1, prepend=False, append=False))
    runs = shapely.box(columns[::2], rows[::2], columns[1::2], rows[::2] + 1)
    smooth = shapely.simplify(shapely.union_all(runs), 1.0)
    placed = shapely.transform(smooth, lambda corners: grid.to_metres(corners[:, ::-1] - 0.5))
    return polygons_of(shapely.make_valid(placed))[0]
