"""What grows or stands on land, by its look: woods, orchards, graves, vines.

Everything is laid on a grid about the city's origin, turned to its patch's grain. So a tile that has
only a piece of a patch finds the same places as its neighbour.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Bools, Complexes, Floats, Ints, as_complex, as_xy, mask_of, objects
from ...geometry.mesh import Mesh
from ...geometry.shapes import lines_between, shrunk
from ..fixtures.alignments import Alignment, clear_pieces
from ..fixtures.feature_plan import Placements
from ..fixtures.free_space import FreeSpace, obstacles
from ..fixtures.looks import read_looks
from ..fixtures.prisms import prism_mesh
from ..ground.site import Site
from ..materials.catalogue import Material
from ..prop_groups import group_of
from ..surface.kinds import Surface
from ..surface.region import Region
from ..vegetation.species import CROWN_RADIUS

_DEEP = 13.0
"""Metres from every edge, road and wall at which one stand of trees does for four single ones."""
_TRUNK_ROOM, _FITTING_ROOM = 1.5, 3.2
"""Metres that a plant, and anything else, keeps from roads and walls."""
_FITTING_INSET = 2.0
_STEEPEST_FITTING = 0.2
"""A copy cannot tilt, so on a steeper slope one end would hang in the air."""
_HEADLAND = 0.6
"""The share of the rows' spacing that is left bare about them."""
_ROW_STEP, _ROW_FOOT = 5.0, 0.4
_DUG = 0.4
"""The share of the plots of allotments that have beds."""


def scattered(space: FreeSpace, settings: Settings) -> Placements:
    """The props of every patch on the site."""
    patches, made = space.site.plan.patches, list[Placements]()
    for name, look in read_looks("land").items():
        rows = np.flatnonzero(patches.looks == name)
        if "scatter" in look and len(rows):
            found = [_grid(patches.outlines[row], patches.grains[row], look) for row in rows]
            patch = np.repeat(rows, [len(places) for places in found])
            made += _on_grid(np.concatenate(found), patch, look, space, settings)
    return Placements.concatenate(made)


def _grid(outline: shapely.Geometry, grain: float, look: dict[str, Any]) -> Complexes:
    """The middles of the grid's cells in a patch's box. In a wood, a cell has room for four trees."""
    along, across = _ticks(outline, grain, np.multiply(look["scatter"]["spacing"], _span(look)))
    return np.asarray(np.add.outer(along, 1j * across).ravel() * np.exp(1j * grain))


def _span(look: dict[str, Any]) -> int:
    return 2 if "wood" in look else 1


def _ticks(outline: shapely.Geometry, grain: float, spacing: Floats) -> list[Floats]:
    turned = as_xy(as_complex(shapely.get_coordinates(outline)) * np.exp(-1j * grain)) / spacing
    ends = zip(np.floor(turned.min(axis=0)), np.ceil(turned.max(axis=0)), spacing, strict=True)
    return [(np.arange(low, high) + 0.5) * step for low, high, step in ends]


def _on_grid(
    places: Complexes, patch: Ints, look: dict[str, Any], space: FreeSpace, settings: Settings
) -> Iterator[Placements]:
    site, scatter = space.site, look["scatter"]
    patches, (along, across) = site.plan.patches, scatter["spacing"]
    group = group_of(scatter["props"][0])
    is_plant = group in ("trees", "shrubs") or scatter["props"][0] == "Boulder"
    thickness = min(settings.props.trees, 1) if group == "trees" else 1
    if "wood" in look:
        is_deep = patches.topmost(as_xy(places)) == patch
        is_deep[is_deep] = _are_deep(as_xy(places[is_deep]), site)
        hashes = PositionHash.at(as_xy(places[is_deep]), settings)
        stands = _chosen(places[is_deep], hashes, look["wood"], (0.85, 1.2))
        stands = stands.with_columns(turns=hashes.uniform("turn", 0, 2 * np.pi))
        yield stands.take((hashes.uniform("taken") < thickness) & site.covers(stands.points))
        quarters = np.add.outer((-along / 2, along / 2), (-0.5j * across, 0.5j * across)).ravel()
        patch = np.repeat(patch[~is_deep], len(quarters))
        places = np.repeat(places[~is_deep], len(quarters))
        places = places + np.resize(quarters, len(places)) * np.exp(1j * patches.grains[patch])
    hashes, grains = PositionHash.at(as_xy(places), settings), patches.grains[patch]
    shifts = along * hashes.uniform("x", -1, 1) + 1j * across * hashes.uniform("y", -1, 1)
    places = places + scatter["jitter"] * shifts * np.exp(1j * grains)
    copies = _chosen(places, hashes, scatter["props"], scatter["scale"])
    copies = copies.with_columns(turns=hashes.uniform("turn", 0, 2 * np.pi) if is_plant else grains)
    kept = hashes.uniform("taken") < scatter["share"] * thickness
    for step in (0,) if is_plant else _FITTING_INSET * np.array([1, 1j, -1, -1j]):
        probes = as_xy(places[kept] + step * np.exp(1j * grains[kept]))
        kept[kept] = patches.topmost(probes) == patch[kept]
    copies = copies.take(kept)
    copies = copies.take(space.is_open(copies.points, _TRUNK_ROOM if is_plant else _FITTING_ROOM))
    if is_plant:
        room = space.to_walls(copies.points, scatter["scale"][1] * CROWN_RADIUS) / CROWN_RADIUS
        yield copies.with_columns(scales=np.minimum(copies.scales, room))
    else:
        yield copies.take(_slopes(copies.places, site) < _STEEPEST_FITTING)


def _chosen(
    places: Complexes, hashes: PositionHash, props: list[str], scales: tuple[float, float]
) -> Placements:
    names = objects(props)[hashes.integers("prop", len(props))]
    return Placements(places, names, scales=hashes.uniform("size", *scales))


def _are_deep(points: Floats, site: Site) -> Bools:
    plan, ways = site.plan, site.network.ways
    index = shapely.STRtree(shapely.points(points))
    edges = np.concatenate(
        [shapely.boundary(plan.patches.outlines), plan.buildings.outlines, plan.water.bodies]
    )
    near_edges = index.query(edges, "dwithin", _DEEP)[1]
    near_ways = index.query(ways.lines, "dwithin", _DEEP + ways.widths / 2)[1]
    return ~mask_of(np.append(near_edges, near_ways), len(points))


def _slopes(places: Complexes, site: Site) -> Floats:
    east, north, here = (site.plan.relief.at(as_xy(places + step)) for step in (1, 1j, 0))
    return np.asarray(np.hypot(east - here, north - here))


def _row_spans(
    along: Floats, across: Floats, rows: dict[str, Any]
) -> tuple[Floats, Floats, Floats, Ints]:
    """In a patch's frame, where each row begins, ends and lies across; and a number for its shade."""
    spacing, length = rows["spacing"], rows.get("plot")
    first, last = along[0] - spacing, along[-1] + spacing
    if not length:
        shades = np.floor(across / spacing).astype(np.int64)
        return np.full(len(across), first), np.full(len(across), last), across, shades
    plots, across = (
        it.ravel() for it in np.meshgrid(np.arange(first // length, last // length + 1), across)
    )
    hashes = PositionHash.at(np.column_stack([plots, across // length]), Settings())
    dug = hashes.uniform("dug") < _DUG
    firsts = length * (plots + hashes.uniform("first", 0.05, 0.3))
    lasts = length * (plots + hashes.uniform("last", 0.6, 0.9))
    return firsts[dug], lasts[dug], across[dug], hashes.integers("crop", len(rows["colours"]))[dug]


def rows_mesh(site: Site, region: Region) -> Mesh:
    """The vines and beds in a region."""
    patches, meshes = site.plan.patches, []
    for row, name in enumerate(patches.looks):
        if not (rows := read_looks("land").get(name, {}).get("rows")):
            continue
        outline, grain, spacing = patches.outlines[row], patches.grains[row], rows["spacing"]
        along, across = _ticks(outline, grain, np.array([spacing, spacing]))
        firsts, lasts, across, shades = _row_spans(along, across, rows)
        starts, ends = (as_xy((end + 1j * across) * np.exp(1j * grain)) for end in (firsts, lasts))
        inner = shrunk(patches.outlines[[row]], _HEADLAND * spacing)
        blocking = obstacles(site, Surface.PATH, Surface.PAVEMENT, Surface.VERGE)
        lines, line = clear_pieces(
            shapely.intersection(lines_between(starts, ends), inner),
            np.append(blocking, patches.outlines[row + 1 :]),
            region,
        )
        alignment = Alignment.on(site, lines, _ROW_STEP)
        colours = objects(rows["colours"])[shades[line[alignment.lines]] % len(rows["colours"])]
        bars = alignment.bars(rows["width"], -_ROW_FOOT, rows["height"], taper=0.7)
        meshes.append(prism_mesh(bars, Material.FOLIAGE, colours, alignment.shown))
    return Mesh.concatenate(meshes)
