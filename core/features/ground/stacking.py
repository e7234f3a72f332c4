"""Lifting the subdivision's faces to their heights, and telling what is solid from what is a deck."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import (
    Bools,
    Floats,
    Ints,
    best_of_groups,
    firsts_of,
    greatest,
    pair_keys,
    ragged,
)
from ...geometry.shapes import lines_between, segments_of
from ..roads.network import Network
from ..roads.profile import Profile
from ..roads.strips import Strips
from ..surface.kinds import FIRST_ROAD, Surface
from ..surface.skin import SAME_LEVEL, Skin
from ..surface.subdivision import Subdivision
from ..water.banks import BANK_WIDTH
from ..water.plan import WaterPlan
from ..water.streams import STREAM_DEPTH
from .relief import Relief

_LOWEST_DECK = 2.4
"""A road that is any closer to the ground stands on a solid ramp."""
_FLUSH = 0.03
_ON_THE_GROUND = -1


@dataclass(frozen=True, eq=False)
class Heights:
    """All that decides how high a face lies."""

    network: Network
    profile: Profile | None
    relief: Relief
    strips: Strips
    water: WaterPlan
    kerb_heights: Floats
    dips: Floats
    """By vertex, the metres below the ground of a carriageway, and of a pavement at a dropped kerb."""

    def on_ways(self, way: Ints, points: Floats) -> Floats:
        """The height at each point of its own way, level across; of the ground where it has none."""
        heights = np.empty(len(way))
        carried = way != _ON_THE_GROUND
        heights[~carried] = self.relief.at(points[~carried])
        if self.profile is not None:
            lines = self.network.ways.lines[way[carried]]
            along = shapely.line_locate_point(lines, shapely.points(points[carried]))
            heights[carried] = self.profile.at(way[carried], along)
        return heights


def stack_faces(subdivision: Subdivision, levels: Ints, heights: Heights, ground: Floats) -> Skin:
    """The skin. `levels` names the rows of the subdivision's surfaces; `ground` is for its vertices."""
    faces, surfaces, ways = _pieces(subdivision, levels, heights)
    counts = np.bincount(subdivision.triangle_faces, minlength=len(subdivision.faces))
    piece, place = ragged(counts[faces])
    triangles = subdivision.triangles[firsts_of(counts)[faces][piece] + place]
    surface, way = surfaces[piece], ways[piece]

    z = ground[triangles]
    carried = way != _ON_THE_GROUND
    if carried.any():
        points = subdivision.vertices[triangles[carried]].reshape(-1, 2)
        free = heights.on_ways(np.repeat(way[carried], 3), points)
        on_road = np.zeros(len(ground), bool)
        on_road[triangles[~carried & (surface >= FIRST_ROAD)]] = True
        z[carried] = _welded(triangles[carried].ravel(), free, ground, on_road).reshape(-1, 3)
    driven = surface == Surface.CARRIAGEWAY
    z[driven] -= heights.kerb_heights[triangles[driven]]
    walked = np.isin(surface, (Surface.PAVEMENT, Surface.VERGE, Surface.KERB))
    walked &= piece < len(subdivision.faces)
    z[walked] -= heights.dips[triangles[walked]]
    z[surface == Surface.STREAM] -= STREAM_DEPTH

    wet = np.flatnonzero(np.isin(surface, (Surface.WATER, Surface.BANK)))
    if len(wet):
        z[wet] = _flooded(
            subdivision, triangles[wet], faces[piece[wet]], surface[wet], z[wet], heights
        )
    return Skin(
        subdivision.faces,
        subdivision.vertices,
        triangles,
        z,
        surface,
        faces[piece],
        piece >= len(subdivision.faces),
    )


def _pieces(subdivision: Subdivision, levels: Ints, heights: Heights) -> tuple[Ints, Ints, Ints]:
    """The face, surface and carrying way of each piece: a solid one for every face, then the decks."""
    faces, surfaces = np.arange(len(subdivision.faces)), subdivision.surfaces[0].copy()
    ways = np.full(len(faces), _ON_THE_GROUND)
    if not len(heights.strips.ways):
        return faces, surfaces, ways
    roads = np.flatnonzero(surfaces >= FIRST_ROAD)
    ways[roads] = _carriers(subdivision.middles[roads], surfaces[roads], 0, heights)
    topmost = faces.copy()
    for level, row in zip(levels[1:], subdivision.surfaces[1:], strict=True):
        face = np.flatnonzero(row >= FIRST_ROAD)
        middles, surface, under = subdivision.middles[face], row[face], topmost[face]
        way = _carriers(middles, surface, level, heights)
        rise = heights.on_ways(way, middles) - heights.on_ways(ways[under], middles)
        driven = surfaces[under] == Surface.CARRIAGEWAY
        is_deck = rise > np.where(driven | (under >= len(topmost)), SAME_LEVEL, _LOWEST_DECK)
        is_deck |= np.isin(surfaces[under], (Surface.WATER, Surface.BANK))
        shows = ~is_deck & ((surface > surfaces[under]) | (rise > SAME_LEVEL))
        surfaces[under[shows]], ways[under[shows]] = surface[shows], way[shows]
        topmost[face[is_deck]] = len(faces) + np.arange(is_deck.sum())
        faces, surfaces, ways = (
            np.concatenate([old, new[is_deck]])
            for old, new in ((faces, face), (surfaces, surface), (ways, way))
        )
    return faces, surfaces, ways


def _carriers(middles: Floats, surfaces: Ints, level: int, heights: Heights) -> Ints:
    """For road faces at one level, the way whose height each takes, if it has left the ground."""
    network, strips = heights.network, heights.strips
    ways, probes = network.ways, shapely.points(middles)
    here = np.flatnonzero(ways.levels[strips.ways] == level)
    strip, inside = shapely.STRtree(probes).query(strips.outlines[here], predicate="intersects")
    asked = np.arange(len(probes)) if level else np.unique(inside)
    own = np.flatnonzero(ways.levels == level)
    reach = 2.0 * ways.widths.max()
    probe, way = shapely.STRtree(ways.lines[own]).query(
        probes[asked], predicate="dwithin", distance=reach
    )
    face, way = asked[probe], own[way]
    halves = np.where(surfaces[face] >= Surface.KERB, network.kerbs[way], ways.widths[way] / 2)
    gaps = shapely.distance(probes[face], ways.lines[way]) - halves
    gaps = np.maximum(gaps, _past_abutments(network, way, middles[face]))
    foreign = (surfaces[face] == Surface.PATH) != (way >= len(network.roads))
    nearest = best_of_groups(face, -gaps - reach * foreign)
    face, way = face[nearest], way[nearest]
    covered = pair_keys(inside, strips.ways[here][strip], len(ways))
    raised = np.isin(pair_keys(face, way, len(ways)), covered) | (level > 0)
    carriers = np.full(len(probes), _ON_THE_GROUND)
    carriers[face[raised]] = way[raised]
    return carriers


def _past_abutments(network: Network, way: Ints, points: Floats) -> Floats:
    """Metres by which points lie past an end of their way at which a bridge takes over; else -inf."""
    ways, past = network.ways, np.full(len(way), -np.inf)
    highest = greatest(ways.ends, ways.levels[:, None], len(ways.nodes))
    for end in (0, 1):
        rows = np.flatnonzero(highest[ways.ends[way, end]] > ways.levels[way])
        tips, inward = network.chainage.on_arm(2 * way[rows] + end, np.zeros(len(rows)))
        beyond = ((tips - points[rows]) * inward).sum(axis=1)
        is_past = (beyond > 0) & (np.hypot(*(tips - points[rows]).T) < ways.widths[way[rows]])
        past[rows[is_past]] = beyond[is_past]
    return past


def _welded(vertex: Ints, heights: Floats, ground: Floats, on_road: Bools) -> Floats:
    """One height for all the corners at a vertex that nearly agree, the ground's if it is among them."""
    order = np.lexsort((heights, vertex))
    parts = (np.diff(vertex[order], prepend=-1) != 0) | (
        np.diff(heights[order], prepend=0) > SAME_LEVEL
    )
    cluster = np.empty(len(order), np.int64)
    cluster[order] = np.cumsum(parts) - 1
    means = (np.bincount(cluster, heights) / np.bincount(cluster))[cluster]
    grounded = abs(means - ground[vertex]) < np.where(on_road[vertex], SAME_LEVEL, _FLUSH)
    return np.where(grounded, ground[vertex], means)


def _flooded(
    subdivision: Subdivision,
    triangles: Ints,
    faces: Ints,
    surfaces: Ints,
    tops: Floats,
    heights: Heights,
) -> Floats:
    """Corner heights of water, which is level, and of banks, which slope down to it."""
    wet, face = np.unique(faces, return_inverse=True)
    bodies = shapely.STRtree(heights.water.bodies)
    body = np.zeros(len(wet), np.int64)
    if np.ptp(heights.water.levels) > 0:
        body = bodies.query_nearest(shapely.points(subdivision.middles[wet]), all_matches=False)[1]
    depths = np.ones(triangles.shape)
    banks = surfaces == Surface.BANK
    if banks.any():
        starts, ends, _ = segments_of(shapely.get_rings(heights.water.bodies))
        shore = shapely.STRtree(lines_between(starts, ends))
        vertex, corner = np.unique(triangles[banks], return_inverse=True)
        probes = shapely.points(subdivision.vertices[vertex])
        out = shore.query_nearest(probes, return_distance=True, all_matches=False)[1]
        depths[banks] = np.clip(1.4 * out / BANK_WIDTH - 0.15, 0, 1)[corner.reshape(-1, 3)]
    return np.asarray(tops * (1 - depths) + heights.water.levels[body][face, None] * depths)
