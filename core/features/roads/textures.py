"""The pictures that only roads at close detail have: kerbstones, and surfaces with wheel tracks."""

from dataclasses import replace

import numpy as np

from ...city.settings import Settings
from ...geometry.arrays import Floats
from ...geometry.noise import tiling_noise
from ..materials.catalogue import Material, paint_material
from ..materials.pbr import PbrMaterial, picture, srgb

TRACK_PERIOD = 3.0
"""Metres of u from one lane to the next. The tracks run along v."""
KERBSTONE_LENGTH = 0.9
_STONES, _STONE_PIXELS = 8, 96
_GRANITE = "#aaa69f"
_HALF_GAUGE = 0.78
_WEAR = {
    Material.WORN_ASPHALT: (Material.ASPHALT, 0.1, -0.13, 0.28),
    Material.RUTTED_EARTH: (Material.EARTH, -0.11, 0.03, 0.2),
    Material.WORN_SETTS: (Material.SETTS, 0.1, -0.2, 0.22),
}
"""What each is made from; the shade of the tracks and of the strip between them, and their breadth."""
ROAD_MATERIALS = (*_WEAR, Material.KERBSTONE)


def paint_road_material(number: int, settings: Settings) -> PbrMaterial:
    """One of the `ROAD_MATERIALS`."""
    if number == Material.KERBSTONE:
        return _kerbstones()
    plain, *shades = _WEAR[Material(number)]
    pbr = paint_material(plain, settings)
    lanes = max(round(pbr.size[0] / TRACK_PERIOD), 1)
    pixels = np.asarray(pbr.colour.convert("RGB"), np.float32)[::-1] / 255
    rows, columns = pixels.shape[:2]
    worn = pixels * (1 + _wheel_tracks(rows, columns, lanes, *shades))[..., None]
    return replace(pbr, colour=picture(worn), size=(lanes * TRACK_PERIOD, pbr.size[1]), glow=None)


def _wheel_tracks(
    rows: int, columns: int, lanes: int, track: float, between: float, breadth: float
) -> Floats:
    """The shade (rows, columns) of tracks that wander a little, and come and go."""
    turns = np.linspace(0, 2 * np.pi, rows, endpoint=False, dtype=np.float32)[:, None]
    places = (np.arange(columns, dtype=np.float32) + 0.5) / columns * lanes
    phases = 2.4 * np.floor(places)
    offsets = abs((places % 1 - 0.5) * TRACK_PERIOD + 0.07 * np.sin(turns + phases))
    tracks = track * np.exp(-(((offsets - _HALF_GAUGE) / breadth) ** 2))
    drips = between * np.exp(-((offsets / 0.3) ** 2))
    return np.asarray(
        tracks * (1 + 0.15 * np.sin(2 * turns + phases))
        + drips * (1 + 0.3 * np.sin(turns - phases))
    )


def _kerbstones() -> PbrMaterial:
    """Lengths of granite along u, each of its own shade, with a joint between them."""
    stone, place = np.divmod(np.arange(_STONES * _STONE_PIXELS), _STONE_PIXELS)
    own = np.random.default_rng(31).normal(0, 0.035, _STONES)[stone]
    joints = np.select([place == 0, (place == 1) | (place == _STONE_PIXELS - 1)], [0.5, 0.12])
    grain = np.tile(0.035 * tiling_noise(_STONE_PIXELS, 12, 1, 32), _STONES)
    colours = srgb(_GRANITE) * (1 + own - joints + grain)[..., None]
    return PbrMaterial(picture(colours), (_STONES * KERBSTONE_LENGTH, KERBSTONE_LENGTH), 0.8)
