"""The hedges, fences, walls and gates about the plots.

A plot's outline is walked in short pieces. A probe to either side of each tells whether a building
stands there, a mapped barrier runs there, or a neighbour puts up the fence that the two share.
"""

import numpy as np
import shapely

from ...geometry.arrays import (
    Bools,
    Complexes,
    Geometries,
    Ints,
    Objects,
    as_complex,
    as_xy,
    greatest,
    mask_of,
    ragged,
)
from ...geometry.shapes import centres_of, lines_between, lines_of, shrunk, walls_of
from ..barriers.walls import Barriers
from ..fixtures.alignments import without_pairs
from ..fixtures.free_space import apart
from ..fixtures.looks import look_values
from .access import Approaches
from .customs import Customs
from .outlines import LandPlots
from .premises import Use
from .source import PlotSource

_PIECE = 3.0
_PROBES = np.array([0.1, 0.9])
_INSETS = (0.04, 0.11)
"""Metres within its plot that a boundary stands, so that two never lie in one plane."""
_OUTSIDE, _INSIDE = 0.7, 0.45
_MAPPED_REACH = 3.0
"""Metres from a mapped barrier within which none is guessed."""
_SHALLOWEST_FRONT = 1.2
_IN_SIGHT = 20.0
"""Metres from a street within which a wall of a town house is a facade."""
_WIDEST_RETURN, _SHORTEST = 9.0, 0.6
_TRUE_TO_STYLE = 0.7
_GATE_ROOM = 0.12
_SHORTEST_STUB = 1.3
_WIDEST_GATE = 7.0


def enclose(
    plots: LandPlots, source: PlotSource, customs: Customs, ways_in: Approaches
) -> Barriers:
    """Each boundary once, with a gate wherever a path or a drive passes."""
    fronts, backs = _front_looks(plots, customs), customs.choice(plots, "back")
    has_room = (plots.plot_highs - plots.highs).real > _SHALLOWEST_FRONT
    fronts[~has_room & (plots.uses == Use.GARDEN)] = ""
    is_enclosed = (fronts != "") | (backs != "")
    plots, fronts, backs = plots.take(is_enclosed), fronts[is_enclosed], backs[is_enclosed]
    rings, plot, is_front = _outlines(plots, source, fronts != "", backs != "")
    returns, row = _returns(
        plots.take(is_returned := (backs != "") & (backs != fronts) & (plots.uses != Use.ESTATE))
    )
    row = np.flatnonzero(is_returned)[row]
    looks = np.append(np.where(is_front, fronts[plot], backs[plot]), backs[row])
    scales = plots.hashes.uniform("fence height", 0.92, 1.08)[np.append(plot, row)]
    heights = look_values("barriers", looks, "height") * scales
    return _with_gates(Barriers(np.append(rings, returns), looks, heights), ways_in)


def _front_looks(plots: LandPlots, customs: Customs) -> Objects:
    """Mostly of the kind that the style has, in the region's way of building that."""
    looks = customs.choice(plots, "front")
    is_true = (plots.hashes.uniform("true") < _TRUE_TO_STYLE) & (plots.uses <= Use.COURT)
    for kind in set(plots.boundaries):
        own = is_true & (plots.boundaries == kind)
        looks[own] = customs.choice(plots.take(own), kind or "open")
    return looks


def _outlines(
    plots: LandPlots, source: PlotSource, has_front: Bools, has_back: Bools
) -> tuple[Geometries, Ints, Bools]:
    """The lines to build, the plot of each, and whether it is before the house."""
    starts, ends, plot = _pieces(shrunk(plots.plots, plots.hashes.uniform("inset", *_INSETS)))
    inwards = 1j * np.exp(1j * np.angle(ends - starts))[:, None]
    along = starts[:, None] + (ends - starts)[:, None] * _PROBES
    inside = along + _INSIDE * inwards
    is_indoors = shapely.contains_xy(plots.outlines[plot, None], inside.real, inside.imag)
    # Most of a town house's outline lies under its own walls, and needs no more probing.
    is_open = ~is_indoors.all(axis=1)
    starts, ends, plot, along = starts[is_open], ends[is_open], plot[is_open], along[is_open]
    outside = shapely.STRtree(shapely.points(as_xy((along - _OUTSIDE * inwards[is_open]).ravel())))

    def are_front(places: Complexes, row: Ints) -> Bools:
        ahead = ((places - plots.doors[row]) / plots.aheads[row] - plots.middles[row]).real
        return np.asarray(ahead > 0)

    def are_built(places: Complexes, row: Ints) -> Bools:
        return np.where(are_front(places, row), has_front[row], has_back[row])

    def found(shapes: Geometries, reach: float = 0.0) -> Bools:
        probes = (
            outside.query(shapes, "dwithin", reach) if reach else outside.query(shapes, "contains")
        )
        return mask_of(probes[1], along.size).reshape(-1, 2)

    walls = source.buildings.buildings.outlines
    is_needless = found(walls) | is_indoors[is_open]
    is_needless |= found(source.barriers, _MAPPED_REACH)
    # Estates lie open to each other.
    on_street = found(source.ways.strips)
    is_needless |= (plots.uses[plot] == Use.ESTATE)[:, None] & ~on_street
    neighbour, probe = outside.query(plots.plots, "contains")
    builds = are_built(along.ravel()[probe], neighbour) & (plots.uses[neighbour] != Use.ESTATE)
    # A back fence is the higher, so it comes before a front one.
    ranks = plots.hashes.uniform("rank")
    theirs = ranks[neighbour] + ~are_front(along.ravel()[probe], neighbour)
    theirs = greatest(probe[builds], theirs[builds], along.size).reshape(-1, 2)
    is_front = are_front(starts, plot) & are_front(ends, plot)
    is_needless |= theirs > (ranks[plot] + ~are_front(along.T, plot)).T + 1e-9
    # On a corner, a town house has windows on the side street too, and no yard wall before them.
    side = np.flatnonzero(on_street.any(axis=1) & ~is_front & (plots.uses[plot] == Use.COURT))
    middles, sights = (starts + ends)[side] / 2, _IN_SIGHT * inwards[is_open][side, 0]
    rays = lines_between(as_xy(middles), as_xy(middles + sights))
    is_front[side] = shapely.intersects(rays, plots.outlines[plot[side]])
    kept = ~is_needless.all(axis=1) & np.where(is_front, has_front[plot], has_back[plot])
    starts, ends, plot, is_front = starts[kept], ends[kept], plot[kept], is_front[kept]
    is_new = (abs(starts - np.roll(ends, 1)) > 1e-6) | (
        np.diff(2 * plot + is_front, prepend=-1) != 0
    )
    lines = _joined(starts, ends, is_new)
    # Where two plots meet at a facade, a scrap of their border is left before it.
    short = np.flatnonzero(shapely.length(lines) < _SHORTEST_STUB)
    scraps = short[shapely.STRtree(lines[short]).query(walls, "dwithin", _INSIDE)[1]]
    kept = ~mask_of(scraps, len(lines))
    return lines[kept], plot[is_new][kept], is_front[is_new][kept]


def _pieces(polygons: Geometries) -> tuple[Complexes, Complexes, Ints]:
    first, last, polygon = walls_of(polygons)
    starts, runs = as_complex(first), as_complex(last - first)
    counts = np.ceil(abs(runs) / _PIECE).astype(np.int64)
    side, place = ragged(counts)
    steps = runs[side] / counts[side]
    return starts[side] + place * steps, starts[side] + (place + 1) * steps, polygon[side]


def _joined(starts: Complexes, ends: Complexes, is_new: Bools) -> Geometries:
    """A line for each run of pieces."""
    if not len(starts):
        return np.empty(0, object)
    piece, is_end = np.nonzero(np.column_stack([is_new, np.ones(len(starts), bool)]))
    points = as_xy(np.where(is_end, ends[piece], starts[piece]))
    lines = shapely.linestrings(points, indices=(np.cumsum(is_new) - 1)[piece])
    return np.asarray(shapely.simplify(lines, 0.03, preserve_topology=False))


def _returns(plots: LandPlots) -> tuple[Geometries, Ints]:
    """The lines from the sides of each house to its boundary, which close its back garden."""
    ends = [plots.middles.real + 1j * each.imag for each in (plots.plot_lows, plots.plot_highs)]
    across = lines_between(*(as_xy(plots.placed(each)) for each in ends))
    lines, row = lines_of(shapely.intersection(across, plots.yards))
    lengths = shapely.length(lines)
    kept = (lengths > _SHORTEST) & (lengths < _WIDEST_RETURN)
    kept &= ~shapely.covers(shapely.convex_hull(plots.outlines[row]), shapely.centroid(lines))
    return lines[kept], row[kept]


def _with_gates(barriers: Barriers, ways_in: Approaches) -> Barriers:
    gaps = ways_in.strips(_GATE_ROOM)
    way, row = shapely.STRtree(barriers.shapes).query(gaps, "intersects")
    crossing, pair = lines_of(shapely.intersection(barriers.shapes[row], gaps[way]))
    starts, ends = (shapely.get_coordinates(shapely.get_point(crossing, at)) for at in (0, -1))
    spans, approach = as_complex(ends - starts), ways_in.take(way[pair])
    # A boundary that runs along a way, or clips its corner, only stops there.
    is_across = abs((spans / approach.headings).imag) > approach.widths
    is_across &= abs(spans) < np.minimum(1.5 * approach.widths + 1, _WIDEST_GATE)
    of_wall = barriers.looks[row[pair]]
    looks = np.where(
        approach.is_drive,
        look_values("barriers", of_wall, "drive_gate", ""),
        look_values("barriers", of_wall, "gate", ""),
    ).astype(object)
    chosen = np.flatnonzero(is_across & (looks != ""))
    lines = lines_between(starts[chosen], ends[chosen])
    gates = Barriers.of(lines, looks[chosen]).take(apart(centres_of(lines), 1.0))
    pieces, line = lines_of(without_pairs(barriers.shapes, row, gaps[way]))
    cut = barriers.take(line).with_columns(shapes=pieces)
    # Between a path and a drive, a stub of hedge or wall looks like rubble.
    cut = cut.take(~np.isin(line, row) | (shapely.length(pieces) > _SHORTEST_STUB))
    return Barriers.concatenate([cut, gates])
