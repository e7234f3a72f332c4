"""What digging leaves in a carriageway: patches in the asphalt, and the covers of manholes."""

from functools import cache

import numpy as np

from ...city.eras import Era
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Floats, Ints, as_xy, left_of, ragged
from ...geometry.graph import StreetClass
from ...geometry.mesh import Mesh
from ..furniture.solids import loft
from ..ground.site import Site
from ..materials.catalogue import Material
from ..roads.decals import Strokes, draped, stroke_pieces
from ..roads.outlines import CROSSING_ROOM
from ..roads.pavings import Paving
from ..surface.kinds import Surface
from ..surface.region import Region
from .ironwork import CAST_IRON, HOLE, RECESS, casting, laid_flat, plate

_SLOT = 14.0
"""Metres of road that have one patch at most, or one manhole."""
_MANHOLE_EVERY = 3
_MOST_PATCHED = 0.65
"""The share of slots that are patched in the worst street. Each street has a share of its own."""
_PATCH_SIZES = np.array([(1.3, 1.0), (3.6, 1.5), (9.0, 0.55), (0.7, 2.6), (7.0, 2.2)])
"""Length and width: a pothole, a repair, a trench along the road, one across it, and a new lane."""
_PATCH_SHADES = np.array([0.62, 0.8])
_PATCH_LIFT, _COVER_LIFT = 0.004, 0.008
_COVER_RADIUS = 0.38


def patches(site: Site, region: Region, settings: Settings) -> Mesh:
    """Rectangles of newer asphalt, in the lanes of modern roads."""
    network = site.network
    road, along, points = _slots(site, manholes=False)
    hashes = PositionHash.at(points, settings)
    streets = PositionHash.at(network.roads.nodes[network.roads.ends[road, 0]], settings)
    eras = site.era_at(points)
    is_kept = (eras == Era.MODERN) & (site.plan.roads.traits.pavings(road, eras) == Paving.ASPHALT)
    is_kept &= hashes.uniform("patched") < streets.uniform("age", 0, _MOST_PATCHED)
    lengths, widths = _PATCH_SIZES[hashes.integers("patch", len(_PATCH_SIZES))].T * hashes.uniform(
        "size", 0.75, 1.25
    )
    # Clear of the gutter, and on one side of the middle.
    inner, outer = network.sections.medians[road] / 2, network.sections.kerbs[road] - 0.4
    widths = np.minimum(widths, outer - inner)
    offsets = hashes.uniform("offset", inner + widths / 2, outer - widths / 2)
    offsets *= np.where(hashes.uniform("side") < 0.5, 1, -1)
    strokes = Strokes(road, along - lengths / 2, along + lengths / 2, offsets, widths).take(is_kept)
    pieces, stroke = stroke_pieces(strokes, network, region)
    shades, made = hashes[is_kept].integers("shade", len(_PATCH_SHADES))[stroke], []
    for number, shade in enumerate(_PATCH_SHADES):
        own = shades == number
        corners = draped(
            pieces[own], strokes.edges[stroke[own]], site.plan.roads, site.lookup, _PATCH_LIFT
        )
        made.append(Mesh.from_faces(corners, corners[..., :2], Material.ASPHALT, (shade,) * 3))
    return Mesh.concatenate(made)


def manholes(site: Site, region: Region, settings: Settings) -> Mesh:
    """Between the wheel tracks of the outer lanes of paved roads that are not medieval."""
    network, sections = site.network, site.network.sections
    road, along, points = _slots(site, manholes=True)
    is_far, eras = PositionHash.at(points, settings).uniform("manhole") < 0.5, site.era_at(points)
    offsets = sections.take(road).from_kerb(is_far) - sections.lane_widths[road] / 2
    points, headings = network.chainage.at(
        road, along, network.side * np.where(is_far, -offsets, offsets)
    )
    is_kept = (eras != Era.MEDIEVAL) & (site.plan.roads.traits.pavings(road, eras) < Paving.GRAVEL)
    is_kept &= region.holds(points)
    points, axes = points[is_kept], np.stack([headings, left_of(headings)])[:, is_kept]
    probes = points + _COVER_RADIUS * np.stack([axes, -axes])
    heights, surfaces = (it.reshape(2, 2, -1) for it in site.lookup.standing(probes.reshape(-1, 2)))
    is_kept = (surfaces == Surface.CARRIAGEWAY).all(axis=(0, 1)) & (
        np.ptp(heights, axis=(0, 1)) < _COVER_RADIUS
    )
    ahead, aside = np.dstack([axes, (heights[0] - heights[1]) / (2 * _COVER_RADIUS)])[:, is_kept]
    origins = np.column_stack([points, heights.mean(axis=0).max(axis=0) + _COVER_LIFT])
    return laid_flat(_cover(), origins[is_kept], ahead, aside)


def _slots(site: Site, *, manholes: bool) -> tuple[Ints, Floats, Floats]:
    """The road, the metres along it and the point of the slots that are for manholes, or of the rest."""
    roads = site.network.roads
    gaps = site.junctions.setbacks.reshape(-1, 2) + CROSSING_ROOM
    lengths = np.maximum(roads.lengths - gaps.sum(axis=1), 0)
    is_dug = (roads.levels == 0) & (roads.classes != StreetClass.MOTORWAY)
    counts = (lengths // _SLOT).astype(np.int64) * is_dug
    road, place = ragged(counts)
    road, place = (each[(place % _MANHOLE_EVERY == 0) == manholes] for each in (road, place))
    along = gaps[road, 0] + (place + 0.5) * lengths[road] / counts[road]
    return road, along, site.network.chainage.at(road, along)[0]


@cache
def _cover() -> Mesh:
    """A round, studded cover in its frame."""
    marks = np.linspace(-0.2, 0.2, 5)
    studs = [plate(x, y, 0.06, 0.06, 0.006) for x in marks for y in marks if np.hypot(x, y) < 0.24]
    spokes = as_xy(np.exp(2j * np.pi * np.arange(14) / 14))
    rim, gap, lid = (
        np.pad(radius * spokes, ((0, 0), (0, 1))) for radius in (_COVER_RADIUS, 0.32, 0.3)
    )
    parts = (
        (loft([rim, gap]), CAST_IRON),
        (loft([gap, lid]), HOLE),
        ([lid], RECESS),
        (studs, CAST_IRON),
    )
    return Mesh.concatenate(casting(*part) for part in parts)
