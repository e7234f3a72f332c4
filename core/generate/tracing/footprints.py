"""A height map as footprints, with straight walls and square corners.

This is vectorisation with regularisation. Pixels are labelled by building, the borders of whole
blocks are fitted with straight walls and squared, and the blocks are then cut along their party
walls.
"""

import numpy as np
import shapely

from ...city.city import Footprints
from ...city.footprints.outlines import mended, separated
from ...geometry.arrays import (
    Floats,
    Geometries,
    Ints,
    as_complex,
    best_of_groups,
    cross,
    left_of,
    mask_of,
    next_round,
    objects,
    unit,
)
from ...geometry.raster import Grid, Raster, covered_cells
from ...geometry.shapes import centres_of, lines_between, polygons_of, walls_of
from .borders import Borders, party_walls, rings_around
from .regions import HOUSE_SIZED_PIXEL, LEAST_HEIGHT, connected_areas, label_buildings
from .squaring import corners_of, squared_directions
from .walls import fit_walls

_AREA_DRIFT = 0.3
"""A straightened ring whose area is off by this share was too small to be fitted."""
_CORNER_SNAP = 1.0
"""Pixels within which a party wall ends in a corner of its block, not beside it."""
_OVERSHOOT = 0.02
"""Pixels by which a party wall runs past the outer wall, so that it surely cuts it."""
_FINENESS = 1 / 1024
"""Pixels to which crossings are rounded."""


def trace_footprints(
    heights: Raster,
    *,
    straighten: bool = True,
    least_height: float = LEAST_HEIGHT,
    noise: float = 0.0,
) -> Footprints:
    """The buildings on a map of heights in metres, with ground 0. Each has an id.

    Touching areas of different height are separate buildings that share their party wall.
    """
    labels, tops = label_buildings(heights, least_height=least_height, noise=noise)
    return trace_labels(labels, tops, heights.grid, straighten=straighten)


def trace_labels(
    labels: Ints, heights: Floats, grid: Grid, *, straighten: bool = True
) -> Footprints:
    """A building for each connected area of one label, `heights[label]` tall. Label 0 is ground.

    Unless straightened, and on cells as large as houses, the outlines follow the sides of the cells exactly.
    """
    if not labels.any():
        return Footprints()
    straighten = straighten and grid.cell < HOUSE_SIZED_PIXEL
    outlines, label = _straight_outlines(labels) if straighten else _stepped_outlines(labels)
    corner = np.array([grid.west, grid.north])
    outlines = shapely.transform(outlines, lambda points: np.round(points * grid.cell + corner, 4))
    outlines, source = polygons_of(mended(outlines, least_area=0))
    buildings = Footprints(outlines, np.asarray(heights)[label[source]])
    if straighten:
        buildings = separated(buildings)
    return buildings.with_columns(ids=objects(str(row + 1) for row in range(len(buildings))))


def _stepped_outlines(labels: Ints) -> tuple[Geometries, Ints]:
    areas = connected_areas(labels)
    rings = rings_around(areas)
    return _polygons(rings, _stepped_rings(rings)), _label_of_areas(areas, labels)


def _straight_outlines(labels: Ints) -> tuple[Geometries, Ints]:
    """Whole blocks are straightened, so that a row of houses keeps one front; then they are cut."""
    areas = connected_areas(labels > 0)
    rings, inner = rings_around(areas), party_walls(labels)
    walls = [fit_walls(borders) for borders in (rings, inner) if len(borders.chain)]
    corners = [*map(corners_of, walls, squared_directions(walls))]
    blocks = mended(_polygons(rings, _straight_rings(rings, *corners[0])), least_area=0)
    label = _label_of_areas(areas, labels)
    if not len(inner.chain):
        return blocks, label

    first = np.flatnonzero(np.diff(inner.chain, prepend=-1))
    column, row = (inner.middles[first] * (1, -1)).astype(np.int64).T
    block_of_cut = areas[row, column] - 1
    divided = mask_of(block_of_cut, len(blocks)) & ~shapely.is_missing(blocks)
    cuts = _joined_up(inner, *corners[1], blocks[divided], labels)
    pieces, piece_labels = _cut(blocks[divided], label[divided], cuts, labels)
    return np.concatenate([blocks[~divided], pieces]), np.append(label[~divided], piece_labels)


def _label_of_areas(areas: Ints, labels: Ints) -> Ints:
    """A label from within each area, from area 1 up."""
    label = np.zeros(areas.max() + 1, np.int64)
    label[areas] = labels
    return label[1:]


def _enclosed(rings: Borders) -> Floats:
    """The pixels within each ring: negative for a courtyard."""
    return np.bincount(rings.chain, cross(rings.starts, rings.steps)) / 2


def _polygons(rings: Borders, shapes: Geometries) -> Geometries:
    """A polygon for each area from 1 up, of its outer ring and its courtyards."""
    order = np.lexsort((-_enclosed(rings), rings.labels))
    order = order[~shapely.is_missing(shapes[order])]
    return np.asarray(shapely.polygons(shapes[order], indices=rings.labels[order] - 1))


def _stepped_rings(rings: Borders) -> Geometries:
    after, turns = next_round(rings.chain), np.empty(len(rings.chain), bool)
    turns[after] = (rings.steps[after] != rings.steps).any(axis=1)
    return np.asarray(shapely.linearrings(rings.starts[turns], indices=rings.chain[turns]))


def _straight_rings(rings: Borders, corners: Floats, ring: Ints) -> Geometries:
    """The fitted rings; and for one that was too small to fit, a box of its area."""
    shapes, enclosed = np.full(len(rings.closed), None, dtype=object), np.abs(_enclosed(rings))
    enough = np.bincount(ring)[ring] >= 4
    if enough.any():
        shapely.linearrings(corners[enough], indices=ring[enough], out=shapes)
    fitted = np.abs(shapely.area(shapely.polygons(shapes)) / enclosed - 1) <= _AREA_DRIFT
    if not fitted.all():
        stairs = shapely.polygons(_stepped_rings(rings)[~fitted])
        boxes = shapely.oriented_envelope(stairs)
        points, box = shapely.get_coordinates(boxes, return_index=True)
        centres = centres_of(boxes)[box]
        filled = enclosed[~fitted] / shapely.area(boxes)
        shrunk = shapely.linearrings(
            centres + (points - centres) * np.sqrt(filled)[box, None], indices=box
        )
        simplified = shapely.get_exterior_ring(shapely.simplify(stairs, 0.75))
        shapes[~fitted] = np.where(filled > 0.5, shrunk, simplified)
    # A pinhole is a flaw in the picture, not a courtyard.
    shapes[(_enclosed(rings) < 0) & (enclosed <= 2)] = None
    return shapes


def _joined_up(
    inner: Borders, corners: Floats, chain: Ints, blocks: Geometries, labels: Ints
) -> Geometries:
    """The party walls as lines that meet one another exactly, and reach the outer walls."""
    open_chains = np.flatnonzero(~inner.closed)
    first_side, past_side = (
        np.searchsorted(inner.chain, open_chains, it) for it in ("left", "right")
    )
    first, past = (np.searchsorted(chain, open_chains, it) for it in ("left", "right"))
    tips, inward = np.append(first, past - 1), np.append(first + 1, past - 2)
    nodes = np.concatenate([inner.starts[first_side], (inner.starts + inner.steps)[past_side - 1]])
    places = _meeting_points(nodes, left_of(unit(corners[tips] - corners[inward])), corners[tips])

    column, row = (nodes * (1, -1)).astype(np.int64).T
    ground = np.pad(labels == 0, 1, constant_values=True)
    outer = ground[row[:, None] + (0, 0, 1, 1), column[:, None] + (0, 1, 0, 1)].any(axis=1)
    if outer.any() and len(blocks):
        places[outer] = _on_outer_walls(places[outer], blocks)
    corners = corners.copy()
    corners[tips] = places

    closing = np.flatnonzero((np.diff(chain, prepend=-1) != 0) & inner.closed[chain])
    order = np.append(np.arange(len(chain)), closing)
    order = order[np.argsort(chain[order], kind="stable")]
    return np.asarray(shapely.linestrings(corners[order], indices=chain[order]))


def _meeting_points(nodes: Floats, normals: Floats, on_walls: Floats) -> Floats:
    """For each wall's end, the point nearest to all the walls that end at its pixel corner."""
    corners, node = np.unique(as_complex(nodes), return_inverse=True)
    # A faint pull to the pixel corner settles where along a straight wall the point lies.
    matrices, pulls = np.tile(0.02 * np.eye(2), (len(corners), 1, 1)), np.zeros((len(corners), 2))
    np.add.at(matrices, node, normals[:, :, None] * normals[:, None, :])
    np.add.at(pulls, node, normals * ((on_walls - nodes) * normals).sum(axis=1, keepdims=True))
    return np.asarray(nodes + np.linalg.solve(matrices, pulls[:, :, None])[node, :, 0])


def _on_outer_walls(points: Floats, blocks: Geometries) -> Floats:
    starts, ends, _ = walls_of(blocks)
    index = shapely.STRtree(lines_between(starts, ends))
    wall = index.query_nearest(shapely.points(points), all_matches=False)[1]
    starts, ends = starts[wall], ends[wall]
    along, length = unit(ends - starts), np.hypot(*(ends - starts).T)[:, None]
    reach = ((points - starts) * along).sum(axis=1, keepdims=True)
    feet = starts + reach * along - _OVERSHOOT * left_of(along)
    in_corner = np.minimum(reach, length - reach) < _CORNER_SNAP
    return np.where(in_corner, np.where(reach < length / 2, starts, ends), feet)


def _cut(
    blocks: Geometries, block_labels: Ints, cuts: Geometries, labels: Ints
) -> tuple[Geometries, Ints]:
    """The pieces of the blocks between the cuts, each with the label of most of its pixels."""
    lines = shapely.union_all([*shapely.boundary(blocks), *cuts], grid_size=_FINENESS)
    faces = polygons_of(shapely.polygonize(shapely.get_parts(lines)))[0]
    block, face = shapely.STRtree(shapely.point_on_surface(faces)).query(blocks, "contains")
    face, once = np.unique(face, return_index=True)
    faces, label = faces[face], block_labels[block[once]]

    cells, face = covered_cells(faces, Grid(0, 0, 1, *labels.shape))
    under, size = labels.ravel()[cells], int(labels.max()) + 1
    keys, votes = np.unique((face * size + under)[under > 0], return_counts=True)
    face, winner = np.divmod(keys[best_of_groups(keys // size, votes.astype(float))], size)
    label[face] = winner
    # A face with no pixel of its own is a sliver between two nearly equal lines.
    return faces[face], label[face]
