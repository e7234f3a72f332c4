"""From buildings and their parts to upright volumes that do not run through one another."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...city.building_kinds import CANOPY_DEPTH, OPEN_SIDED
from ...city.city import STOREY_HEIGHT, Footprints
from ...city.footprints.heights import is_bridge
from ...geometry.arrays import Bools, Geometries, Ints, as_complex, greatest, mask_of, members
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.shapes import opened, polygons_of
from ...geometry.table import column
from .tags import tagged

STRAIGHT_ENOUGH = 0.08
"""Metres by which a corner may stray from a line and still be left out of a wall."""
THINNEST = 0.3
"""Metres across what is left of a cut outline, below which it is a surveying error."""
TOUCHING = 0.05
"""Metres within which one volume rests on another."""
MOST_ROUNDS = 4
"""Each round of cutting can leave pieces that overlap one another. Real maps need two."""
BRIDGE_SLAB = 1.0
REMNANT, MAIN_PART = 0.4, 0.02
"""Shares of an outline: the most that is a remnant beside its parts, and the least that is no turret."""
_GRID = 1e-4
"""Metres to which the corners of cut outlines are rounded."""


@dataclass(frozen=True, eq=False)
class Volumes(Footprints):
    """Footprints that are simple polygons, each of a building."""

    owners: Ints = column(0, np.int32)
    is_part: Bools = column(False, bool)
    is_canopy: Bools = column(False, bool)
    """A roof on posts."""
    is_loaded: Bools = column(False, bool)
    """Another volume rests on it, so that it must be solid right to its top."""


def solid_volumes(
    footprints: Footprints, parts: Footprints, part_owners: Ints, streets: StreetGraph
) -> Volumes:
    """The buildings, with their parts standing in where they have some. Those have their rows."""
    buildings = Volumes(**footprints.columns(), owners=np.arange(len(footprints)))
    volumes = _simple(_with_parts(_bridges_lowered(buildings, streets), parts, part_owners))
    canopies = np.isin(tagged(volumes.tags, "building"), OPEN_SIDED)
    canopies &= (volumes.min_heights == 0) & ~volumes.is_part & (volumes.heights > 2)
    canopies |= (tagged(volumes.tags, "building:part") == "roof") & (volumes.min_heights == 0)
    undersides = np.where(canopies, volumes.heights - CANOPY_DEPTH, volumes.min_heights)
    undersides = np.minimum(undersides, volumes.heights - 2 * TOUCHING).clip(min=0)
    volumes = volumes.with_columns(min_heights=undersides, is_canopy=canopies)
    for _ in range(MOST_ROUNDS):
        volumes, filled = _cut_overlaps(volumes)
        if not filled:
            break
    return volumes.take(np.argsort(volumes.owners, kind="stable"))


def _bridges_lowered(buildings: Volumes, streets: StreetGraph) -> Volumes:
    """Road bridges that a map calls buildings: a slab, or nothing where the roads build the bridge."""
    bridges = np.array([is_bridge(tags) for tags in buildings.tags], bool)
    if not bridges.any():
        return buildings
    grounded, raised = buildings.min_heights == 0, streets.levels > 0
    carries_way, carries_road = (
        shapely.intersects(buildings.outlines, shapely.union_all(streets.lines[which]))
        for which in (raised, raised & (streets.classes > StreetClass.PATH))
    )
    # A raised one with a path through it is a skyway.
    is_replaced = bridges & np.where(grounded, carries_way, carries_road)
    heights = np.where(bridges & grounded, BRIDGE_SLAB, buildings.heights)
    return buildings.with_columns(heights=heights).take(~is_replaced)


def _with_parts(buildings: Volumes, parts: Footprints, owners: Ints) -> Volumes:
    if not len(parts):
        return buildings
    part, rows = members(buildings.owners, owners)
    parts = parts.take(part)
    inherited = map(_passed_on, buildings.tags[rows])
    tags = [whole | own for whole, own in zip(inherited, parts.tags, strict=True)]
    pieces = Volumes(**parts.columns(), owners=buildings.owners[rows])
    pieces = pieces.with_columns(tags=tags, is_part=True)
    rest = _without(buildings.outlines, rows, parts.outlines)
    return Volumes.concatenate([_as_remnants(buildings, rest, pieces, rows), pieces])


def _as_remnants(buildings: Volumes, rest: Geometries, parts: Volumes, rows: Ints) -> Volumes:
    """The buildings on what their parts leave of their outlines; the parts have those rows.

    Where that is little, and a part accounts for the building's height, it is porches and buttresses.
    """
    areas = shapely.area(buildings.outlines)
    is_main = (parts.min_heights == 0) & (shapely.area(parts.outlines) > MAIN_PART * areas[rows])
    lowest = -greatest(rows[is_main], -parts.heights[is_main], len(buildings))
    is_remnant = (shapely.area(rest) < REMNANT * areas) & (buildings.min_heights == 0)
    is_remnant &= greatest(rows, parts.heights, len(buildings)) > buildings.heights - STOREY_HEIGHT
    tags = buildings.tags.copy()
    for row in np.flatnonzero(is_remnant & (lowest < buildings.heights)):
        tags[row] = _passed_on(tags[row])
    heights = np.where(is_remnant, np.minimum(buildings.heights, lowest), buildings.heights)
    return buildings.with_columns(outlines=rest, heights=heights, tags=tags)


def _passed_on(tags: dict[str, str]) -> dict[str, str]:
    """A piece of a building takes its colours, but not its roof or its number of storeys."""
    return {key: tags[key] for key in tags if not key.endswith(("shape", "height", "levels"))}


def _cut_overlaps(volumes: Volumes) -> tuple[Volumes, bool]:
    """Cut each volume back where a taller one is in it, and say whether any gaps had to be filled."""
    outlines, tops, undersides = volumes.outlines, volumes.heights, volumes.min_heights
    # Of two as tall, the one that reaches lower is kept whole, and then the larger.
    rank = np.argsort(np.lexsort((shapely.area(outlines), -undersides, tops)), kind="stable")
    low, high = shapely.STRtree(outlines).query(outlines)
    # The tree's own order changes with every other volume in it, and the cuts would with that.
    low, high = np.stack([low, high])[:, np.lexsort((high, low))]
    near = (rank[low] < rank[high]) & (undersides[high] < tops[low] + TOUCHING)
    low, high = low[near], high[near]
    inside = shapely.relate_pattern(outlines[low], outlines[high], "T********")
    low, high = low[inside], high[inside]
    shared = shapely.intersection(outlines[low], outlines[high])
    real = shapely.area(shared) > 0.02 * shapely.length(shared)
    low, high, shared = low[real], high[real], shared[real]

    rests = undersides[high] > tops[low] - TOUCHING
    loaded = volumes.is_loaded | mask_of(low[rests], len(volumes))
    volumes = volumes.with_columns(is_loaded=loaded)
    if rests.all():
        return volumes, False
    under = ~rests & (undersides[high] > undersides[low] + TOUCHING)
    fillers = volumes.take(low[under]).with_columns(
        outlines=opened(shared[under], THINNEST, _GRID),
        heights=undersides[high[under]],
        is_loaded=True,
    )
    cut = volumes.with_columns(outlines=_without(outlines, low[~rests], outlines[high[~rests]]))
    return _simple(Volumes.concatenate([cut, fillers])), bool(under.any())


def _without(outlines: Geometries, rows: Ints, cutters: Geometries) -> Geometries:
    """The outlines, with each cutter taken out of the one in its row."""
    rest = outlines.copy()
    for row, cutter in zip(rows, cutters, strict=True):
        rest[row] = rest[row].difference(cutter)
    changed = np.unique(rows)
    rest[changed] = opened(rest[changed], THINNEST, _GRID)
    return rest


def _simple(volumes: Volumes) -> Volumes:
    row: Ints = np.arange(len(volumes))
    polygons = volumes.outlines.copy()
    if (shapely.get_type_id(polygons) != shapely.GeometryType.POLYGON).any():
        polygons, row = polygons_of(polygons)
    crooked = shapely.get_num_coordinates(polygons) > 5
    polygons[crooked] = shapely.simplify(polygons[crooked], STRAIGHT_ENOUGH)
    points, polygon = shapely.get_coordinates(polygons, return_index=True)
    stuttering = polygon[1:][np.diff(as_complex(points)) == 0]
    polygons[stuttering] = shapely.remove_repeated_points(polygons[stuttering])
    return volumes.take(row).with_columns(outlines=polygons).take(shapely.area(polygons) > 1e-3)
