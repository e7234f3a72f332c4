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
from ...geometry.shapes import polygons_of
from ...io.garbage import no_garbage_collection
from ...progress import Progress
from .classifier import fitted_weights
from .clearance import measure_clearance
from .inference import classify, lay_network, street_probabilities
from .places import find_places
from .pruning import crosses
from .ranking import rank_streets
from .river import guess_river
from .skeleton import Skeleton, find_skeleton
from .transects import possible_streets, sample_transects


@no_garbage_collection()
def extract_streets(city: City, settings: Settings, progress: Progress) -> City:
    """The city with streets inferred from its footprints, ranked, and with its squares and parks."""
    outlines, options = city.buildings.outlines, settings.streets
    if options.river and not len(city.water):
        city = replace(city, water=_guessed_river(city))
    water = polygons_of(city.water)[0]
    skeleton = find_skeleton(outlines, water, options, progress)
    if not options.tidy:
        raw = skeleton.streets.take(~crosses(skeleton.streets.lines, shapely.STRtree(outlines)))
        return replace(city, streets=rank_streets(raw, settings, classify=True))
    progress("Choosing the streets", 0.0)
    # The whole skeleton, with a point in every cell, is too large to keep.
    skeleton = replace(
        skeleton, streets=possible_streets(skeleton, shapely.STRtree(outlines), options)
    )
    streets = _infer(skeleton, outlines, water, settings, progress)
    if not len(streets):
        warn(
            "there is no room for a street between the buildings; "
            "check source.metres_per_pixel, streets.narrowest, streets.setback and streets.outskirts"
        )
        return replace(city, streets=streets)
    progress("Finding squares and parks", 0.0)
    squares, parks = find_places(streets, outlines, water, skeleton)
    known = np.concatenate([city.squares, city.parks])
    return replace(
        city,
        streets=streets,
        squares=np.concatenate([city.squares, _apart_from(squares, known)]),
        parks=np.concatenate([city.parks, _apart_from(parks, known)]),
    )


def keep_streets(city: City, settings: Settings, progress: Progress) -> City:
    """The city with its own streets and their classes, given axes, traffic and clearance."""
    progress("Ranking the streets", 0.0)
    streets = measure_clearance(city.streets, city.buildings.outlines)
    return replace(city, streets=rank_streets(streets, settings, classify=False))


def _infer(
    skeleton: Skeleton,
    outlines: Geometries,
    water: Geometries,
    settings: Settings,
    progress: Progress,
) -> StreetGraph:
    if not len(skeleton.streets):
        return skeleton.streets
    transects = sample_transects(skeleton.streets, skeleton, outlines)
    chances = street_probabilities(transects, settings, fitted_weights())
    streets = lay_network(transects, chances, water, settings.streets.amount, progress)
    if not len(streets):
        return streets
    progress("Ranking the streets", 0.0)
    return classify(streets, transects, settings, fitted_weights())


def _guessed_river(city: City) -> Geometries:
    on_land = city.buildings.outlines[[not is_bridge(tags) for tags in city.buildings.tags]]
    river = guess_river(on_land) if len(on_land) else on_land
    if not len(river):
        warn("streets.river: no open band crosses the town, so there is no river")
    return river


def _apart_from(places: Geometries, known: Geometries) -> Geometries:
    """The places that are not, for the most part, ones that the source has already."""
    return places[~crosses(shapely.point_on_surface(places), shapely.STRtree(known))]
