"""Straight links where the skeleton has none: over open country, and bridges over water."""

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree, QhullError

from ..arrays import Floats, Geometries, Ints, unit
from ..graph import StreetGraph
from .clearance import ClearanceMap
from .pruning import crosses

LINK_MARGIN = 3.0
"""Metres that a link keeps from any building."""
OPEN_MIDDLE = 1.2
"""A link crosses open ground if its middle is this many times clearer than its ends."""
BRIDGE_SPACING = 120.0
"""Metres between bridges over a canal."""
SPACING_PER_SPAN = 1.5
"""Wider water has them further apart, by this many spans."""
WIDEST_BOULEVARD = 55.0
"""Metres between two frontage roads under which side streets go straight across."""
WORST_SKEW = np.radians(35)
"""A street that turns by more than this onto a link does not lead to it."""


def find_crossings(
    streets: StreetGraph, clearance: ClearanceMap, buildings: shapely.STRtree, water: Geometries
) -> StreetGraph:
    """Every clear link between neighbouring nodes across open ground. Those over water are bridges."""
    pairs = _neighbours(streets.nodes)
    tips = streets.nodes[pairs]
    pieces = np.zeros(len(streets.nodes), int)
    pieces[streets.ends] = streets.components()[:, None]
    middles, ends = clearance.at(tips.mean(axis=1)), clearance.at(tips).max(axis=1)
    apart = (pieces[pairs[:, 0]] != pieces[pairs[:, 1]]) & (middles > LINK_MARGIN)
    lines = shapely.linestrings(tips)
    wet = crosses(lines, shapely.STRtree(shapely.get_parts(water))) if len(water) else False
    wanted = np.flatnonzero(apart | wet | (middles > OPEN_MIDDLE * ends + LINK_MARGIN))
    links = StreetGraph(lines).with_columns(levels=wet).take(wanted)
    return clearance.measure(links.take(~crosses(links.lines, buildings, LINK_MARGIN)))


def _neighbours(points: Floats) -> Ints:
    """The sides (L, 2) of the points' Delaunay triangles, which never cross."""
    try:
        starts, others = Delaunay(points - points.mean(axis=0)).vertex_neighbor_vertices
    except QhullError:
        # The points are on one line, and in order along it.
        return np.column_stack([np.arange(len(points) - 1), np.arange(1, len(points))])
    pairs = np.column_stack([np.repeat(np.arange(len(points)), np.diff(starts)), others])
    return np.asarray(pairs[pairs[:, 0] < pairs[:, 1]])


def choose_crossings(links: StreetGraph, streets: StreetGraph, water: Geometries) -> Ints:
    """The links that the given streets lead to: over a boulevard, and well apart over water."""
    if not len(links) or not len(streets):
        return np.empty(0, int)
    leads = _leads(links, streets)
    straight_over = (
        (links.levels == 0) & (links.lengths < WIDEST_BOULEVARD) & (leads > 0).all(axis=1)
    )
    merits = np.where(links.levels > 0, leads.sum(axis=1), 0) / links.lengths
    all_water = shapely.union_all(water)
    middles = links.nodes[links.ends].mean(axis=1)
    bridges: list[int] = []
    for link in np.argsort(-merits)[: np.count_nonzero(merits)]:
        nearest = np.hypot(*(middles[bridges] - middles[link]).T).min(initial=np.inf)
        far_enough = nearest > BRIDGE_SPACING + SPACING_PER_SPAN * links.lengths[link]
        if far_enough and _spans(links.lines[link], all_water):
            bridges.append(link)
    return np.append(np.flatnonzero(straight_over), bridges).astype(int)


def _leads(links: StreetGraph, streets: StreetGraph) -> Floats:
    """How long and how straight a street runs up to each end (L, 2) of the links; 0 if none does."""
    tips = links.nodes[links.ends]
    outward = unit(tips - tips[:, ::-1]).reshape(-1, 2)
    gaps, arms = KDTree(streets.nodes[streets.ends.ravel()]).query(tips.reshape(-1, 2), 4)
    arms = np.minimum(arms, 2 * len(streets) - 1)
    cosines = (streets.headings(BRIDGE_SPACING / 4)[arms] * outward[:, None]).sum(axis=-1)
    leads = np.maximum(cosines - np.cos(WORST_SKEW), 0) * np.sqrt(streets.lengths[arms // 2])
    return np.asarray(np.where(gaps == 0, leads, 0).max(axis=1).reshape(-1, 2))


def _spans(line: shapely.Geometry, water: shapely.Geometry) -> bool:
    """Whether a line goes from bank to bank, and neither along the shore nor over a pond."""
    length = line.intersection(water).length
    around = line.buffer(max(length, BRIDGE_SPACING / 4), cap_style="flat")
    banks = shapely.get_parts(around.difference(water))
    start, end = (shapely.intersects(banks, shapely.get_point(line, tip)) for tip in (0, -1))
    return not (start & end).any()
