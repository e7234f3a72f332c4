"""What a hill asks of the streets: treads on steep lanes, and the masonry of retaining walls."""

import numpy as np

from ...city.eras import Era
from ...geometry.arrays import Floats, as_complex, as_xy, left_of, ragged, unit
from ...geometry.mesh import Mesh
from ..fixtures.alignments import Alignment, clear_pieces
from ..fixtures.feature_plan import Fixture
from ..fixtures.free_space import FreeSpace, obstacles
from ..fixtures.prisms import END, LEFT, RIGHT, START, prism_mesh, upright_prisms
from ..ground.retaining import THICKNESS
from ..ground.site import Site
from ..layer_names import STRUCTURES
from ..materials.catalogue import Material
from ..materials.pbr import linear
from ..materials.tinting import tints_on
from ..roads.steep_lanes import STAIRWAY_GRADE
from ..surface.kinds import Surface
from ..surface.region import Region

_RISER, _SHORTEST_TREAD, _PROUD = 0.15, 0.28, 0.02
_SPAN = 4.0
"""Metres between the heights that are taken along a stairway."""
_LANDING_GRADE = STAIRWAY_GRADE / 2
_FOOTING = 0.6
_NARROWEST = 0.8
_TREAD, _NOSING, _NOSING_DEPTH = "#8d887f", "#b3aea3", 0.25
_PARAPET, _COPING, _OVERHANG = 0.2, 0.1, 0.04
_WALLS = {
    Era.MEDIEVAL: (Material.RUBBLE, "#948c7c"),
    Era.NINETEENTH_CENTURY: (Material.STONE, "#99938a"),
    Era.MODERN: (Material.STONE, "#99938a"),
}


def stairways(site: Site, region: Region) -> list[Fixture]:
    """Level treads from side to side of each steep lane, each behind a kerb of lighter stone."""
    ways = site.network.ways.take(site.plan.roads.traits.is_stairway)
    if not len(ways):
        return []
    lines, way = clear_pieces(ways.lines, obstacles(site, Surface.PAVEMENT, Surface.VERGE), region)
    spans = Alignment.on(site, lines, _SPAN)
    runs = spans.ends[:, 1] - spans.ends[:, 0]
    lengths, rises = np.hypot(*runs.T[:2]), abs(runs[:, 2])
    counts = np.minimum(np.ceil(rises / _RISER - 0.2), lengths // _SHORTEST_TREAD).astype(np.int64)
    span, place = ragged(counts * (rises > _LANDING_GRADE * lengths))
    middles = (spans.ends[span, 0] + runs[span] * ((place + 0.5) / counts[span])[:, None])[:, :2]
    uphill, goings = unit(runs[span, :2]) * np.sign(runs[span, 2:]), lengths[span] / counts[span]
    halves, space = ways.widths[way[spans.lines[span]]] / 2, FreeSpace(site)
    reach = float(halves.max(initial=0))
    for end in (-0.5, 0.5):
        halves = np.minimum(halves, space.to_walls(middles + end * goings[:, None] * uphill, reach))
    # The ground may lean across the lane, and must not show through either end of a tread.
    corners = [
        middles + end * goings[:, None] * uphill + side * halves[:, None] * left_of(uphill)
        for end in (-0.5, 0.5)
        for side in (-1, 0, 1)
    ]
    heights, surfaces = (each.reshape(6, -1) for each in site.lookup.standing(np.vstack(corners)))
    is_kept = (halves > _NARROWEST / 2) & ~np.isin(
        surfaces, (Surface.CARRIAGEWAY, Surface.KERB)
    ).any(axis=0)
    is_kept &= site.covers(np.vstack(corners)).reshape(6, -1).all(axis=0)
    lows, tops = (
        heights.min(axis=0) - _FOOTING,
        np.minimum(heights.max(axis=0), heights[4] + _RISER) + _PROUD,
    )
    nosings, treads = (
        upright_prisms(middles + shift[:, None] * uphill, uphill, (depth, 2 * halves), lows, tops)[
            is_kept
        ]
        for shift, depth in (
            ((_NOSING_DEPTH - goings) / 2, 0 * goings + _NOSING_DEPTH),
            (0 * goings + _NOSING_DEPTH / 2, goings - _NOSING_DEPTH),
        )
    )
    meshes = (
        _paved(nosings, Material.STONE, _NOSING, START),
        _paved(treads, Material.SETTS, _TREAD, END),
    )
    solids = upright_prisms(middles, uphill, (goings, 2 * halves), lows, tops)[is_kept]
    return [Fixture(STRUCTURES, Mesh.concatenate(meshes), solids)]


def _paved(prisms: Floats, material: Material, colour: str, open_end: int) -> Mesh:
    """The faces that show of level prisms, with the courses on their tops across the stairway."""
    tops = prisms[:, 4:]
    plan = as_complex(tops)
    uvs = as_xy(1j * plan * np.exp(-1j * np.angle(plan[:, 1:2] - plan[:, :1])))
    upright = prism_mesh(prisms, material, colour, np.isin(np.arange(6), (LEFT, RIGHT, open_end)))
    return Mesh.concatenate(
        [upright, Mesh.from_faces(tops, uvs, material, tints_on(material, linear(colour)))]
    )


def retaining_walls(site: Site, region: Region) -> list[Fixture]:
    """A wall with a coping about each step in the ground."""
    relief = site.plan.relief
    if relief.walls is None:
        return []
    walls = relief.walls.take(region.holds(as_xy((relief.walls.starts + relief.walls.ends) / 2)))
    half = THICKNESS / 2 * (1 + 1j)
    plan = walls.band(-half, half)
    grounds = relief.at(plan.reshape(-1, 2)).reshape(-1, 4)
    tops = np.maximum(grounds, grounds[:, ::-1]) + _PARAPET
    feet = np.minimum(grounds, grounds[:, ::-1]) - 2 * _FOOTING
    bodies = np.hstack([np.dstack([plan, feet]), np.dstack([plan, tops])])
    plan = walls.band(-half - _OVERHANG * (1 + 1j), half + _OVERHANG * (1 + 1j))
    copings = np.hstack([np.dstack([plan, tops]), np.dstack([plan, tops + _COPING])])
    rises, shown = (
        walls.lifts + walls.sinks,
        np.tile(np.isin(np.arange(6), (LEFT, RIGHT)), (len(walls), 1)),
    )
    shown[:, START], shown[:, END] = rises.real == 0, rises.imag == 0
    looks = [_WALLS[Era(it)] for it in site.era_at(plan[:, 0]).tolist()]
    meshes = (
        prism_mesh(bodies, [it[0] for it in looks], [it[1] for it in looks], shown),
        prism_mesh(copings, Material.STONE, _NOSING, shown | (np.arange(6) > START)),
    )
    return [Fixture(STRUCTURES, Mesh.concatenate(meshes), bodies)]
