import numpy as np
import pytest
import shapely

from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.generate.streets.routes import find_routes
from citywright.core.geometry.graph import StreetGraph
from support.plans import lattice


def alley_and_avenue():
    corners = [[(0, 0), (100, 0)], [(100, 0), (100, 50), (0, 50), (0, 0)]]
    lines = np.array([shapely.LineString(line) for line in corners])
    return StreetGraph(lines).with_columns(least_clearance=[1.5, 12.0])


def test_the_walker_takes_the_alley_and_the_wide_route_goes_round():
    routes = find_routes(alley_and_avenue(), (-5, 10), (105, 10), Settings())
    assert routes.walker.coords[:] == [(0, 10), (0, 0), (100, 0), (100, 10)]
    assert routes.wide.coords[:] == [(0, 10), (0, 50), (100, 50), (100, 10)]


@pytest.mark.parametrize(("narrowest", "length"), [(2, 120), (4, 180)])
def test_with_no_preference_only_the_threshold_turns_the_wide_route(narrowest, length):
    settings = Settings().updated({"streets.width_preference": 0, "streets.narrowest": narrowest})
    assert find_routes(alley_and_avenue(), (0, 10), (100, 10), settings).wide.length == length


def test_a_walk_across_a_grid_is_as_long_as_a_taxis():
    routes = find_routes(lattice(5), (30, 2), (398, 270), Settings())
    assert routes.walker.length == pytest.approx(370 + 270)


@pytest.mark.parametrize(
    ("streets", "end", "cause"),
    [
        (StreetGraph(), (9, 9), "no streets"),
        (lattice(2), (0, 0), "one place"),
        (lattice(2), (np.nan, 0), "not a number"),
        (lattice(2).take(np.array([0, 1])), (0, 100), "no street joins"),
    ],
)
def test_a_route_that_cannot_be_says_why(streets, end, cause):
    with pytest.raises(CitywrightError, match=cause):
        find_routes(streets, (0, 0), end, Settings())
