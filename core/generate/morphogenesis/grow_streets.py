"""The stage that grows streets one settlement at a time."""

import math
from dataclasses import replace

import numpy as np

from ...city.city import City
from ...city.settings import Settings
from ...city.water_levels import settle_water
from ...errors import warn
from ...geometry.graph import StreetGraph
from ...geometry.raster import Raster
from ...geometry.shapes import overlap_of
from ...progress import Progress, silent
from ..land.land import Land, buildable_land
from ..land.site_files import site_georeference
from ..planar_graph import (
    GROWN,
    PlanarGraph,
    Segments,
    source_segments,
)
from ..regrowth import before_growth
from .bridging import build_bridge
from .finishing import at_age, finish, without_strays
from .history import Phase, read_history
from .origins import first_streets
from .populations import read_populations
from .preferences import Preferences
from .public_works import boulevard_line, build_work, ring_line
from .settlement import Settler
from .town import GrowingTown

_LEAST_ANGLE = np.radians(32)
"""Between tidy streets. At a sharper fork they overlap for longer than a house is wide."""
_FARTHEST = 2500.0
"""Metres from the origin to which a valley is worked out."""


def grow_by_settlements(city: City, settings: Settings, progress: Progress) -> City:
    """The city with streets grown by morphogenesis, ranked."""
    city = before_growth(city, settings)
    land = buildable_land(city, settings)
    segments = grow_segments(city.streets, land, settings, progress, _ground(city, land, settings))
    progress("Ranking the streets", 0.0)
    streets = finish(segments, city.streets, city.buildings.outlines, land, settings)
    first = int(segments["birth"][segments["source"] != GROWN].max(initial=segments["birth"].min()))
    streets = without_strays(at_age(streets, first, settings.morphogenesis.age), first)
    georeference = site_georeference(city, settings)
    return replace(city, streets=streets, water=land.water, georeference=georeference)


def _ground(city: City, land: Land, settings: Settings) -> Raster | None:
    """The terrain much as it will be built, with the valley that its water is given."""
    if city.terrain is None:
        return None
    bounds = overlap_of(city.terrain.grid.bounds, (-_FARTHEST, -_FARTHEST, _FARTHEST, _FARTHEST))
    is_generated = bool(settings.terrain.hills) and not settings.terrain.file
    return settle_water(city.terrain, land.water, bounds, True)[0] if is_generated else city.terrain


def grow_segments(
    source: StreetGraph,
    land: Land,
    settings: Settings,
    progress: Progress = silent,
    ground: Raster | None = None,
) -> Segments:
    """The model itself: straight segments, through every phase and work of the history."""
    steps, random = read_history(settings), settings.random("morphogenesis")
    rules = next(step.rules for step in steps if isinstance(step, Phase))
    if (source.levels >= 0).any():
        town = GrowingTown(PlanarGraph(source_segments(source)), len(source.nodes))
    else:
        town = first_streets(land, rules, settings.site.size, random)
    preferences = Preferences(
        land, ground, settings.morphogenesis.contours, read_populations(settings)
    )
    settler = Settler(town, land, random, preferences, _LEAST_ANGLE * settings.streets.tidy)
    birth, settled, wanted = (
        int(town.graph.segments["birth"].max()),
        0,
        settings.morphogenesis.settlements,
    )
    planning = settings.random("public works")
    bearing, boulevards = planning.uniform(0, np.pi), 0
    bridges = settings.morphogenesis.bridges
    due = {math.ceil(wanted * count / (bridges + 2)): count for count in range(1, bridges + 1)}
    for step in steps:
        if isinstance(step, Phase):
            for _ in range(step.settlements):
                progress("Growing the town", settled / wanted)
                if not settler.settle(step.rules, birth + 1):
                    break
                birth, settled = birth + 1, settled + 1
                if len(town.bridges) < due.get(settled, 0):
                    birth += build_bridge(town, preferences, birth + 1, step.rules.street_width)
            continue
        if step == "bridge":
            birth += 1
            if not build_bridge(town, preferences, birth, rules.street_width):
                warn("morphogenesis.history: there is no place for its bridge, so that is left out")
            continue
        boulevards += step == "boulevard"
        line = (
            ring_line(town.graph)
            if step == "ring"
            else boulevard_line(town.graph, boulevards, bearing, planning)
        )
        birth += 1
        if not build_work(town, line, land, birth):
            warn(f"morphogenesis: the town has no room for its {step} yet, so that is left out")
    if settled < wanted:
        warn(
            f"morphogenesis.settlements: there is room for only {settled} of {wanted}; "
            "for more, lower morphogenesis.spacing, or widen the window or the site"
        )
    if land.waters and 1 < bridges > len(town.bridges):
        warn(f"morphogenesis.bridges: there is a place for only {len(town.bridges)} of {bridges}")
    return town.graph.segments
