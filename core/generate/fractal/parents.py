"""Any city or saved code as a height map, and every parent on the first one's grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely

from ...city.city import STOREY_HEIGHT, City, Footprints
from ...city.settings.fractal import FractalSettings
from ...errors import CitywrightError, warn
from ...geometry.arrays import Bools, Floats, Geometries, Ints, pair_keys
from ...geometry.raster import Grid, Raster, rasterise
from ...geometry.shapes import bounds_of
from ...io.faults import naming
from ...progress import Progress
from .cache import code_of
from .code import FINEST_CELL, MOST_CELLS, Code
from .code_file import SUFFIX, read_code
from .decode import decode
from .tidy import tidied, whole_storeys

USUAL_CELL = 1.0
"""Metres: fine enough for lanes and light wells."""
REFINEMENTS = ((2.7, MOST_CELLS), (5.0, 2_000_000))
"""Cells wanted in the buildings' area over their perimeter, and the most to spend on that. The first
brings outlines back within 5%; the second does better where it is cheap."""


@dataclass(frozen=True, eq=False)
class Parent:
    """A height map of whole storeys, encoded when its code is first asked for."""

    heights: Raster
    roofs: Ints
    """Each cell's roof, numbered from 1; the ground is 0."""
    share: float
    """The built share of the parent's own map, before it was fitted to another's."""
    encoder: Callable[[Raster], Code]

    @cached_property
    def code(self) -> Code:
        """The genes."""
        return self.encoder(self.heights)

    @property
    def built(self) -> Bools:
        """The cells under a roof."""
        return self.roofs > 0


def encoder_for(wanted: FractalSettings, progress: Progress) -> Callable[[Raster], Code]:
    """Encoding as the settings ask, through the cache."""
    return lambda heights: code_of(heights, int(wanted.block), wanted.adaptive, progress)


def parent_from_city(
    city: City, wanted: FractalSettings, progress: Progress, *, exact: bool
) -> Parent:
    """The city on a grid of its own. If it must come back `exact`, small buildings get finer cells."""
    if not len(city.buildings):
        raise CitywrightError(
            "fractal.operation: the source has no buildings to encode; name a source.file with "
            "footprints, a fabric.generator or a fractal.code"
        )
    heights, roofs = _drawn(city, _grid_for(city, wanted.cell, exact))
    if not roofs.any():
        raise CitywrightError(
            f"fractal.cell: no building covers a cell of {heights.grid.cell:g} m; choose smaller cells"
        )
    return Parent(heights, roofs, float((roofs > 0).mean()), encoder_for(wanted, progress))


def parent_from_code(code: Code) -> Parent:
    """The code's attractor, with no need to encode it."""
    heights, roofs = tidied(decode(code))
    return Parent(heights, roofs, float((roofs > 0).mean()), lambda _: code)


def other_parent(
    key: str,
    first: Parent,
    wanted: FractalSettings,
    progress: Progress,
    load: Callable[[str], City],
) -> Parent:
    """The parent that a setting names, centred on the first: cropped if larger, mirrored if smaller."""
    name, frame, block = getattr(wanted, key), first.heights.grid, first.code.block
    with naming(f"fractal.{key}"):
        if Path(name).suffix.lower() == SUFFIX:
            code = read_code(Path(name))[0]
            own = parent_from_code(code)
            if (code.grid.shape, code.grid.cell, code.block) == (frame.shape, frame.cell, block):
                moved = replace(code, grid=frame)
                return replace(
                    own, heights=Raster(own.heights.values, frame), encoder=lambda _: moved
                )
        else:
            city = load(name)
            if not len(city.buildings):
                raise CitywrightError(f"{name} has no buildings; name a source that has")
            own = parent_from_city(city, replace(wanted, cell=frame.cell), progress, exact=False)
    heights, roofs = _fitted(own, frame)
    return Parent(
        heights, roofs, own.share, encoder_for(replace(wanted, block=str(block)), progress)
    )


def _grid_for(city: City, cell: float, exact: bool) -> Grid:
    """A picture's grid, halved or doubled to suit; for any other source, one around the buildings."""
    picture, outlines = city.picture_grid, city.buildings.outlines
    west, south, east, north = picture.bounds if picture else bounds_of(outlines)
    area = (east - west) * (north - south)
    finest = _finest(area, MOST_CELLS)
    if not cell:
        pixel = picture.cell if picture else USUAL_CELL
        cell = pixel * 2.0 ** round(math.log2(USUAL_CELL / pixel))
        if exact:
            cell = _refined(min(cell, pixel), 0.5 if picture else 0.75, outlines, area)
    asked = cell
    while cell < finest:
        cell *= 2
    if cell > max(asked, 2 * USUAL_CELL):
        warn(
            f"fractal.cell: the city is so wide that its cells are {cell:g} m; crop it for finer ones"
        )
    if picture is None:
        return Grid.covering((west, south, east, north), cell)
    rows, columns = (math.ceil(side * picture.cell / cell) for side in picture.shape)
    return Grid(west, north, cell, rows, columns)


def _refined(cell: float, step: float, outlines: Geometries, area: float) -> float:
    """The cell, shrunk step by step until it draws the outlines well enough or there are too many."""
    depth = shapely.area(outlines).sum() / shapely.length(outlines).sum()
    for cells_per_depth, most_cells in REFINEMENTS:
        while cell * cells_per_depth > depth and cell * step >= _finest(area, most_cells):
            cell *= step
    return cell


def _finest(area: float, most_cells: int) -> float:
    return max(math.sqrt(area / most_cells), FINEST_CELL)


def _drawn(city: City, grid: Grid) -> tuple[Raster, Ints]:
    """The heights and the roofs, with parts in the place of their buildings."""
    roofs = _highest(city.buildings, grid)
    if len(city.parts):
        parts = _highest(city.parts, grid)
        roofs = np.where((parts > 0) & (roofs > 0), parts + len(city.buildings), roofs)
    tops = np.concatenate([np.sort(city.buildings.heights), np.sort(city.parts.heights)])
    heights = np.append(np.float32(0), whole_storeys(tops).clip(STOREY_HEIGHT))
    return Raster(heights[roofs], grid), roofs


def _highest(footprints: Footprints, grid: Grid) -> Ints:
    """The highest footprint over each cell, by its rank in height from 1."""
    by_height = footprints.outlines[np.argsort(footprints.heights, kind="stable")]
    return rasterise(by_height, grid, np.arange(1.0, len(by_height) + 1)).values.astype(np.int32)


def _fitted(parent: Parent, frame: Grid) -> tuple[Raster, Ints]:
    own = parent.heights.grid
    (rows, down), (columns, across) = (
        _mirrored(side, own_side, frame.cell / own.cell)
        for side, own_side in zip(frame.shape, own.shape, strict=True)
    )
    roofs = parent.roofs[np.ix_(rows, columns)]
    # A roof's mirror image is another roof.
    copies = pair_keys(down[:, None], across, across.max() + 1)
    roofs = np.where(roofs > 0, roofs + copies * parent.roofs.max(), 0)
    heights: Floats = parent.heights.values[np.ix_(rows, columns)]
    return Raster(heights, frame), roofs


def _mirrored(side: int, own_side: int, step: float) -> tuple[Ints, Ints]:
    """For each cell along a side, the parent's cell, and which copy of the parent that is in."""
    places = np.floor((np.arange(side) + 0.5 - side / 2) * step + own_side / 2).astype(np.int64)
    copies, cells = np.divmod(places, own_side)
    cells = np.where(copies % 2, own_side - 1 - cells, cells)
    return cells, np.unique(copies, return_inverse=True)[1]
