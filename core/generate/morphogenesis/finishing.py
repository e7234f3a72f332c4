"""From grown segments to the city's street graph."""

import numpy as np
import shapely

from ...city.settings import Settings
from ...geometry.arrays import Complexes, Geometries, as_complex, as_xy, mask_of
from ...geometry.graph import USUAL_WIDTHS, StreetClass, StreetGraph
from ..land.land import Land
from ..planar_graph import (
    GROWN,
    Segments,
    segment_lines,
)
from ..streets.clearance import measure_clearance
from ..streets.ranking import rank_streets
from .curves import curved

_LEAST_OF_USUAL = 0.6
"""A street narrower than this share of its class's usual width falls to the class below."""
_NARROWEST = 2.5
_PLANNED_WIDTH = 21.0


def raw_graph(segments: Segments) -> StreetGraph:
    """An edge for each segment."""
    return StreetGraph(segment_lines(segments), births=segments["birth"])


def finish(
    segments: Segments, source: StreetGraph, standing: Geometries, land: Land, settings: Settings
) -> StreetGraph:
    """The source's streets, cut at their new junctions, and the grown ones with classes and bridges."""
    is_grown = segments["source"] == GROWN
    grown = segments[is_grown]
    kept = _cut_source(source, segments[~is_grown], np.concatenate([grown["start"], grown["end"]]))
    # Until the streets are ranked, the class marks what was planned and the width holds the breadth.
    new = raw_graph(grown).with_columns(
        classes=grown["kind"],
        widths=grown["breadth"],
    )
    streets = StreetGraph.concatenate([kept, new])
    is_new = np.arange(len(streets)) >= len(kept)
    if settings.streets.tidy:
        streets = curved(streets, is_new, settings.morphogenesis.winding, land)
    if len(standing):
        streets = measure_clearance(streets, standing)
    ranked = rank_streets(streets, settings, classify=True)
    planned = streets.classes == StreetClass.BOULEVARD
    # Ranking knows nothing of what was planned, which alone is a boulevard.
    classes = np.minimum(ranked.classes, StreetClass.AVENUE)
    widths = np.where(planned, _PLANNED_WIDTH, USUAL_WIDTHS[classes] * streets.widths)
    widths = np.maximum(np.fmin(widths, 2 * streets.least_clearance), _NARROWEST)
    fitting = np.searchsorted(_LEAST_OF_USUAL * USUAL_WIDTHS[:-1], widths, side="right") - 1
    classes = np.minimum(np.where(planned, StreetClass.BOULEVARD, classes), fitting)
    ranked = ranked.with_columns(
        classes=np.where(is_new, classes, streets.classes),
        widths=np.where(is_new, widths, streets.widths),
    )
    # A source knows its own bridges, but not those over water that the site adds.
    unbridged = is_new | settings.site.adds_water
    return StreetGraph.concatenate([ranked.take(~unbridged), land.bridged(ranked.take(unbridged))])


def at_age(streets: StreetGraph, first_birth: int, age: float) -> StreetGraph:
    """The streets that stood when that share of the steps since the first had been taken."""
    last = round(first_birth + age * (streets.births.max() - first_birth))
    return streets.take(streets.births <= max(last, first_birth))


def without_strays(streets: StreetGraph, first_birth: int) -> StreetGraph:
    """The pieces of the network that hold one of its first streets. Water can cut a work adrift."""
    pieces = streets.components()
    return streets.take(np.isin(pieces, pieces[streets.births <= first_birth]))


def _cut_source(source: StreetGraph, segments: Segments, junctions: Complexes) -> StreetGraph:
    """The source's edges as they were, but for those that a new street joins along their length."""
    segments = segments[np.argsort(segments["source"], kind="stable")]
    edge = segments["source"]
    joined = np.isin(segments["start"], junctions)
    joined &= ~np.isin(segments["start"], as_complex(source.nodes))
    is_cut = mask_of(edge[joined], len(source))
    if not is_cut.any():
        return source
    segments, joined, edge = (each[is_cut[edge]] for each in (segments, joined, edge))
    middles = shapely.points(as_xy((segments["start"] + segments["end"]) / 2))
    order = np.lexsort((shapely.line_locate_point(source.lines[edge], middles), edge))
    begins = joined[order] | (np.diff(edge, prepend=-1) != 0)
    points = as_xy(np.column_stack([segments["start"], segments["end"]])[order].ravel())
    lines = shapely.linestrings(points, indices=np.repeat(np.cumsum(begins) - 1, 2))
    pieces = source.take(edge[begins]).with_columns(lines=shapely.remove_repeated_points(lines))
    return StreetGraph.concatenate([source.take(~is_cut), pieces.with_controls_of(source)])
