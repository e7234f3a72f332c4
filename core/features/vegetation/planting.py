"""Where trees grow: along streets, in parks and in gardens."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Floats, as_complex, ragged
from ...geometry.raster import Grid, covered_cells
from ...geometry.shapes import bounds_of, centres_of
from ..fixtures.feature_plan import Placements
from ..fixtures.free_space import FreeSpace, apart, near
from ..furniture.kerbside import along_kerbs, road_hashes
from .choosing import species_for
from .species import CROWN_RADIUS

STREET_SPACING, PARK_SPACING = 12.0, 9.0
LINED = np.array([0.0, 0.2, 0.55, 0.85, 1.0, 0.0])
"""The chance that a street of each class is lined with trees."""
SURVIVAL = 0.8
"""The share of a row that is standing."""
GARDEN_PER_TREE, MOST_IN_A_GARDEN = 70.0, 14
"""Square metres of building for each try at a tree behind it, and the most tries."""
SMALLEST, GREATEST = 0.5, 1.6
GROVE = 45.0
"""Metres across a park's clumps and lawns."""
SURVEYED = 28.0
"""Metres about a mapped tree within which the mapper is taken to have missed none."""
TRUNK_GAP, TREE_SETBACK = 4.5, 0.8


def plant(
    space: FreeSpace, settings: Settings, furniture: Floats, mapped: Floats, *, palms: bool
) -> Placements:
    """Trees clear of the furniture. A street has one species. None is guessed near `mapped` trees."""
    rows, draws = _street_trees(space, settings)
    loose = np.concatenate([_park_trees(space, settings), _garden_trees(space, settings)])
    loose = loose[space.site.covers(loose)]
    patches = space.site.plan.patches
    loose = loose[np.append(patches.is_garden, True)[patches.topmost(loose)]]
    paved = np.concatenate([space.site.pavements, space.site.paths, space.site.plan.squares])
    loose = loose[space.is_dry_and_off_road(loose, 2.0) & ~near(loose, paved, 0.5)]
    points = np.concatenate([rows, loose])
    hashes, in_row = PositionHash.at(points, settings), np.arange(len(points)) < len(rows)
    names = np.full(len(points), "GardenTree", object)
    names[in_row] = species_for(
        np.full(len(rows), "StreetTree", object), draws, settings, palms=palms
    )
    scales = np.where(
        in_row, hashes.uniform("size", 0.9, 1.35), hashes.uniform("size", 0.75, GREATEST)
    )
    scales = np.minimum(scales, space.to_walls(points, GREATEST * CROWN_RADIUS) / CROWN_RADIUS)
    is_unmapped = KDTree(mapped).query(points, distance_upper_bound=SURVEYED)[0] > SURVEYED
    kept = np.flatnonzero((scales >= SMALLEST) & is_unmapped)
    kept = kept[apart(points[kept], TRUNK_GAP, furniture)]
    return Placements(as_complex(points), names, scales=scales).take(kept)


def _street_trees(space: FreeSpace, settings: Settings) -> tuple[Floats, Floats]:
    roads = space.site.network.roads
    if not len(roads):
        return np.empty((0, 2)), np.empty(0)
    hashes = road_hashes(roads, settings)
    lined = hashes.uniform("lined") < LINED[roads.classes] * settings.props.trees
    spots = along_kerbs(space, lined, lined, STREET_SPACING, TREE_SETBACK)
    spots = spots.take(PositionHash.at(spots.points, settings).uniform("alive") < SURVIVAL)
    return spots.points, hashes.uniform("species")[spots.roads]


def _park_trees(space: FreeSpace, settings: Settings) -> Floats:
    if not len(space.site.plan.parks):
        return np.empty((0, 2))
    grid = Grid.covering(bounds_of(space.site.plan.parks), PARK_SPACING)
    cells = np.unique(covered_cells(space.site.plan.parks, grid)[0])
    points = grid.to_metres(np.column_stack(np.divmod(cells, grid.columns)))
    hashes = PositionHash.at(points, settings)
    points = points + PARK_SPACING * np.column_stack(
        [hashes.uniform(axis, -0.4, 0.4) for axis in "xy"]
    )
    thickness = PositionHash.at(np.floor(points / GROVE), settings).uniform("grove", 0.05, 0.95)
    points = points[hashes.uniform("park") < thickness * settings.props.trees]
    return points[near(points, space.site.plan.parks, 0)]


def _garden_trees(space: FreeSpace, settings: Settings) -> Floats:
    outlines = space.site.plan.buildings.outlines[~space.site.plan.buildings.is_part]
    centres, areas = centres_of(outlines), shapely.area(outlines)
    hashes = PositionHash.at(centres, settings)
    tries = np.minimum(areas / GARDEN_PER_TREE, MOST_IN_A_GARDEN) * settings.props.trees
    building, number = ragged((tries + hashes.uniform("garden")).astype(np.int64))
    hashes = hashes[building].mixed_with(number)
    turns = hashes.uniform("bearing", 0, 2 * np.pi)
    reach = 0.55 * np.sqrt(areas[building]) + hashes.uniform("reach", 3, 17)
    points = centres[building] + reach[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    west, south, east, north = space.site.plan.town
    return np.asarray(points[((points > (west, south)) & (points < (east, north))).all(1)])
