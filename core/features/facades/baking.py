"""Baking an atlas: every sheet of its colourways, cell by cell, from the meshes of close detail."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...geometry.arrays import Floats, groups_of
from ..materials.catalogue import Material
from ..materials.own_maps import MapSet
from ..materials.pbr import PbrMaterial
from ..materials.sampling import sample_surface
from ..materials.tinting import tints_on
from .colourways import Atlas, Colourway, colourways_of, reachable
from .packing import GUTTER, SPAN, WIDTH, AtlasPlace
from .pictures import room_uvs
from .raster import ModuleRaster, rasterised
from .sheets import BayModule, Sheet, drawing_of

SURFACE_PIXEL, ROOM_PIXEL = 0.04, 0.03
"""The sizes at which surfaces are read: metres of a wall, and shares of a room."""
ROUGHNESS = {Material.PROPS: 0.45, Material.CAR_PAINT: 0.15, Material.METAL: 0.5}
MATT = 0.85
WEATHERING = 0.13
"""As that of the walls of close detail."""
_LEVELS = np.linspace(0, 1, 4096)
_TO_SRGB = np.round(
    255 * np.where(_LEVELS <= 0.0031308, 12.92 * _LEVELS, 1.055 * _LEVELS ** (1 / 2.4) - 0.055)
).astype(np.uint8)

Pixels = NDArray[np.uint8]


class AtlasLook(NamedTuple):
    """What an atlas's pictures depend on besides its facades."""

    night: bool
    """Its windows glow."""
    maps: dict[int, MapSet]
    """The user's own surfaces, by material."""


class _Maps(NamedTuple):
    """Of an atlas or a part of it. Rows run upwards."""

    colour: Pixels
    normal: Pixels
    roughness: Pixels
    glow: Pixels

    def within(self, rows: slice, columns: slice) -> "_Maps":
        return _Maps(*(each[rows, columns] for each in self))


def span_of_atlas(atlas: Atlas) -> tuple[float, float]:
    """The UVs that its pictures span."""
    place = next(iter(colourways_of(atlas)[0].places.values()))
    return SPAN, SPAN * place.atlas_height / WIDTH


def bake_atlas(atlas: Atlas, look: AtlasLook) -> PbrMaterial:
    """The pictures of an atlas."""
    colourways = colourways_of(atlas)
    sheets = [(it, it.sheet(side), place) for it in colourways for side, place in it.places.items()]
    height = sheets[0][2].atlas_height
    maps = _Maps(*(np.zeros((height, WIDTH, depth), np.uint8) for depth in (3, 3, 1, 3)))
    maps.colour[:], maps.normal[:], maps.roughness[:] = 128, (128, 128, 255), 255
    # The colourways of a sheet share its rasters, of which only a few are kept.
    for colourway, sheet, place in sorted(sheets, key=lambda it: (it[1].facade.name, it[1].side)):
        _bake_sheet(maps, colourway, sheet, place, look)
        _fill_gutter(maps, place)
    colour, normal, roughness, glow = (Image.fromarray(each[::-1].squeeze()) for each in maps)
    halves = roughness.reduce(2), normal.reduce(2), glow.reduce(2) if look.night else None
    return PbrMaterial(colour, span_of_atlas(atlas), *halves, weathering=WEATHERING)


def _bake_sheet(
    maps: _Maps, colourway: Colourway, sheet: Sheet, place: AtlasPlace, look: AtlasLook
) -> None:
    columns, rows = (
        [slice(*ends) for ends in pairwise(start + round(size * it / edges[-1]) for it in edges)]
        for edges, start, size in (
            (sheet.lefts, place.left, place.width),
            (sheet.bottoms, place.bottom, place.height),
        )
    )
    shown, numbers = sheet.distinct_cells
    chances = colourway.room_chances(sheet).ravel()
    for cells in groups_of(numbers.ravel()):
        module, variant = shown[numbers.flat[cells[0]]]
        parts = [
            maps.within(rows[cell // len(columns)], columns[cell % len(columns)]) for cell in cells
        ]
        # Cells differ in size by a pixel, so each is cut from the largest.
        high, wide = np.max([part.colour.shape[:2] for part in parts] + [(2, 2)], axis=0).tolist()
        raster = rasterised(module, wide, high)
        colour, roughness, normal = _painted(raster, colourway, module, variant, look)
        plain = _encoded(colour), _levels(0.5 + normal / 2), _levels(roughness)
        for part in parts:
            for target, source in zip(part, plain, strict=False):
                _paste(target, source, 0, 0)
        _show_rooms(parts, raster, module, chances[cells], colour, roughness, look)


def _painted(
    raster: ModuleRaster, colourway: Colourway, module: BayModule, variant: int, look: AtlasLook
) -> tuple[Floats, Floats, Floats]:
    """A cell's colour, roughness and normal, but for its glass."""
    # The whole cell will be tinted, so what does not follow the wall is made lighter to allow for it.
    lift = colourway.lightest / colourway.usual
    table = np.zeros((len(raster.layers), 4), np.float32)
    for number, layer in enumerate(raster.layers):
        if isinstance(layer, str):
            coat = colourway.coat(layer, variant)
            colour = coat.colour * (colourway.usual if coat.follows_wall else 1)
            table[number] = (
                *reachable(coat.material, colour) * lift,
                ROUGHNESS.get(coat.material, MATT),
            )

    # The wall, which is the first layer, shows its surface too.
    coat, (high, wide) = colourway.coat(module.wall, variant), raster.shade.shape
    left, right, bottom, top = drawing_of(module).extent
    grid = np.meshgrid(np.linspace(0, right - left, wide), np.linspace(0, top - bottom, high))
    order = slice(None, None, -1 if coat.is_upright else 1)
    wall = sample_surface(
        coat.material, np.dstack(grid[order]), SURFACE_PIXEL, look.maps.get(coat.material)
    )
    tint = (tints_on(coat.material, table[0, :3] / lift) * lift).astype(np.float32)
    table[0, :3], share = 0, raster.cover[..., :1]
    mixed = (raster.cover.reshape(high * wide, -1) @ table).reshape(high, wide, 4)
    colour = (mixed[..., :3] + share * wall.colour * tint) * raster.shade[..., None]
    slopes = raster.slopes + share * wall.normal[..., :2][..., order]
    outwards = 1 / np.sqrt(1 + slopes[..., :1] ** 2 + slopes[..., 1:] ** 2)
    return colour, mixed[..., 3:], np.dstack([slopes * outwards, outwards])


def _show_rooms(
    parts: list[_Maps],
    raster: ModuleRaster,
    module: BayModule,
    chances: Floats,
    colour: Floats,
    roughness: Floats,
    look: AtlasLook,
) -> None:
    """Add each cell's own room behind its panes."""
    drawing = drawing_of(module)
    panes = [(at, it) for at, it in enumerate(raster.layers) if isinstance(it, int)]
    cover = raster.cover[..., [at for at, _ in panes]]
    glass = cover.sum(axis=2)
    if not glass.any():
        return
    rows, columns = (np.flatnonzero(glass.any(axis=axis)) for axis in (1, 0))
    box = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
    left, right, bottom, top = drawing.extent
    x = left + (right - left) * (np.arange(columns[0], columns[-1] + 1) + 0.5) / glass.shape[1]
    y = bottom + (top - bottom) * (np.arange(rows[0], rows[-1] + 1) + 0.5) / glass.shape[0]
    shown = [drawing.panes[number] for _, number in panes]
    pane = cover[box].argmax(axis=2)
    corners = np.array([each.points for each in shown])[..., :2]
    low, size = corners.min(axis=1), np.ptp(corners, axis=1).clip(min=1e-6)
    places = ((np.dstack(np.meshgrid(x, y)) - low[pane]) / size[pane]).clip(0, 1)
    # Each room's corner and span, from which its pixels follow.
    frames = room_uvs(shown, chances).reshape(len(chances), len(shown), 4, 2).astype(np.float32)
    span = frames[0, 0, 2] - frames[0, 0, 0]
    uvs = frames[:, :, 0][:, pane] + (places * span).astype(np.float32)
    room = sample_surface(Material.GLASS, uvs, ROOM_PIXEL, look.maps.get(Material.GLASS))
    share = glass[box][..., None]
    lit = share * raster.shade[box][..., None]
    colours = _encoded(colour[box] + lit * room.colour)
    smooth = _levels(roughness[box] + share * room.roughness[..., None])
    glows = _encoded(share * room.glow) if look.night else None
    for cell, part in enumerate(parts):
        _paste(part.colour, colours[cell], rows[0], columns[0])
        _paste(part.roughness, smooth[cell], rows[0], columns[0])
        if glows is not None:
            _paste(part.glow, glows[cell], rows[0], columns[0])


def _fill_gutter(maps: _Maps, place: AtlasPlace) -> None:
    top, right = place.bottom + place.height, place.left + place.width
    for each in maps:
        rows = each[place.bottom : top]
        if place.width < WIDTH:
            rows[:, place.left - GUTTER : place.left] = rows[:, place.left, None]
            rows[:, right : right + GUTTER] = rows[:, right - 1, None]
        across = slice(max(place.left - GUTTER, 0), right + GUTTER)
        each[place.bottom - GUTTER : place.bottom, across] = rows[0, across]
        each[top : top + GUTTER, across] = rows[-1, across]


def _paste(target: Pixels, source: Pixels, row: Any, column: Any) -> None:
    part = target[row : row + source.shape[0], column : column + source.shape[1]]
    part[:] = source[: part.shape[0], : part.shape[1]]


def _encoded(colours: Floats) -> Pixels:
    return _TO_SRGB.take((colours * (len(_TO_SRGB) - 1)).astype(np.int32), mode="clip")


def _levels(shares: Floats) -> Pixels:
    return np.asarray((255 * shares + 0.5).clip(0, 255).astype(np.uint8))
