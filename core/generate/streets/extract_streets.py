"""The stages that infer and rank streets."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City
from ...city.footprints.heights import is_bridge
from ...city.settings import Settings
from ...errors import warn
from ...geometry.arrays import Geometries
from ...geometry.graph import StreetGraph
from ...geometry.shapes import centres_of, polygons_of
from ...io.garbage import no_garbage_collection
from ...progress import Progress
from .barriers import railway_land
from .clearance import measure_clearance
from .completion import CONTEXT, are_near, completed, find_blanks
from .inference import streets_by_ants
from .learned.choice import learned_streets
from .learned.forecast import StreetForecast
from .learned.ridges import find_ridges
from .places import find_places
from .pruning import crosses
from .ranking import rank_streets
from .river import guess_river
from .skeleton import Skeleton, find_skeleton
from .transects import possible_streets


@no_garbage_collection()
def extract_streets(city: City, settings: Settings, progress: Progress) -> City:
    """The city with streets inferred from its footprints, ranked, and with its squares and parks."""
    outlines = city.buildings.outlines
    if settings.streets.river and not len(city.water):
        city = replace(city, water=_guessed_river(city))
    streets, skeleton = _infer(city, outlines, settings, progress)
    if not len(streets) and settings.streets.inference == "auto":
        by_ants = settings.updated({"streets.inference": "ants"})
        streets, skeleton = _infer(city, outlines, by_ants, progress)
    if not settings.streets.tidy:
        return replace(city, streets=streets)
    if not len(streets):
        warn(
            "there is no room for a street between the buildings; "
            "check source.metres_per_pixel, streets.narrowest, streets.setback and streets.outskirts"
        )
        return replace(city, streets=streets)
    progress("Finding squares and parks", 0.0)
    squares, parks = find_places(streets, outlines, _barriers(city), skeleton)
    known = np.concatenate([city.squares, city.parks])
    return replace(
        city,
        streets=streets,
        squares=np.concatenate([city.squares, _apart_from(squares, known)]),
        parks=np.concatenate([city.parks, _apart_from(parks, known)]),
    )


def keep_streets(city: City, settings: Settings, progress: Progress) -> City:
    """The city with its own streets and their classes, given axes, traffic and clearance.

    With the method `auto`, streets are inferred wherever a source's map is blank.
    """
    streets = city.streets
    # A finished city has been completed already, and the artist may have taken streets out of it.
    if settings.streets.method == "auto" and city.settings is None:
        streets = _with_blanks_filled(city, settings, progress)
    progress("Ranking the streets", 0.0)
    streets = measure_clearance(streets, city.buildings.outlines)
    return replace(city, streets=rank_streets(streets, settings, classify=False))


def _with_blanks_filled(city: City, settings: Settings, progress: Progress) -> StreetGraph:
    outlines = city.buildings.outlines
    blanks = find_blanks(city.streets, outlines)
    if not len(blanks):
        return city.streets
    around = outlines[are_near(centres_of(outlines), blanks, CONTEXT)]
    inferred = _infer(city, around, settings, progress)[0]
    streets = completed(city.streets, inferred, blanks, np.append(outlines, _barriers(city)))
    if len(streets) > len(city.streets):
        added = (streets.lengths.sum() - city.streets.lengths.sum()) / 1000
        warn(
            f"inferred {added:,.1f} km of streets for {len(blanks):,} buildings that the map leaves "
            "without any; streets.method=keep adds none"
        )
    return streets


def _infer(
    city: City, outlines: Geometries, settings: Settings, progress: Progress
) -> tuple[StreetGraph, Skeleton]:
    """Classed streets among some of the city's outlines, and the maps that they were drawn on."""
    options, barriers = settings.streets, _barriers(city)
    forecast = None
    if options.inference == "learned" or (options.inference == "auto" and options.tidy):
        forecast = StreetForecast(outlines, progress)
    # Only the skeleton can keep to a given setback.
    if forecast is None or options.setback:
        skeleton = find_skeleton(outlines, barriers, options, progress)
    else:
        skeleton = find_ridges(outlines, barriers, forecast, options, progress)
    buildings = shapely.STRtree(outlines)
    if not options.tidy:
        raw = skeleton.streets.take(~crosses(skeleton.streets.lines, buildings))
        return rank_streets(raw, settings, classify=True), skeleton
    progress("Choosing the streets", 0.0)
    # The whole skeleton, with a point in every cell, is too large to keep.
    skeleton = replace(skeleton, streets=possible_streets(skeleton, buildings, options))
    if not len(skeleton.streets):
        return skeleton.streets, skeleton
    if forecast is None:
        streets = streets_by_ants(skeleton, outlines, barriers, settings, progress)
    else:
        streets = learned_streets(
            skeleton, forecast, outlines, barriers, city.terrain, settings, progress
        )
    # A railway is crossed on the level.
    is_bridged = crosses(streets.lines, shapely.STRtree(polygons_of(city.water)[0]))
    return streets.with_columns(levels=is_bridged), skeleton


def _barriers(city: City) -> Geometries:
    return np.concatenate([polygons_of(city.water)[0], railway_land(city)])


def _guessed_river(city: City) -> Geometries:
    on_land = city.buildings.outlines[[not is_bridge(tags) for tags in city.buildings.tags]]
    river = guess_river(on_land) if len(on_land) else on_land
    if not len(river):
        warn("streets.river: no open band crosses the town, so there is no river")
    return river


def _apart_from(places: Geometries, known: Geometries) -> Geometries:
    """The places that are not, for the most part, ones that the source has already."""
    return places[~crosses(shapely.point_on_surface(places), shapely.STRtree(known))]
