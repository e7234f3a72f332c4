"""How well a settlement likes each free place: for its neighbours, and for the lie of the land.

The paper's potential knows only streets. A preference first picks a few of the free places, at random
but in proportion to the exponential of their scores; the lowest potential among those then wins.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from scipy import ndimage

from ...geometry.arrays import Bools, Complexes, Floats, as_xy
from ...geometry.raster import Raster
from ..land.land import Land
from ..planar_graph import PlanarGraph
from .populations import SITES, Population

EASY_GRADE = 0.05
"""Rise over run that a laden cart takes. A street's cost grows with the square of its grade over this."""
_NEIGHBOURHOOD, _WATERSIDE, _VALLEY_WIDTH = 70.0, 120.0, 150.0
"""Metres over which neighbours count, water attracts, and ground is compared to find valleys."""
_BRIDGEHEAD = 25.0
"""Metres from a new bridge for each point of score that a place loses."""
_UNCLAIMED = 0.05
"""Neighbours, by weight, below which land belongs to nobody."""
_OWN_KIND, _OTHERS, _SITE, _CONTOURS, _VALLEYS = 8.0, 4.0, 4.0, 3.0, 1.5
"""The weights of the scores. Its own kind outweighs what it likes, so that a population forms a quarter."""


@dataclass(eq=False)
class Preferences:
    """The land, and who has settled where."""

    land: Land
    ground: Raster | None = None
    contours: float = 0.0
    populations: list[Population] = field(default_factory=list)
    homes: list[tuple[complex, int]] = field(default_factory=list)
    """Each settlement's place, and the number of its population."""
    bridgeheads: list[complex] = field(default_factory=list)
    """The far end of a new bridge, once for each of the next settlements that it is to draw."""

    @property
    def follows_land(self) -> bool:
        """Whether slopes count."""
        return self.ground is not None and self.contours > 0

    @property
    def are_felt(self) -> bool:
        """Without any, growth is the paper's."""
        return self.follows_land or bool(self.populations or self.bridgeheads)

    def note_settled(self, place: complex) -> None:
        """Move on to the next settlement."""
        del self.bridgeheads[-1:]
        if self.populations:
            self.homes.append((place, self.next_population()))

    def next_population(self) -> int:
        """The one that is furthest behind its share."""
        counts = np.bincount([who for _, who in self.homes], minlength=len(self.populations))
        return int(np.argmin((counts + 0.5) / [each.share for each in self.populations]))

    def scores(self, graph: PlanarGraph, places: Complexes) -> Floats:
        """For the population whose turn it is."""
        scores = self._social(places) if self.populations else np.zeros(len(places))
        if self.bridgeheads:
            scores -= abs(places - self.bridgeheads[-1]) / _BRIDGEHEAD
        if self.follows_land:
            grades = self.grades(places, _nearest_street_points(graph, places))
            steepness = np.log1p((grades / EASY_GRADE) ** 2)
            hollows = self._hollows.sample(as_xy(places))
            if (
                self.populations
                and self.populations[self.next_population()].feelings.get("heights") == 1
            ):
                hollows = -hollows
            scores += self.contours * (_VALLEYS * hollows - _CONTOURS * steepness)
        return scores

    def accepts(self, place: complex, targets: Complexes, random: np.random.Generator) -> Bools:
        """Which of the links that a settlement does not need are gentle enough to be worth building."""
        if not self.follows_land:
            return np.ones(len(targets), bool)
        grades = self.grades(np.full(len(targets), place), targets)
        return (
            random.random(len(targets)) < (1 + (grades / (2 * EASY_GRADE)) ** 4) ** -self.contours
        )

    def grades(self, starts: Complexes, ends: Complexes) -> Floats:
        """The climb and descent of each straight street, over its length."""
        stations = starts[:, None] + (ends - starts)[:, None] * np.linspace(0, 1, 4)
        heights = self._heights(stations.ravel()).reshape(stations.shape)
        return np.asarray(np.abs(np.diff(heights)).sum(axis=1) / np.maximum(abs(ends - starts), 1))

    def _heights(self, places: Complexes) -> Floats:
        return np.zeros(len(places)) if self.ground is None else self.ground.sample(as_xy(places))

    @cached_property
    def _hollows(self) -> Raster:
        """How far the ground lies below that around it, in standard deviations, up to one."""
        assert self.ground is not None
        heights, grid = self.ground.values.astype(float), self.ground.grid
        depths = ndimage.gaussian_filter(heights, _VALLEY_WIDTH / grid.cell) - heights
        return Raster(np.clip(depths / max(depths.std(), 1.0), -1, 1), grid)

    def _social(self, places: Complexes) -> Floats:
        own = self.next_population()
        feelings = self.populations[own].feelings
        weights = _OTHERS * np.array([feelings.get(each.name, 0) for each in self.populations])
        weights[own] = _OWN_KIND * feelings.get(self.populations[own].name, 1)
        homes = np.array([place for place, _ in self.homes], complex)
        nearness = np.exp(-((abs(places[:, None] - homes) / _NEIGHBOURHOOD) ** 2))
        felt = nearness @ weights[[who for _, who in self.homes]]
        scores = felt / (nearness.sum(axis=1) + _UNCLAIMED)
        for site in SITES:
            if site in feelings:
                scores += _SITE * feelings[site] * self._presence(site, places)
        return np.asarray(scores)

    def _presence(self, site: str, places: Complexes) -> Floats:
        """From 0 to 1, how high each place is among them all, or how near the water."""
        if site == "heights":
            heights = self._heights(places)
            return np.asarray((heights - heights.min()) / max(np.ptp(heights), 1.0))
        if not self.land.waters:
            return np.zeros(len(places))
        away = shapely.distance(self._shores, shapely.points(as_xy(places)))
        return np.asarray(np.exp(-away / _WATERSIDE))

    @cached_property
    def _shores(self) -> shapely.Geometry:
        return shapely.simplify(shapely.MultiPolygon(self.land.waters), _WATERSIDE / 10)


def _nearest_street_points(graph: PlanarGraph, places: Complexes) -> Complexes:
    along, distances = graph.projections(places)
    edge = distances.argmin(axis=1)
    shares = (along[np.arange(len(places)), edge] / graph.lengths[edge]).clip(0, 1)
    starts, ends = graph.segments["start"][edge], graph.segments["end"][edge]
    return np.asarray(starts + (ends - starts) * shares)
