"""Making lots follow edited streets, while the rest of the town stays as it is."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City
from ...city.editing import without_buildings
from ...city.junction_room import roundabout_radius
from ...city.roadway import right_of_way, street_bands
from ...city.settings import Settings
from ...geometry.arrays import Bools, Geometries, mask_of
from ...geometry.graph import StreetGraph
from ...geometry.shapes import polygons_of
from ...io.saved_shapes import as_saved
from ...progress import Progress
from ..land.land import joinable
from .clipping import clipped
from .fill_blocks import wants_lots
from .infill import BlockPlan, Relaying, build_lots, is_generated, joined, may_be_built
from .zoning import nearest_streets

_UNMOVED = 0.12
"""Metres. Streets come back from Blender in single precision, and their round ends are polygons."""
_ADJOINING = 1.5
"""Metres from a road within which a lot is along it."""
_LEAST_OPEN_SPACE = 50.0
"""Square metres of a park or square that are worth keeping when a street has cut it."""
_BLOCK_REACH = 200.0
"""Metres about an edit that hold the whole of a usual block, and of the longest frontage."""

_SHAPING = ("classes", "widths", "levels", "one_way", "start_controls", "end_controls")
"""The columns that decide, with its line, what ground a street takes."""


def refill_blocks(
    city: City,
    earlier_streets: StreetGraph,
    settings: Settings,
    progress: Progress,
    held: Bools | None = None,
) -> City:
    """The city with new lots and buildings along the streets that differ from the earlier ones.

    Every other lot and building is kept as it is. One that came from a source, or is `held`, always is.
    """
    progress("Marking out lots", 0.0)
    before, after = _near_changes(earlier_streets, city.streets)
    gone, new = _only_in(before, after), _only_in(after, before)
    near = shapely.buffer(np.concatenate([gone, new]), _ADJOINING, quad_segs=2)
    if not len(near):
        return city
    held = np.zeros(len(city.buildings), bool) if held is None else held
    stale = touching(city.lots, near) & ~_under(city, held)
    razed = is_generated(city.buildings) & ~held
    grown = city.buildings.outlines[razed]
    razed[razed] = touching(shapely.point_on_surface(grown), city.lots[stale]) | touching(
        grown, new
    )
    cleared = replace(
        without_buildings(city, np.flatnonzero(razed)),
        lots=cut_by(city.lots[~stale], new),
        squares=cut_by(city.squares, new),
        parks=cut_by(city.parks, new),
    )
    if not wants_lots(city, settings):
        return cleared
    # A lot on a corner fronts an unchanged street too.
    near = np.concatenate([near, shapely.buffer(city.lots[stale], _ADJOINING, quad_segs=2)])
    return _built_on(cleared, near[:0], near, Relaying(earlier_streets, held), settings, progress)


def relay_lots(
    city: City,
    razed: Bools,
    areas: Geometries,
    relaying: Relaying,
    settings: Settings,
    progress: Progress,
) -> City:
    """The city less the `razed` buildings, and with the painted forms on the free land in some areas."""
    razed = razed & ~relaying.held
    stale = _under(city, razed)
    cleared = replace(without_buildings(city, np.flatnonzero(razed)), lots=city.lots[~stale])
    freed = shapely.buffer(city.lots[stale], _ADJOINING, quad_segs=2)
    return _built_on(cleared, areas, freed, relaying, settings, progress)


def _built_on(
    city: City,
    painted: Geometries,
    freed: Geometries,
    relaying: Relaying,
    settings: Settings,
    progress: Progress,
) -> City:
    """With each painted form where it is painted, and then the usual ones along the freed land."""
    around = _around(city, np.concatenate([painted, freed]))
    if not (around.streets.levels >= 0).any():
        return city
    block_plan = BlockPlan(around, settings, relaying.generated_streets)
    for form in (*relaying.forms, ""):
        plots = block_plan.plots(settings, form)
        if relaying.forms_at is not None:
            plots = plots.take(relaying.forms_at(plots.middles) == form)
        if form:
            plots = plots.take(
                joinable(around.streets)[nearest_streets(around.streets, plots.doors)]
            )
        else:
            plots = plots.take(touching(plots.doors, freed))
            plots = plots.take(may_be_built(plots, city, settings))
        if len(plots):
            built = build_lots(around, block_plan, plots, settings, progress)
            city, around = joined(city, built), joined(around, built)
    return city


def _around(city: City, areas: Geometries) -> City:
    """Only so much of the city as new lots in some areas depend on."""
    boxes = shapely.box(*(shapely.bounds(areas) + _BLOCK_REACH * np.array([-1, -1, 1, 1])).T)

    def near(shapes: Geometries) -> Bools:
        return mask_of(shapely.STRtree(boxes).query(shapes)[0], len(shapes))

    buildings = city.buildings.take(near(city.buildings.outlines))
    # As saved, or the last digits would give other lots in a city that was opened again.
    water, squares, parks, lots = (
        as_saved(each[near(each)]) for each in (city.water, city.squares, city.parks, city.lots)
    )
    return City(
        buildings.with_columns(outlines=as_saved(buildings.outlines)),
        streets=city.streets.take(near(city.streets.lines)),
        water=water,
        squares=squares,
        parks=parks,
        lots=lots,
    )


def _under(city: City, buildings: Bools) -> Bools:
    """Which lots some buildings stand on."""
    return touching(city.lots, shapely.point_on_surface(city.buildings.outlines[buildings]))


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


def touching(shapes: Geometries, others: Geometries) -> Bools:
    """Which shapes meet any of the others."""
    return mask_of(shapely.STRtree(others).query(shapes, "intersects")[0], len(shapes))


def cut_by(areas: Geometries, roads: Geometries) -> Geometries:
    """The areas less the roads, without the scraps that this leaves."""
    crossed = touching(areas, roads)
    pieces = polygons_of(clipped(areas[crossed], roads))[0]
    return np.concatenate([areas[~crossed], pieces[shapely.area(pieces) >= _LEAST_OPEN_SPACE]])
