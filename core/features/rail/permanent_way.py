"""Rails and sleepers: on the ballast, and flush wherever a track lies in a road or a square."""

import numpy as np

from ...geometry.arrays import Bools, Floats, as_xy, best_of_groups, ragged, unit
from ...geometry.mesh import Mesh
from ..fixtures.alignments import Alignment
from ..fixtures.prisms import LEFT, RIGHT, TOP, prism_mesh, upright_prisms
from ..ground.ballast import BALLAST
from ..ground.site import Site
from ..materials.catalogue import Material
from ..surface.kinds import FIRST_ROAD, Surface
from ..trackbed.railway import TrackSpans

RAIL_HEIGHT = 0.19
"""Metres from the bed to the top of a rail."""
_HEAD_WIDTHS = (0.075, 0.16)
"""At each level of detail that has rails. From afar a true one would vanish between pixels."""
_GROOVE_WIDTH = 0.05
_FLUSH = 0.03
"""Metres above a road, which clears its paint."""
_PROBE_STEP = 1.5
_FILL_WIDTH, _FOOTING = 2.9, 0.5
_SLEEPER_PITCH, _SLEEPER_WIDTH, _SLEEPER_OVERHANG = 0.65, 0.26, 0.55
_SLEEPER_TOP, _LAYERS, _LAYER = 0.04, 8, 0.002
"""Tracks overlap at a switch, and faces in one plane flicker, so each lies in one of some thin layers."""
_STEEL, _RUST, _GROOVE, _SLEEPER = "#b4b5b8", "#4e382c", "#222222", "#9b958a"
_TOP, _SIDES = np.arange(6) == TOP, np.isin(np.arange(6), (LEFT, RIGHT))


def alignment_of(spans: TrackSpans) -> Alignment:
    """Along the bed."""
    asides = as_xy(np.column_stack([spans.start_asides, spans.end_asides]))
    return Alignment(spans.points, asides, np.arange(len(spans)), np.zeros((len(spans), 2), bool))


def track_mesh(spans: TrackSpans, site: Site, level: int) -> Mesh:
    """Rails, and at the finest level sleepers."""
    if not len(spans) or level >= len(_HEAD_WIDTHS):
        return Mesh()
    whole = alignment_of(spans)
    pieces = _divided(whole)
    is_paved = _surface_under(pieces.ends.mean(axis=1), site)[1] & (spans.decks == 0)[pieces.lines]
    is_crossed = np.bincount(pieces.lines, is_paved, len(spans)) > 0
    is_cut = is_crossed[pieces.lines]
    laid = _laid(whole.take(~is_crossed), spans, site)
    ramps = _laid(pieces.take(is_cut & ~is_paved), spans, site)
    # Rails dip to meet those in the road.
    meets = np.isin(ramps.ends[..., :2] @ (1, 1j), pieces.ends[is_paved, :, :2] @ (1, 1j))
    meshes = [
        *_raised_rails(laid, spans.gauges, np.zeros((len(laid.lines), 2), bool), level),
        *_raised_rails(ramps, spans.gauges, meets, level),
        *_flush_rails(pieces.take(is_paved), spans.gauges, site, level),
    ]
    meshes += [_fill(each, spans, site) for each in (laid, ramps)]
    if level <= 0:
        meshes += [_sleepers(each, spans.gauges) for each in (laid, ramps)]
    return Mesh.concatenate(meshes)


def _divided(whole: Alignment) -> Alignment:
    lengths = np.hypot(*(whole.ends[:, 1] - whole.ends[:, 0]).T[:2])
    counts = np.ceil(lengths / _PROBE_STEP).astype(np.int64)
    span, place = ragged(counts)
    shares = ((place[:, None] + (0, 1)) / counts[span, None])[..., None]
    ends, asides = (
        each[span, :1] * (1 - shares) + each[span, 1:] * shares
        for each in (whole.ends, whole.asides)
    )
    return Alignment(ends, asides, span, whole.is_open[span])


def _surface_under(points: Floats, site: Site) -> tuple[Floats, Bools]:
    """The height of the surface that is nearest to each point (P, 3), and whether it is paved."""
    point, triangle, found = site.lookup.hits(points[:, :2])
    best = best_of_groups(point, -abs(found - points[point, 2]))
    heights, is_paved = points[:, 2].copy(), np.zeros(len(points), bool)
    surfaces = site.lookup.surfaces[triangle[best]]
    heights[point[best]] = found[best]
    is_paved[point[best]] = (surfaces >= FIRST_ROAD) | (surfaces == Surface.SQUARE)
    return heights, is_paved


def _laid(line: Alignment, spans: TrackSpans, site: Site) -> Alignment:
    """Trams on the ground, and all others no lower than it."""
    ends = line.ends.copy()
    ground = _surface_under(ends.reshape(-1, 3), site)[0].reshape(-1, 2)
    is_close = ground - ends[..., 2] < 3 * RAIL_HEIGHT
    kept = np.where(is_close, np.maximum(ground, ends[..., 2]), ends[..., 2])
    ends[..., 2] = np.where(spans.is_draped[line.lines, None], ground, kept)
    return Alignment(ends, line.asides, line.lines, line.is_open)


def _fill(line: Alignment, spans: TrackSpans, site: Site) -> Mesh:
    """A walled bank wherever the ground falls short of a track, as it does close beside a low road."""
    line = line.take(((spans.decks == 0) & ~spans.is_draped)[line.lines])
    corners = line.bars(_FILL_WIDTH, 0, 0)[:, :4]
    ground = site.height_at(corners[..., :2].reshape(-1, 2)).reshape(-1, 4)
    depths = (corners[..., 2] - ground).max(axis=1)
    line, depths = line.take(depths > RAIL_HEIGHT), depths[depths > RAIL_HEIGHT]
    banks = line.bars(_FILL_WIDTH, -depths - _FOOTING, _layers(line))
    return prism_mesh(banks, Material.STONE, BALLAST)


def _layers(line: Alignment) -> Floats:
    """Metres by which each span is lifted, which follows from its place alone."""
    return np.asarray(np.floor(line.ends[:, 0, :2].sum(axis=1) * 97) % _LAYERS * _LAYER)


def _raised_rails(line: Alignment, gauges: Floats, dips: Bools, level: int) -> list[Mesh]:
    width, tops = _HEAD_WIDTHS[max(level, 0)], RAIL_HEIGHT + _layers(line) / 4
    offsets = (gauges[line.lines] + width) / 2
    bars = np.concatenate([line.bars(width, 0, tops, offset=side * offsets) for side in (-1, 1)])
    bars[:, 4:, 2] -= np.tile(dips[:, [0, 1, 1, 0]], (2, 1)) * (RAIL_HEIGHT - 2 * _FLUSH)
    heads = prism_mesh(bars, Material.WALL, _STEEL, _TOP)
    return [heads] if level > 0 else [heads, prism_mesh(bars, Material.WALL, _RUST, _SIDES)]


def _flush_rails(line: Alignment, gauges: Floats, site: Site, level: int) -> list[Mesh]:
    width, halves = _HEAD_WIDTHS[max(level, 0)], gauges[line.lines] / 2
    strips = [
        (width, halves + width / 2, _STEEL),
        (_GROOVE_WIDTH, halves - _GROOVE_WIDTH / 2, _GROOVE),
    ]
    meshes = []
    for across, offsets, colour in strips[: 1 if level > 0 else 2]:
        bars = np.concatenate([line.bars(across, 0, 0, offset=side * offsets) for side in (-1, 1)])
        probes = bars[:, :4]
        under = _surface_under(probes.reshape(-1, 3), site)[0].reshape(-1, 4)
        bars[:, 4:, 2] = under + _FLUSH + np.tile(_layers(line), 2)[:, None] / 4
        meshes.append(prism_mesh(bars, Material.WALL, colour, _TOP))
    return meshes


def _sleepers(line: Alignment, gauges: Floats) -> Mesh:
    """Their tops alone: a yard has a hundred thousand."""
    runs = line.ends[:, 1] - line.ends[:, 0]
    counts = np.round(np.hypot(*runs.T[:2]) / _SLEEPER_PITCH).astype(np.int64)
    span, place = ragged(counts)
    centres = line.ends[span, 0] + runs[span] * ((place + 0.5) / counts[span])[:, None]
    tops = centres[:, 2] + _SLEEPER_TOP + _layers(line)[span]
    size = _SLEEPER_WIDTH, gauges[line.lines[span]] + 2 * _SLEEPER_OVERHANG
    slabs = upright_prisms(centres[:, :2], unit(runs[span, :2]), size, tops, tops)
    return prism_mesh(slabs, Material.WALL, _SLEEPER, _TOP)
