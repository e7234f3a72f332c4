"""Squares and parks: the wide open places that the streets go round.

They are the blocks that are barely built on, and in other blocks what morphological opening leaves
of the open ground: its parts that are not narrow. A small one in a dense quarter is a square, and
any other a park.
"""

import numpy as np
import shapely

from ...city.roadway import street_bands
from ...geometry.arrays import Bools, Geometries, mask_of, ragged
from ...geometry.graph import StreetGraph
from ...geometry.shapes import centres_of, polygons_of
from .pruning import crosses
from .skeleton import Skeleton

PROBES = 24
"""Points along each side of a block's box at which open ground is looked for."""
PROBE_SPACING = 12.0
"""Metres between them in a small block."""
OPEN_GROUND = 2.0
"""A built block holds an open place if some of it clears this many setbacks."""
BARELY_BUILT = 0.05
"""The built share under which a whole block is an open place, kiosks and all."""
GARDEN = 8.0
"""Metres behind a building that stay its own where it backs on a park."""
NARROWEST_PARK = 36.0
"""Metres under which open ground in a built block is only its back gardens."""
SMALLEST_PLACE = 60.0
"""Square metres."""
LARGEST_SQUARE = 7000.0
"""Square metres. A larger place is a park, as is any in a thinly built quarter."""
LEAST_URBAN = 0.3
"""The built share around a paved square."""
LARGEST_PARK = 1_000_000.0
"""Square metres over which the ground between the roads is country."""


def find_places(
    streets: StreetGraph, outlines: Geometries, water: Geometries, skeleton: Skeleton
) -> tuple[Geometries, Geometries]:
    """The squares and the parks, clear of streets, buildings and water."""
    blocks = streets.faces()
    blocks = blocks[shapely.area(blocks) < LARGEST_PARK]
    buildings, roads = shapely.STRtree(outlines), shapely.STRtree(streets.lines)
    block, building = buildings.query(blocks, "intersects")
    built = np.bincount(block, shapely.area(outlines[building]), len(blocks)) / shapely.area(blocks)
    found = []
    for number in np.flatnonzero((built < BARELY_BUILT) | _has_open_place(blocks, skeleton)):
        near = roads.query(blocks[number], "intersects")
        paved = street_bands(streets.take(near), quarter_steps=3)
        standing = outlines[building[slice(*np.searchsorted(block, (number, number + 1)))]]
        is_open = built[number] < BARELY_BUILT
        if not is_open:
            standing = shapely.buffer(shapely.convex_hull(standing), GARDEN, join_style="mitre")
        wet = water[shapely.intersects(water, blocks[number])]
        ground = blocks[number].difference(
            shapely.union_all(np.concatenate([paved, standing, wet]))
        )
        found.append(ground if is_open else _without_fringes(ground))
    places = polygons_of(np.array(found, dtype=object))[0]
    places = places[shapely.area(places) > SMALLEST_PLACE]
    cover = skeleton.cover.sample(centres_of(places))
    is_square = (shapely.area(places) < LARGEST_SQUARE) & (cover > LEAST_URBAN)
    is_square &= crosses(places, roads, streets.widths.max() / 2 + 1)  # A courtyard is green.
    return places[is_square], places[~is_square]


def _has_open_place(blocks: Geometries, skeleton: Skeleton) -> Bools:
    corners = shapely.bounds(blocks).reshape(-1, 2, 2)
    sizes = corners[:, 1] - corners[:, 0]
    counts = np.clip(np.ceil(sizes / PROBE_SPACING), 1, PROBES).astype(np.int64)
    block, place = ragged(counts.prod(axis=1))
    steps = np.column_stack(np.divmod(place, counts[block, 1])) + 0.5
    probes = corners[block, 0] + sizes[block] * steps / counts[block]
    wide = skeleton.clearance.at(probes) > OPEN_GROUND * skeleton.usual_setbacks(probes)
    inside = shapely.contains_xy(blocks[block[wide]], *probes[wide].T)
    return mask_of(block[wide][inside], len(blocks))


def _without_fringes(ground: shapely.Geometry) -> shapely.Geometry:
    """What is left of the ground once every narrow part is cut off."""
    hearts = polygons_of(ground.buffer(-NARROWEST_PARK / 2))[0]
    hearts = shapely.simplify(hearts[shapely.area(hearts) > NARROWEST_PARK**2 / 4], 1.0)
    grown = shapely.buffer(hearts, NARROWEST_PARK / 2 + 1, join_style="mitre", mitre_limit=1.5)
    return ground.intersection(shapely.union_all(grown))
