"""All that is decided about a site before it is divided into faces: plan, heights and cover."""

from collections.abc import Callable

import numpy as np
import shapely

from ...city.city import City
from ...city.settings import Settings
from ..roads.junctions import plan_junctions
from ..roads.network import lay_out_network
from ..roads.outlines import RoadOutlines
from ..roads.profile import design_profile
from ..roads.sections import read_standard
from ..roads.strips import raised_strips
from ..surface.cells import EMPTY, Cell, Paint, Shapes
from ..surface.detail import LEVELS, Detail
from ..surface.kinds import LAWN, Surface
from ..surface.neighbours import Neighbours
from ..surface.subdivision import Mosaic, Ruling
from ..water.shores import site_water, soft_banks
from .cover import Cover
from .fields import EARTH, Parcels
from .layers import Greenery
from .relief import Relief, settle_water
from .stacking import Heights

STEEPEST_GROWN, STEEPEST_FOUND = 8.0, 25.0
"""Per cent. A planned street keeps to the first; real towns have streets as steep as the second."""
_MOST_GROUND_CELLS = 45_000
_MOTTLE_CELL = 50.0
"""Level grass gets vertices this far apart, only to carry its changes of colour."""
_ROAD_STEP = 0.7
"""A road's vertices on terrain, as a share of the ground's spacing."""


class Survey:
    """One city's site at one level of detail."""

    def __init__(self, city: City, settings: Settings, detail: Detail) -> None:
        self._city, self._settings, self.detail = city, settings, detail
        self.bounds = city.bounds(settings.roads.margin)
        self.neighbours = Neighbours(city.buildings, self.bounds)
        self._water = site_water(city, self.bounds)
        standard = read_standard(settings.roads.sections)
        side = 1 if settings.roads.driving_side == "left" else -1
        self.network = lay_out_network(
            city.streets, self._water, self.neighbours, standard, side, detail
        )
        self.junctions = plan_junctions(
            self.network, city.streets, self.neighbours, detail.quarter_steps
        )
        self.levels = np.union1d([0], self.network.ways.levels)
        self.heights = self._design_heights()

        is_plain = settings.roads.ground == "auto" and settings.buildings.style == "clay"
        self._ground = "paved" if is_plain else settings.roads.ground
        self._parcels = None
        if self._ground == "auto":
            self._parcels = Parcels(city, self.bounds, settings.random("fields"), detail.trim)

    def _design_heights(self) -> Heights:
        settings, network, water = self._settings, self.network, self._water
        is_generated = settings.terrain.hills > 0 and not settings.terrain.file
        terrain, water_levels = settle_water(self._city.terrain, water, self.bounds, is_generated)
        is_grown = settings.streets.method in ("lsystem", "morphogenesis")
        steepest = settings.roads.steepest or (STEEPEST_GROWN if is_grown else STEEPEST_FOUND)
        profile = design_profile(network, terrain, water, self.neighbours, steepest / 100)
        strips = raised_strips(network, self.junctions, profile, self.detail)
        kerb_height = network.standard.kerb_height if self.detail.trim else 0.0
        relief = Relief(terrain, network, profile)
        return Heights(network, profile, relief, strips, water, water_levels, kerb_height)

    def painter(self) -> Callable[[Cell], list[Paint]]:
        """What gives a cell's surfaces at each of the levels."""
        network, neighbours, detail = self.network, self.neighbours, self.detail
        banks = (
            soft_banks(self._water, network.roads, neighbours)
            if detail.small_things
            else self._water[:0]
        )
        cover = Cover(self._city, self._water, banks, neighbours, self._ground, detail)
        walls = Shapes(neighbours.outlines) if len(network.ways) else Shapes()
        levels = self.levels.tolist() if len(network.ways) else []
        outlines = [RoadOutlines(network, self.junctions, level, walls, detail) for level in levels]

        def paint(cell: Cell) -> list[Paint]:
            lowest, *upper = [each.paint(cell) for each in outlines] or [{}]
            return [lowest | cover.paint(cell, lowest.get(Surface.PAVEMENT, EMPTY)), *upper]

        return paint

    def ruling(self) -> Ruling:
        """The lines that give faces the vertices which their heights and colours need."""
        strips, parcels, detail = self.heights.strips, self._parcels, self.detail
        on_roads = Shapes(shapely.boundary(strips.outlines), strips.ribs)
        on_grass = Shapes(shapely.boundary(parcels.outlines)) if parcels else Shapes()
        if self._city.terrain is None:
            return Ruling(
                on_roads, on_grass, _MOTTLE_CELL if parcels and detail.trim else np.inf, np.inf
            )
        finest = np.sqrt(shapely.box(*self.bounds).area / _MOST_GROUND_CELLS)
        cell = detail.ground_cell * max(1.0, finest / LEVELS[0].ground_cell)
        return Ruling(on_roads, on_grass, cell, _ROAD_STEP * detail.ground_cell)

    def greenery(self, mosaic: Mosaic) -> Greenery:
        """How the mosaic's grass is coloured."""
        if self._parcels:
            return Greenery(self._parcels.numbers(mosaic.middles), self._parcels.tints)
        tint = EARTH if self._ground == "earth" else LAWN
        return Greenery(
            np.full(len(mosaic.faces), -1), lambda parcels, _: np.tile(tint, (len(parcels), 1))
        )
