"""What a way's look needs of its tags and its surroundings, which a tile's share of the plan lacks."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...city.eras import Era
from ...geometry.arrays import Bools, Complexes, Ints, Objects, as_complex, best_of_groups, denoised
from ...geometry.graph import StreetClass
from ...geometry.shapes import points_at
from ...geometry.table import Table, column
from ..surface.neighbours import Neighbours
from .network import Network
from .pavings import UNSTATED, Paving, modern_paving, stated_paving, usual_pavings
from .steep_lanes import is_stairway


@dataclass(frozen=True, eq=False)
class WayTraits(Table):
    """A row for each of a network's ways."""

    classes: Ints = column([], np.int64)
    stated_pavings: Ints = column(UNSTATED, np.int64)
    modern_pavings: Ints = column(UNSTATED, np.int64)
    is_urban: Bools = column(False, bool)
    is_lit: Bools = column(True, bool)
    has_lane_lines: Bools = column(True, bool)
    is_stairway: Bools = column(False, bool)
    """A path that gets treads wherever it is steep."""
    names: Objects = column("", object)
    name_places: Complexes = column(np.nan, complex)
    """In a city that has no names, a place that all the ways of one street share, to draw one from."""

    def pavings(self, ways: Ints, eras: Ints) -> Ints:
        """The `Paving` of some ways' carriageways, each in its era."""
        stated, modern = self.stated_pavings[ways], self.modern_pavings[ways]
        usual = usual_pavings(eras, self.classes[ways], self.is_urban[ways])
        usual = np.where((eras == Era.MODERN) & (modern != UNSTATED), modern, usual)
        return np.where(stated == UNSTATED, usual, stated)


def way_traits(network: Network, neighbours: Neighbours) -> WayTraits:
    """Of a whole city's ways."""
    ways = network.ways
    if not len(ways):
        return WayTraits()
    tags, middles = ways.tags.tolist(), points_at(ways.lines, ways.lengths / 2)
    traits = WayTraits(
        ways.classes,
        np.array([stated_paving(each) for each in tags]),
        np.array([modern_paving(each) for each in tags]),
        neighbours.is_dense(middles),
        np.array([each.get("lit") != "no" for each in tags]),
        np.array(list(map(_has_lane_lines, tags, ways.classes.tolist(), ways.lanes.tolist()))),
        np.array([is_stairway(each) for each in tags]),
        ways.names,
    )
    if any(ways.names):
        return traits
    # An edge that belongs to no axis is a street by itself.
    axes = np.where(ways.axes < 0, -1 - np.arange(len(ways)), ways.axes)
    street = np.unique(axes, return_inverse=True)[1]
    westmost = best_of_groups(street, denoised(-shapely.bounds(ways.lines)[:, 0]))
    return traits.with_columns(name_places=as_complex(middles[westmost[street]]))


def _has_lane_lines(tags: dict[str, str], street_class: int, lanes: int) -> bool:
    """Where a map is silent, not a side street that is cobbled, or residential with no lane count."""
    if "lane_markings" in tags or street_class > StreetClass.STREET:
        return tags.get("lane_markings") != "no"
    is_cobbled = stated_paving(tags) in (Paving.SETTS, Paving.COBBLES)
    return not is_cobbled and (lanes > 0 or tags.get("highway") != "residential")
