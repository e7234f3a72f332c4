"""Giving each face of the roads its paving, with the pattern laid along its own street.

Each road owns a trunk: the band between its two junctions. The trunks' outlines divide the faces, so
a face lies in one trunk, or else in a junction, which is paved as its greatest arm. In a trunk the
UVs are metres along and across the centre line, so that setts and wheel tracks follow every bend.
Plain modern asphalt needs none of that from afar, and is then left undivided.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.eras import Era, Eras
from ...generate.decisions.painted_areas import painted_areas
from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Geometries,
    Ints,
    as_complex,
    as_xy,
    best_of_groups,
    greatest,
    mask_of,
    pair_keys,
)
from ...geometry.mesh import Mesh
from ...geometry.shapes import lines_of
from ..materials.catalogue import Material
from ..surface.detail import Detail
from ..surface.kinds import Surface
from ..surface.skin import Skin
from .junctions import ranked_arms
from .kerb_drops import KerbDrops
from .pavings import (
    PAVING_FINENESS,
    PAVING_MATERIALS,
    PAVING_TINTS,
    UNSTATED,
    Paving,
    footway_pavings,
)
from .plan import RoadPlan
from .textures import TRACK_PERIOD

_OVERLAP = 0.5
"""Metres by which a trunk is wider than its way."""
_LEAST_SETBACK, _MOST_SETBACK_SHARE = 1.0, 0.45
_JUNCTION_REACH = 30.0
"""Metres past its arms' setbacks that a junction's face may reach. A larger face has leaked."""
_ERA_RAMP = 3.0
_NO_WAY = -1
_TRACKED = {
    Paving.ASPHALT: Material.WORN_ASPHALT,
    Paving.SETTS: Material.WORN_SETTS,
    Paving.COBBLES: Material.WORN_SETTS,
    Paving.EARTH: Material.RUTTED_EARTH,
}


class Surfacing:
    """The trunks of a plan's ways at one level of detail."""

    def __init__(self, plan: RoadPlan, eras: Eras, detail: Detail, *, is_desert: bool) -> None:
        """A desert town's medieval streets are all of earth."""
        self._plan, self._eras, self._detail, self._is_desert = plan, eras, detail, is_desert
        network, traits = plan.network, plan.traits
        roads, count = network.roads, len(network.roads)
        every = np.arange(len(traits))
        plain = np.where(every < count, Paving.ASPHALT, Paving.FLAGS)
        is_special = traits.pavings(every, np.full(len(traits), Era.MODERN)) != plain
        self._is_whole = detail.close or not eras.is_modern
        is_special |= self._is_whole
        is_special[count:] &= detail.small_things
        # A special junction is closed off by the trunks of all its arms.
        at_special = mask_of(self._major_arms[is_special[self._major_arms // 2]], 2 * count)
        is_special[:count] |= mask_of(roads.ends.ravel()[at_special], len(roads.nodes))[
            roads.ends
        ].any(axis=1)
        self._ways = np.flatnonzero(is_special)
        lengths = network.ways.lengths[self._ways, None]
        gaps = np.maximum(plan.junctions.setbacks, _LEAST_SETBACK).reshape(-1, 2)
        # Paths have no junctions, so their trunks overlap at their ends.
        gaps = np.vstack([gaps, np.outer(network.paths.widths / 2 + _OVERLAP, (-1, -1))])[
            self._ways
        ]
        starts, ends = np.minimum(gaps, _MOST_SETBACK_SHARE * lengths).T
        lines = network.chainage.stretches(self._ways, starts, lengths[:, 0] - ends, 0 * starts)
        halves = network.ways.widths[self._ways] / 2 + _OVERLAP + detail.tolerance
        self._trunks = shapely.buffer(lines, halves, quad_segs=2, cap_style="flat")

    @cached_property
    def era_lines(self) -> Geometries:
        """The borders between painted eras, which must divide all that is paved."""
        areas = [
            painted_areas(
                tuple(replace(it, erase=it.erase or it.value != era) for it in self._eras.strokes)
            )
            for era in sorted({it.value for it in self._eras.strokes})
        ]
        return lines_of(shapely.boundary(np.concatenate([np.empty(0, object), *areas])))[0]

    def kerb_shares(self, points: Floats) -> Floats:
        """How much of its height the kerb has at points: none in the medieval era, and a ramp beside it."""
        steps = (
            _ERA_RAMP * as_xy(np.array([1, 1j, -1, -1j]))
            if self._eras.strokes
            else np.zeros((1, 2))
        )
        return np.asarray(
            np.mean([self._eras.at(points + it) != Era.MEDIEVAL for it in steps], axis=0)
        )

    @property
    def road_lines(self) -> Geometries:
        """The lines that must divide the roads' faces."""
        return lines_of(shapely.boundary(self._trunks[self._ways < len(self._plan.network.roads)]))[
            0
        ]

    @property
    def path_lines(self) -> Geometries:
        """The lines that must divide the paths' faces."""
        return lines_of(
            shapely.boundary(self._trunks[self._ways >= len(self._plan.network.roads)])
        )[0]

    def paved(self, tops: Mesh, skin: Skin, middles: Floats, drops: KerbDrops) -> tuple[Mesh, Ints]:
        """The skin's mesh with its pavings, and each triangle's `Paving`, or `UNSTATED` if it is as it was.

        `middles` are a point in each face.
        """
        if not len(self._ways) and self._eras.is_modern:
            return tops, np.full(len(tops), UNSTATED)
        keys = pair_keys(skin.faces, skin.is_deck.astype(np.int64), 2)
        _, first, piece = np.unique(keys, return_index=True, return_inverse=True)
        faces, surfaces = skin.faces[first], skin.surfaces[first]
        has_deck = mask_of(skin.faces[skin.is_deck], len(middles))[faces]
        points = middles[faces]
        ways = self._trunks_at(points, surfaces, skin.is_deck[first], has_deck)
        in_trunk, headings = ways != _NO_WAY, np.ones(len(ways), complex)
        loose = np.flatnonzero(~in_trunk & (surfaces != Surface.PATH))
        if len(self._plan.network.roads):
            ways[loose], headings[loose] = self._junctions_at(
                points[loose], skin.polygons[faces[loose]]
            )
        pavings = self._pavings(ways, surfaces, self._eras.at(points))
        pavings[(surfaces == Surface.PAVEMENT) & ~has_deck & drops.are_tactile(points)] = (
            Paving.TACTILE
        )
        is_changed = pavings != UNSTATED

        tops, owner = _unshared(tops, np.where(is_changed[piece], piece, -1))
        rows = np.flatnonzero(owner >= 0)
        own, places = owner[rows], as_complex(tops.vertices[rows])
        materials, is_driven = PAVING_MATERIALS[pavings], surfaces == Surface.CARRIAGEWAY
        is_tracked = np.isin(pavings, list(_TRACKED)) & is_driven & in_trunk & self._detail.close
        for paving, material in _TRACKED.items():
            materials[is_tracked & (pavings == paving)] = material

        # Along the street and to its left. Open ground keeps the direction that its block gave it.
        frames = np.where(
            surfaces[own] < Surface.PATH, as_complex(tops.uvs[rows]), places / headings[own]
        )
        led = in_trunk[own]
        frames[led] = self._along_and_across(ways[own[led]], places[led])
        walked = led & (surfaces[own] == Surface.PAVEMENT)
        network = self._plan.network
        kerbs = network.kerbs[ways[own[walked]]] + network.standard.kerb_width
        frames[walked] -= 1j * np.sign(frames[walked].imag) * kerbs
        tracked = is_tracked[own]
        frames[tracked] = self._in_lanes(ways[own[tracked]], frames[tracked])
        # Courses run across a carriageway, and along a pavement.
        frames *= np.where(is_driven[own] | (surfaces[own] == Surface.PATH), 1j, 1)
        uvs, colours = tops.uvs.copy(), tops.colours.copy()
        uvs[rows] = as_xy(frames * np.where(tracked, 1, PAVING_FINENESS[pavings[own]]))
        # Flags keep the shade of their block.
        tinted = (pavings[own] != Paving.FLAGS) | is_driven[own]
        colours[rows[tinted]] = PAVING_TINTS[pavings[own[tinted]]]
        chosen = np.where(is_changed[piece], materials[piece], tops.materials).astype(np.int8)
        return replace(tops, uvs=uvs, colours=colours, materials=chosen), pavings[piece]

    @cached_property
    def _major_arms(self) -> Ints:
        """The greatest arm of each node."""
        roads = self._plan.network.roads
        keys = -np.repeat(np.array([roads.widths, roads.classes], float), 2, axis=1)
        arms, _, rank = ranked_arms(roads, *keys)
        return np.asarray(arms[rank == 0])

    def _trunks_at(self, points: Floats, surfaces: Ints, is_deck: Bools, has_deck: Bools) -> Ints:
        """The way in whose trunk each piece of the skin lies. `has_deck` is of its face."""
        network, probes = self._plan.network, shapely.points(points)
        trunk, piece = shapely.STRtree(probes).query(self._trunks, "contains")
        way = self._ways[trunk]
        fits = (surfaces[piece] == Surface.PATH) == (way >= len(network.roads))
        fits &= surfaces[piece] >= Surface.PATH
        fits &= ~has_deck[piece] | (is_deck[piece] == (network.ways.levels[way] > 0))
        piece, way = piece[fits], way[fits]
        gaps = shapely.distance(probes[piece], network.ways.lines[way]) - network.kerbs[way]
        best, found = best_of_groups(piece, -gaps), np.full(len(points), _NO_WAY)
        found[piece[best]] = way[best]
        return found

    def _junctions_at(self, points: Floats, polygons: Geometries) -> tuple[Ints, Complexes]:
        """The greatest road of the junction nearest to each face, and its direction there."""
        network, roads = self._plan.network, self._plan.network.roads
        node = KDTree(roads.nodes).query(points)[1]
        arms = self._major_arms[node]
        setbacks = greatest(roads.ends.ravel(), self._plan.junctions.setbacks, len(roads.nodes))
        spans = abs(shapely.bounds(polygons) - np.tile(roads.nodes[node], 2)).max(axis=1)
        is_own = self._is_whole | (spans < setbacks[node] + _JUNCTION_REACH)
        headings = as_complex(network.chainage.on_arm(arms, np.ones(len(arms)))[1])
        return np.where(is_own, arms // 2, _NO_WAY), headings

    def _pavings(self, ways: Ints, surfaces: Ints, eras: Ints) -> Ints:
        traits, pavings = self._plan.traits, np.full(len(ways), UNSTATED)
        is_old, is_known = eras == Era.MEDIEVAL, ways != _NO_WAY
        is_urban = np.append(traits.is_urban, False)[ways]
        travelled = np.isin(surfaces, (Surface.CARRIAGEWAY, Surface.PATH))
        pavings[travelled & is_known] = traits.pavings(
            ways[travelled & is_known], eras[travelled & is_known]
        )
        rest = travelled & ~is_known & (eras != Era.MODERN)
        pavings[rest] = np.where(is_old[rest], Paving.EARTH, Paving.GRAVEL)
        walked = (surfaces == Surface.PAVEMENT) | is_old & np.isin(
            surfaces, (Surface.KERB, Surface.ISLAND)
        )
        pavings[walked] = footway_pavings(
            eras[walked], (is_urban & (surfaces != Surface.ISLAND))[walked]
        )
        pavings[is_old & (surfaces == Surface.SQUARE)] = Paving.COBBLES
        pavings[is_old & (surfaces == Surface.YARD)] = Paving.EARTH
        if self._is_desert:
            is_stated = travelled & (np.append(traits.stated_pavings, UNSTATED)[ways] != UNSTATED)
            pavings[is_old & (pavings != UNSTATED) & (surfaces != Surface.SQUARE) & ~is_stated] = (
                Paving.EARTH
            )
        if not self._detail.close:
            plain = np.where(surfaces == Surface.CARRIAGEWAY, Paving.ASPHALT, Paving.FLAGS)
            pavings[pavings == plain] = UNSTATED
        return pavings

    def _along_and_across(self, ways: Ints, places: Complexes) -> Complexes:
        network = self._plan.network
        along = shapely.line_locate_point(network.ways.lines[ways], shapely.points(as_xy(places)))
        feet, headings = network.chainage.at(ways, along)
        return np.asarray(along + (places - as_complex(feet)) / as_complex(headings))

    def _in_lanes(self, roads: Ints, frames: Complexes) -> Complexes:
        """The frames stretched across the road, so that each lane is one period of the wheel tracks."""
        network = self._plan.network
        sections = network.sections.take(roads)
        lanes = sections.lane_widths
        # The lanes beyond a median must fall in step too.
        periods = (sections.medians + lanes) / np.round(sections.medians / lanes + 1)
        edges = network.side * sections.from_kerb(np.array(False))
        return np.asarray(frames.real + 1j * (frames.imag - edges) * TRACK_PERIOD / periods)


def _unshared(mesh: Mesh, groups: Ints) -> tuple[Mesh, Ints]:
    """The mesh with no vertex shared between two groups of triangles, and each vertex's group."""
    keys = pair_keys(groups[:, None] + 1, mesh.triangles, len(mesh.vertices))
    unique, triangles = np.unique(keys, return_inverse=True)
    group, old = np.divmod(unique, len(mesh.vertices))
    split = replace(
        mesh,
        vertices=mesh.vertices[old],
        uvs=mesh.uvs[old],
        colours=mesh.colours[old],
        triangles=triangles.reshape(-1, 3).astype(np.int32),
    )
    return split, group - 1
