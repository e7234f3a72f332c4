"""The stands of a sports ground: rows of seats that rise away from the pitch, and a roof over large ones."""

import numpy as np
import shapely

from ...city.city import Footprints
from ...city.structure_forms import form_of
from ...city.tagged_features import TaggedFeatures
from ...geometry.arrays import Floats, Geometries, Ints, as_complex, left_of, objects, ragged, unit
from ...geometry.mesh import Mesh
from ...geometry.shapes import centres_of, polygons_of, triangles_of, walls_of
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .faces import lifted, rectangle_sides, rectangles, surface, upright
from .struts import struts
from .tags import tagged

FACING_TAG = "building:facing"
"""Degrees anticlockwise from east, which a plan gives to a stand."""
ROW_DEPTH, MOST_ROWS = 0.85, 30
ROOFED_HEIGHT, HEADROOM, ROOF_DEPTH = 6.0, 3.0, 0.3
"""Metres: the least height that has a roof, the room beneath it at the back, and its thickness."""
_STEEPEST = 0.6
_PITCH_REACH = 60.0
_CONCRETE, _SEATS, _STEEL = linear("#a9a69e"), linear("#2f5a93"), linear("#c2c5c6")


def turns_to_pitches(outlines: Geometries, features: TaggedFeatures) -> Floats:
    """Radians: the way across each outline's rectangle that looks towards the nearest pitch."""
    pitches = features.shapes[np.isin(tagged(features.tags, "leisure"), ("pitch", "track"))]
    sides = rectangle_sides(shapely.oriented_envelope(outlines))
    across = unit(sides[np.arange(len(sides)), np.linalg.norm(sides, axis=2).argmin(1)])
    towards = np.tile((0.6, -0.8), (len(outlines), 1))
    stand, pitch = shapely.STRtree(pitches).query_nearest(outlines, _PITCH_REACH, all_matches=False)
    towards[stand] = centres_of(pitches[pitch]) - centres_of(outlines[stand])
    signs = np.where((across * towards).sum(1) < 0, -1, 1)
    return np.asarray(np.angle(as_complex(across) * signs))


def with_stands_turned(buildings: Footprints, features: TaggedFeatures) -> Footprints:
    """The buildings, with the way that each stand faces in its tags."""
    rows = np.flatnonzero([form_of(its) == "stand" for its in buildings.tags.tolist()])
    if not len(rows):
        return buildings
    tags = buildings.tags.copy()
    for row, turn in zip(rows, turns_to_pitches(buildings.outlines[rows], features), strict=True):
        tags[row] = tags[row] | {FACING_TAG: f"{np.degrees(turn) % 360:.4f}"}
    return buildings.with_columns(tags=tags)


def mesh_stands(outlines: Geometries, facing: Floats, heights: Floats, owners: Ints) -> Mesh:
    """`heights` (N, 3) are each one's foundation, ground and top."""
    if not len(outlines):
        return Mesh()
    foundations, grounds, tops = heights.T
    points, stand = shapely.get_coordinates(outlines, return_index=True)
    back = -(points * facing[stand]).sum(1)
    firsts = np.flatnonzero(np.diff(stand, prepend=-1))
    fronts, backs = np.minimum.reduceat(back, firsts), np.maximum.reduceat(back, firsts)
    is_roofed = tops - grounds >= ROOFED_HEIGHT
    rises = np.minimum(tops - grounds - HEADROOM * is_roofed, _STEEPEST * (backs - fronts))
    counts = np.clip((backs - fronts) // ROW_DEPTH, 1, MOST_ROWS).astype(np.int64)

    own, row = ragged(counts)
    depths, centres = ((backs - fronts) / counts)[own], centres_of(outlines)[own]
    shifts = fronts[own] + (row + 0.5) * depths + (centres * facing[own]).sum(1)
    middles = centres - shifts[:, None] * facing[own]
    strips = rectangles(middles, left_of(facing[own]), shapely.length(outlines)[own], depths)
    treads, strip = polygons_of(shapely.intersection(shapely.polygons(strips), outlines[own]))
    own, levels = own[strip], (grounds[own] + rises[own] * (row + 1) / counts[own])[strip]
    seats = np.where((row[strip] > 0)[:, None], _SEATS, _CONCRETE)
    rows = _slabs(treads, foundations[own], levels, seats, owners[own])

    roofed = np.flatnonzero(is_roofed)
    roofs = _slabs(
        outlines[roofed], tops[roofed] - ROOF_DEPTH, tops[roofed], _STEEL, owners[roofed]
    )
    inner = shapely.segmentize(shapely.buffer(outlines[roofed], -0.3, join_style="mitre"), 8.0)
    feet, post = shapely.get_coordinates(inner, return_index=True)
    own = roofed[post]
    is_behind = -(feet * facing[own]).sum(1) > backs[own] - 0.2 * (backs - fronts)[own]
    is_behind &= np.diff(post, append=-1) == 0
    feet, own = feet[is_behind], own[is_behind]
    bars = struts(lifted(feet, grounds[own]), lifted(feet, tops[own] - ROOF_DEPTH), 0.35)
    return Mesh.concatenate(
        [rows, roofs, surface(bars, Material.WALL, _STEEL, owners[own].repeat(4))]
    )


def _slabs(plans: Geometries, lows: Floats, highs: Floats, colours: Floats, owners: Ints) -> Mesh:
    """Solids of concrete, with coloured tops."""
    plans = objects(shapely.orient_polygons(plans))
    corners, lid = triangles_of(plans)
    starts, ends, side = walls_of(plans)
    tops = np.broadcast_to(colours, (len(plans), 3))[lid]
    return Mesh.concatenate(
        [
            surface(lifted(corners, highs[lid]), Material.WALL, tops, owners[lid]),
            surface(lifted(corners[:, ::-1], lows[lid]), Material.WALL, _CONCRETE, owners[lid]),
            surface(
                upright(starts, ends, lows[side], highs[side]),
                Material.WALL,
                _CONCRETE,
                owners[side],
            ),
        ]
    )
