"""Making lots follow edited streets, while the rest of the town stays as it is."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City
from ...city.junction_room import roundabout_radius
from ...city.roadway import right_of_way, street_bands
from ...city.settings import Settings
from ...geometry.arrays import Bools, Geometries, mask_of
from ...geometry.graph import StreetGraph
from ...geometry.shapes import polygons_of
from ...progress import Progress
from .clipping import clipped
from .fill_blocks import wants_lots
from .infill import BlockPlan, build_lots, is_generated

_UNMOVED = 0.12
"""Metres. Streets come back from Blender in single precision, and their round ends are polygons."""
_ADJOINING = 1.5
"""Metres from a road within which a lot is along it."""
_LEAST_OPEN_SPACE = 50.0
"""Square metres of a park or square that are worth keeping when a street has cut it."""

_SHAPING = ("classes", "widths", "levels", "one_way", "start_controls", "end_controls")
"""The columns that decide, with its line, what ground a street takes."""


def refill_blocks(
    city: City, earlier_streets: StreetGraph, settings: Settings, progress: Progress
) -> City:
    """The city with new lots and buildings along the streets that differ from the earlier ones.

    Every other lot and building is kept as it is. A building that came from a source always is.
    """
    progress("Marking out lots", 0.0)
    before, after = _near_changes(earlier_streets, city.streets)
    gone, new = _only_in(before, after), _only_in(after, before)
    near = shapely.buffer(np.concatenate([gone, new]), _ADJOINING, quad_segs=2)
    if not len(near):
        return city
    stale = _touching(city.lots, near)
    buildings = city.buildings
    razed = np.array(is_generated(buildings))
    grown = buildings.outlines[razed]
    razed[razed] = _touching(shapely.point_on_surface(grown), city.lots[stale]) | _touching(
        grown, new
    )
    cleared = replace(
        city,
        buildings=buildings.take(~razed),
        parts=city.parts.take(~np.isin(city.parts.ids, buildings.ids[razed])),
        lots=city.lots[~stale],
        squares=_cut_by(city.squares, new),
        parks=_cut_by(city.parks, new),
    )
    if not wants_lots(city, settings):
        return cleared
    # A lot on a corner fronts an unchanged street too.
    near = np.concatenate([near, shapely.buffer(city.lots[stale], _ADJOINING, quad_segs=2)])
    return build_lots(cleared, BlockPlan(city, settings), settings, progress, near=near)


def _near_changes(before: StreetGraph, after: StreetGraph) -> tuple[StreetGraph, StreetGraph]:
    """Of each graph, the edges that the other lacks and all whose road could meet theirs."""
    both = StreetGraph.concatenate([before, after])
    columns = (getattr(both, name).tolist() for name in _SHAPING)
    rows = list(zip(shapely.to_wkb(both.lines), *columns, strict=True))
    shared = set(rows[: len(before)]) & set(rows[len(before) :])
    changed = both.lines[np.array([row not in shared for row in rows], bool)]
    reach = 2 * float(roundabout_radius(both.widths).max(initial=0))
    is_near = mask_of(shapely.STRtree(both.lines).query(changed, "dwithin", reach)[1], len(both))
    return before.take(is_near[: len(before)]), after.take(is_near[len(before) :])


def _only_in(streets: StreetGraph, others: StreetGraph) -> Geometries:
    """The road surfaces of one graph that the other lacks, however either is divided into edges."""
    surfaces, other_surfaces = right_of_way(streets), right_of_way(others)
    left = surfaces[~np.isin(shapely.to_wkb(surfaces), shapely.to_wkb(other_surfaces))]
    cores = shapely.buffer(left, -_UNMOVED)
    differs = ~shapely.is_empty(clipped(cores, other_surfaces))
    reclassed = _reclassed(streets, others)
    return np.concatenate([left[differs], street_bands(streets.take(reclassed), quarter_steps=8)])


def _reclassed(streets: StreetGraph, others: StreetGraph) -> Bools:
    middles = shapely.line_interpolate_point(streets.lines, 0.5, normalized=True)
    edge, other = shapely.STRtree(others.lines).query(middles, "dwithin", _UNMOVED)
    alike = streets.classes[edge] == others.classes[other]
    alike &= streets.levels[edge] == others.levels[other]
    return mask_of(edge, len(streets)) & ~mask_of(edge[alike], len(streets))


def _touching(shapes: Geometries, others: Geometries) -> Bools:
    return mask_of(shapely.STRtree(others).query(shapes, "intersects")[0], len(shapes))


def _cut_by(areas: Geometries, roads: Geometries) -> Geometries:
    crossed = _touching(areas, roads)
    pieces = polygons_of(clipped(areas[crossed], roads))[0]
    return np.concatenate([areas[~crossed], pieces[shapely.area(pieces) >= _LEAST_OPEN_SPACE]])
