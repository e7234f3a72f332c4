"""The stage that grows streets one settlement at a time."""

from dataclasses import replace

import numpy as np

from ...city.city import City
from ...city.settings import Settings
from ...errors import warn
from ...geometry.graph import StreetGraph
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
from .finishing import at_age, finish, without_strays
from .history import Phase, read_history
from .origins import first_streets
from .public_works import boulevard_line, build_work, ring_line
from .settlement import Settler
from .town import GrowingTown

_LEAST_ANGLE = np.radians(32)
"""Between tidy streets. At a sharper fork they overlap for longer than a house is wide."""


def grow_by_settlements(city: City, settings: Settings, progress: Progress) -> City:
    """The city with streets grown by morphogenesis, ranked."""
    city = before_growth(city, settings)
    land = buildable_land(city, settings)
    segments = grow_segments(city.streets, land, settings, progress)
    progress("Ranking the streets", 0.0)
    streets = finish(segments, city.streets, city.buildings.outlines, land, settings)
    first = int(segments["birth"][segments["source"] != GROWN].max(initial=segments["birth"].min()))
    streets = without_strays(at_age(streets, first, settings.morphogenesis.age), first)
    georeference = site_georeference(city, settings)
    return replace(city, streets=streets, water=land.water, georeference=georeference)


def grow_segments(
    source: StreetGraph, land: Land, settings: Settings, progress: Progress = silent
) -> Segments:
    """The model itself: straight segments, through every phase and work of the history."""
    steps, random = read_history(settings), settings.random("morphogenesis")
    rules = next(step.rules for step in steps if isinstance(step, Phase))
    if (source.levels >= 0).any():
        town = GrowingTown(PlanarGraph(source_segments(source)), len(source.nodes))
    else:
        town = first_streets(land, rules, settings.site.size, random)
    settler = Settler(town, land, random, _LEAST_ANGLE * settings.streets.tidy)
    birth, settled, wanted = (
        int(town.graph.segments["birth"].max()),
        0,
        settings.morphogenesis.settlements,
    )
    planning = settings.random("public works")
    bearing, boulevards = planning.uniform(0, np.pi), 0
    for step in steps:
        if isinstance(step, Phase):
            for _ in range(step.settlements):
                progress("Growing the town", settled / wanted)
                if not settler.settle(step.rules, birth + 1):
                    break
                birth, settled = birth + 1, settled + 1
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
    return town.graph.segments
