"""What is guessed for the whole city where the map is silent: parks, squares, farms and roads out."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..city.city import City
from ..city.displaced import streets_as_built
from ..city.eras import Eras
from ..city.roads_out import roads_out
from ..city.settings import Settings
from ..geometry.arrays import Geometries
from ..geometry.graph import StreetGraph
from .country.farms import farm_sites, farmsteads, free_sites
from .country.plan import CountryPlan
from .ground.groundwork import Patches
from .ground.unmapped_town import is_cut_out
from .plots.fitting import Places
from .plots.layout import Landscaping
from .plots.open_spaces import OpenSpaces
from .plots.parks import design_park
from .plots.squares import design_square


@dataclass(frozen=True, eq=False)
class GuessSource:
    """All that those are planned from. What is None is switched off."""

    roads_out: StreetGraph = field(default_factory=StreetGraph)
    open_spaces: OpenSpaces | None = None
    farms: Places | None = None
    eras: Eras = field(default_factory=Eras)
    settings: Settings = field(default_factory=Settings)

    @classmethod
    def of(cls, city: City, settings: Settings) -> GuessSource:
        """Picked from a city and its settings. A massing model has none of them."""
        if settings.buildings.style == "clay" or not len(city.buildings):
            return cls()
        wanted, bounds, farms = settings.plots, city.ground_bounds(settings), None
        roads = (
            roads_out(city, streets_as_built(city), bounds) if wanted.roads_out else StreetGraph()
        )
        if wanted.country and settings.roads.ground == "auto":
            taken = city.buildings.outlines, city.streets.lines, city.water, city.parks, roads.lines
            taken_areas = np.concatenate([*taken, city.features.shapes])
            sites = farm_sites(roads.lines[:0] if is_cut_out(city) else roads.lines, settings)
            farms = free_sites(sites, taken_areas, city.terrain, bounds)
        has_spaces = wanted.open_spaces and len(city.parks) + len(city.squares)
        spaces = OpenSpaces.of(city, settings) if has_spaces else None
        own = settings.only("seed", "buildings.region")
        return cls(roads, spaces, farms, Eras.of(city.edits, settings), own)


@dataclass(frozen=True, eq=False)
class Guesses:
    """What is to stand on the site, and the paving and ponds that it must be laid with."""

    open_spaces: Landscaping | None
    country: CountryPlan | None
    patches: Patches
    ponds: Geometries


def plan_guesses(source: GuessSource) -> Guesses:
    """Design each park, square and farm."""
    designs, spaces, country = [], source.open_spaces, None
    if spaces is not None:
        designs += [design_park(each, spaces) for each in spaces.parks]
        designs += [design_square(each, spaces) for each in spaces.squares]
    patches = [each.patches for each in designs]
    if source.farms is not None:
        farms, yards = farmsteads(source.farms, source.eras, source.settings)
        country = CountryPlan(source.settings, farms)
        patches.append(yards)
    return Guesses(
        Landscaping.concatenate(each.layout for each in designs) if designs else None,
        country,
        Patches.concatenate(patches),
        np.concatenate([np.empty(0, object), *(each.ponds for each in designs)]),
    )
