"""The pictures that steer breeding: the painted amount, the pins, and a motif."""

from pathlib import Path

import numpy as np
from PIL import Image

from ...city.assets import shipped_or_file
from ...city.edits import Edits
from ...city.paint import painted_numbers, strokes_of
from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import Floats
from ...geometry.raster import Grid
from ...io.faults import naming
from ...io.pictures import read_picture

PAPER_TONE = 0.06
"""A motif's pixel that is this near to the ground's tone is ground."""
WIDEST_MOTIF = 512
"""Pixels."""


def painted(settings: Settings, key: str, grid: Grid) -> Floats | None:
    """The picture that a setting names, stretched over the grid: 0 for black or clear, 1 for white."""
    if not (settings[key] and settings.applies(key)):
        return None
    with naming(key):
        picture = read_picture(Path(settings[key]))
    # Floats between 0 and 1 are shares already, even if they use only part of that range.
    is_shares = picture.white is None and not (np.abs(picture.values - 0.5) > 0.5).any()
    shares = np.nan_to_num(picture.values) if is_shares else picture.shares
    image = Image.fromarray(shares.astype(np.float32))
    return np.asarray(image.resize((grid.columns, grid.rows), Image.Resampling.BILINEAR)).clip(0, 1)


def with_strokes(
    picture: Floats | None, paint: Edits, layer: str, grid: Grid, unpainted: float
) -> Floats | None:
    """What `painted` gave, under the strokes of one layer of paint, if there are any."""
    if not strokes_of(paint, layer):
        return picture
    places = grid.to_metres(np.indices(grid.shape).reshape(2, -1).T)
    under = unpainted if picture is None else picture.ravel()
    return painted_numbers(paint, layer, places, under)[0].reshape(grid.shape).astype(np.float32)


def motif_heights(settings: Settings) -> Floats:
    """The motif in metres: the darker the higher, unless the source's ground is said to be dark."""
    with naming("fractal.motif"):
        picture = read_picture(shipped_or_file("motifs", settings.fractal.motif))
    if max(picture.values.shape) > WIDEST_MOTIF:
        raise CitywrightError(
            f"fractal.motif: {picture.path} is over {WIDEST_MOTIF} pixels wide; scale it down"
        )
    tones = picture.shares if settings.source.ground == "dark" else 1 - picture.shares
    built = (tones > PAPER_TONE) & ~np.isnan(picture.values)
    if not built.any():
        raise CitywrightError(
            f"fractal.motif: {picture.path} is all ground; draw dark blocks on it"
        )
    return np.where(built, tones / np.median(tones[built]) * settings.fractal.motif_height, 0)
