import numpy as np
import pytest
import shapely

from citywright.core.city.settings import Settings
from citywright.core.generate.streets.ranking import rank_streets
from citywright.core.geometry.graph import USUAL_WIDTHS, StreetClass, StreetGraph
from support.plans import lattice


@pytest.mark.parametrize("ants", ["counted", "colony"])
def test_each_line_of_a_grid_is_one_axis_of_one_class(ants):
    streets = rank_streets(lattice(9), Settings().updated({"streets.ants": ants}), classify=True)
    middles = streets.nodes[streets.ends].mean(axis=1)
    inner = ((middles > 0) & (middles < 800)).all(axis=1)
    assert np.unique(streets.axes[inner], return_counts=True)[1].tolist() == [8] * 14
    assert len(set(zip(streets.axes, streets.classes, strict=True))) == len(set(streets.axes))
    assert len(set(streets.classes)) >= 3
    assert (streets.widths == USUAL_WIDTHS[streets.classes]).all()


def test_the_only_road_between_two_towns_carries_half_of_all_journeys():
    town = lattice(4)
    other = town.with_columns(
        lines=shapely.transform(town.lines, lambda xy: xy + np.array([900, 0]))
    )
    road = StreetGraph(shapely.linestrings([[(300, 100), (900, 100)]]))
    streets = rank_streets(StreetGraph.concatenate([road, town, other]), Settings(), classify=True)
    assert streets.traffic[0] == pytest.approx(16 * 16 / (32 * 31 / 2))
    assert streets.classes[0] == streets.classes.max() >= StreetClass.AVENUE


def test_a_pinch_narrows_its_own_edge_and_not_the_whole_avenue():
    streets = lattice(7)
    pinch = int(shapely.distance(streets.lines, shapely.Point(350, 300)).argmin())
    room = np.where(np.arange(len(streets)) == pinch, 2.0, 10.0)
    streets = rank_streets(streets.with_columns(least_clearance=room), Settings(), classify=True)
    assert streets.widths[pinch] == 4
    assert np.delete(streets.widths, pinch).min() > 4
    assert (streets.widths <= 2 * room).all()


@pytest.mark.parametrize("corners", [[(0, 0), (9, 0)], [(0, 0), (9, 0), (9, 9), (0, 0)]])
def test_a_single_street_or_ring_is_ranked(corners):
    streets = rank_streets(StreetGraph(shapely.linestrings([corners])), Settings(), classify=True)
    assert streets.axes.tolist() == [0]
    assert 0 <= streets.traffic[0] <= 1
