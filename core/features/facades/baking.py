"""Baking an atlas: every sheet of its colourways, cell by cell, from the meshes of close detail."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...geometry.arrays import Floats
from ..materials.catalogue import Material
from ..materials.own_maps import MapSet
from ..materials.pbr import PbrMaterial
from ..materials.sampling import sample_surface
from ..materials.tinting import tints_on
from .colourways import Atlas, Colourway, colourways_of, shown_on
from .packing import GUTTER, SPAN, WIDTH, AtlasPlace
from .pictures import room_uvs
from .raster import rasterised
from .sheets import BayModule, Sheet, drawing_of

SURFACE_PIXEL, ROOM_PIXEL = 0.04, 0.03
"""The sizes at which surfaces are read: metres of a wall, and shares of a room."""
ROUGHNESS = {
    Material.PROPS: 0.45,
    Material.CAR_PAINT: 0.15,
    Material.METAL: 0.5,
    Material.GLASS: 0.08,
}
MATT = 0.85
WEATHERING = 0.13
"""As that of the walls of close detail."""
_GREY, _FLAT = 128, (128, 128, 255)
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
    places: dict[Sheet, list[tuple[Colourway, AtlasPlace]]] = {}
    for colourway in colourways_of(atlas):
        for side, place in colourway.places.items():
            places.setdefault(colourway.sheet(side), []).append((colourway, place))
    shape = place.atlas_height, WIDTH
    maps = _Maps(*(np.zeros((*shape, depth), np.uint8) for depth in (3, 3, 1, 3)))
    # The smallest mipmaps mix in what no sheet covers.
    maps.colour.fill(_GREY)
    maps.normal[:] = np.tile(np.array(_FLAT, np.uint8), (WIDTH, 1))
    maps.roughness.fill(255)
    for sheet, placed in places.items():
        _bake_sheet(maps, sheet, placed, look)
        for _, place in placed:
            _fill_gutter(maps, place)
    halves = _picture(maps.roughness, 2), _picture(maps.normal, 2)
    glow = _picture(maps.glow, 1) if look.night else None
    size = span_of_atlas(atlas)
    return PbrMaterial(_picture(maps.colour, 1), size, *halves, glow, weathering=WEATHERING)


def _bake_sheet(
    maps: _Maps, sheet: Sheet, placed: list[tuple[Colourway, AtlasPlace]], look: AtlasLook
) -> None:
    """A sheet in all its colourways, which are of one size and so share their rasters."""
    sizes = (sheet.lefts, placed[0][1].width), (sheet.bottoms, placed[0][1].height)
    lefts, bottoms = ([round(size * it / edges[-1]) for it in edges] for edges, size in sizes)
    shown, numbers = sheet.distinct_cells
    chances = [colourway.room_chances(sheet) for colourway, _ in placed]
    for number, (module, variant) in enumerate(shown):
        rows, columns = np.nonzero(numbers == number)
        # Cells differ in size by a pixel, so each is cut from the largest.
        wide, high = np.diff(lefts)[columns].max(initial=2), np.diff(bottoms)[rows].max(initial=2)
        cell = _Cell(module, placed[0][0], int(wide), int(high), look)
        for (colourway, place), chance in zip(placed, chances, strict=True):
            parts = [
                maps.within(
                    slice(place.bottom + bottoms[row], place.bottom + bottoms[row + 1]),
                    slice(place.left + lefts[column], place.left + lefts[column + 1]),
                )
                for row, column in zip(rows.tolist(), columns.tolist(), strict=True)
            ]
            cell.paint(parts, colourway, variant, chance[rows, columns])


class _Cell:
    """A module's raster, with all that its colourways share."""

    def __init__(
        self, module: BayModule, colourway: Colourway, wide: int, high: int, look: AtlasLook
    ) -> None:
        self._module, self._look = module, look
        self._raster = raster = rasterised(module, wide, high)
        left, right, bottom, top = drawing_of(module).extent
        grid = np.empty((high, wide, 2), np.float32)
        grid[..., 0] = left + (right - left) * (np.arange(wide) + 0.5) / wide
        grid[..., 1] = bottom + (top - bottom) * (np.arange(high)[:, None] + 0.5) / high
        self._lit = raster.cover * raster.shade

        # The wall, which is the first layer, shows its surface too.
        coat = colourway.coat(module.wall)
        order = slice(None, None, -1 if coat.is_upright else 1)
        maps = look.maps.get(coat.material)
        wall = sample_surface(coat.material, grid[..., order], SURFACE_PIXEL, maps)
        self._wall = np.ascontiguousarray(wall.colour.transpose(2, 0, 1)) * self._lit[0]
        slopes = raster.slopes + raster.cover[0] * wall.normal[..., :2][..., order].transpose(
            2, 0, 1
        )
        outwards = 1 / np.sqrt(1 + slopes[0] ** 2 + slopes[1] ** 2)
        self._normal = _levels(0.5 + 0.5 * np.array([*(slopes * outwards), outwards]))
        rough = [
            ROUGHNESS.get(
                colourway.coat(it).material if isinstance(it, str) else Material.GLASS, MATT
            )
            for it in raster.layers
        ]
        self._roughness = _levels(np.tensordot(np.array([rough], np.float32), raster.cover, 1))

        panes = [at for at, it in enumerate(raster.layers) if isinstance(it, int)]
        self._glass = np.flatnonzero(raster.cover[panes].sum(axis=0))
        """The pixels that show some."""
        if len(self._glass):
            cover = raster.cover[panes].reshape(len(panes), -1)[:, self._glass]
            self._share, self._pane = cover.sum(axis=0)[:, None], cover.argmax(axis=0)
            self._panes = [drawing_of(module).panes[int(raster.layers[at])] for at in panes]
            corners = np.array([each.points for each in self._panes], np.float32)[..., :2]
            low, size = corners.min(axis=1), np.ptp(corners, axis=1).clip(min=1e-6)
            points = grid.reshape(-1, 2)[self._glass]
            self._places = ((points - low[self._pane]) / size[self._pane]).clip(0, 1)

    def paint(
        self, parts: list[_Maps], colourway: Colourway, variant: int, chances: Floats
    ) -> None:
        """Fill some cells of the atlas, each with its own room behind its panes."""
        colour = self._colour(colourway, variant)
        pictures = np.repeat(_encoded(colour).transpose(1, 2, 0)[None], len(parts), axis=0)
        glows = np.zeros_like(pictures[: len(parts) * self._look.night])
        if len(self._glass):
            frames = room_uvs(self._panes, chances).reshape(len(parts), -1, 4, 2).astype(np.float32)
            uvs = frames[:, self._pane, 0] + self._places * (frames[0, 0, 2] - frames[0, 0, 0])
            maps = self._look.maps.get(Material.GLASS)
            room = sample_surface(Material.GLASS, uvs, ROOM_PIXEL, maps)
            lit = self._share * self._raster.shade.reshape(-1, 1)[self._glass]
            behind = colour.reshape(3, -1)[:, self._glass].T + lit * room.colour
            pictures.reshape(len(parts), -1, 3)[:, self._glass] = _encoded(behind)
            if self._look.night:
                glows.reshape(len(parts), -1, 3)[:, self._glass] = _encoded(self._share * room.glow)
        for number, part in enumerate(parts):
            own = pictures[number], self._normal, self._roughness, *glows[number : number + 1]
            for target, source in zip(part, own, strict=False):
                target[:] = source[: target.shape[0], : target.shape[1]]

    def _colour(self, colourway: Colourway, variant: int) -> Floats:
        """(3, rows, columns) linear, and black where there is glass."""
        table = np.zeros((len(self._raster.layers), 3), np.float32)
        for number, layer in enumerate(self._raster.layers):
            if isinstance(layer, str):
                table[number] = _baked_colour(colourway, layer, variant)
        # The whole cell will be tinted, so it is made lighter to allow for that.
        lift = (colourway.lightest / colourway.usual).astype(np.float32)
        tint = tints_on(colourway.coat(self._module.wall).material, table[0]).astype(np.float32)
        others = np.tensordot((table[1:] * lift).T, self._lit[1:], 1)
        return np.asarray(others + self._wall * (tint * lift)[:, None, None])


@lru_cache(maxsize=256)
def _baked_colour(colourway: Colourway, paint: str, variant: int) -> Floats:
    coat = colourway.coat(paint, variant)
    return shown_on(coat.material, coat.colour * (colourway.usual if coat.follows_wall else 1))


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


def _picture(pixels: Pixels, reduction: int) -> Image.Image:
    picture = Image.fromarray(pixels.squeeze()).reduce(reduction)
    return picture.transpose(Image.Transpose.FLIP_TOP_BOTTOM)


def _encoded(colours: Floats) -> Pixels:
    levels = (colours * (len(_TO_SRGB) - 1)).astype(np.int32)
    return np.asarray(_TO_SRGB.take(levels, mode="clip"))


def _levels(planes: Floats) -> Pixels:
    """Planes (K, rows, columns) from 0 to 1, with their channels last."""
    return np.ascontiguousarray(
        (255 * planes + 0.5).clip(0, 255).astype(np.uint8).transpose(1, 2, 0)
    )
