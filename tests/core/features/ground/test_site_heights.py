import numpy as np
import pytest
import shapely

from citywright.core.features.materials.catalogue import Material
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetClass
from support.sites import KERB, hillside, houses, lattice, rays, site_of, star, streets, top, upward

LORRY = 4.5


def line(start, end, count):
    return np.linspace(start, end, count) + 0.013


def road(site):
    return upward(site, "Roads", "Bridges", material=Material.ASPHALT)


def headroom(site, points):
    """From the lowest road up to the lowest underside at each point."""
    bridges = site.layers["Bridges"]
    soffits = bridges.corners[bridges.area_vectors()[:, 2] < -1e-7]
    return -top(soffits * (1, 1, -1), points) + top(road(site) * (1, 1, -1), points)


def test_a_road_along_a_hillside_is_level_across_and_the_ground_meets_it():
    terrain = hillside(lambda x, y: 0.3 * y + 0.03 * x)
    site = site_of(streets([(-150, 0), (150, 0)]), terrain=terrain)
    left, right = (top(road(site), line((-120, y), (120, y), 50)) for y in (3.5, -3.5))
    assert abs(left - right).max() / 7 < 0.01
    verge = top(upward(site, "Ground"), line((-120, 5.6), (120, 5.6), 50))
    assert abs(verge - left - KERB).max() < 0.1
    far = line((-120, 28), (120, 28), 50)
    np.testing.assert_allclose(site.height_at(far), terrain.sample(far), atol=0.1)


@pytest.mark.parametrize(
    ("settings", "limit"), [({"streets.method": "lsystem"}, 0.08), ({"roads.steepest": 5}, 0.05)]
)
def test_grades_keep_to_their_limit_on_steeper_hills(settings, limit):
    terrain = hillside(lambda x, y: 14 * np.sin(x / 60) + 9 * np.cos(y / 45))
    graph = lattice(4, 100)
    surface = road(site_of(graph, settings=settings, terrain=terrain))
    points = np.concatenate([line(*each.coords, 26) for each in graph.lines])
    grades = np.diff(top(surface, points).reshape(-1, 26)) / 4
    assert 0.7 * limit < abs(grades).max() <= limit


def test_roads_smooth_over_bumps():
    terrain = hillside(lambda x, y: 0.5 * np.sin(x / 3))
    heights = top(
        road(site_of(streets([(-150, 0), (150, 0)]), terrain=terrain)),
        line((-100, 0), (100, 0), 101),
    )
    assert np.ptp(heights) < 0.1


@pytest.mark.parametrize("terrain", [None, hillside(lambda x, y: 0.03 * x + 0.04 * y)])
@pytest.mark.parametrize("lower", [StreetClass.STREET, StreetClass.MOTORWAY])
@pytest.mark.parametrize("built", [False, True])
def test_a_bridge_clears_the_road_that_it_crosses_by_gentle_ramps(terrain, lower, built):
    graph = streets(
        [(-220, 0), (-25, 0)],
        [(-25, 0), (25, 0)],
        [(25, 0), (220, 0)],
        [(-60, -220), (60, 220)],
        classes=[StreetClass.STREET] * 3 + [lower],
        levels=[0, 1, 0, 0],
    )
    buildings = houses(*[(12, 12, 30, 20), (-30, -20, -12, -12)] * built)
    site = site_of(graph, terrain=terrain, buildings=buildings)
    assert headroom(site, line((2, -5), (4, 5), 9)).min() > LORRY
    heights = top(road(site), line((-210, 1.5), (210, 1.5), 106))
    assert abs(np.diff(heights)).max() / 4 < 0.1


def test_a_bridge_clears_a_road_that_is_climbing_to_a_higher_bridge():
    graph = streets(
        *([(0, start), (0, end)] for start, end in ((-220, -20), (-20, 20), (20, 220))),
        *([(start, 0), (end, 0)] for start, end in ((-220, 30), (30, 70), (70, 220))),
        [(50, -220), (50, 220)],
        classes=StreetClass.MOTORWAY,
        widths=10.0,
        one_way=True,
        levels=[0, 1, 0, 0, 2, 0, 0],
    )
    assert headroom(site_of(graph), np.array([(0.1, 0.2), (50.1, 0.2)])).min() > LORRY


def test_a_street_over_water_gets_a_deck_piers_and_railings():
    river = objects([shapely.box(-45, -200, 45, 200)])
    site = site_of(streets([(-120, 0), (120, 0)]), water=river)
    over = line((-40, 0), (40, 0), 9)
    water, deck = (
        top(upward(site, "Water"), over),
        top(upward(site, "Bridges", material=Material.ASPHALT), over),
    )
    assert np.ptp(water) == 0
    assert (deck - water).min() > 2
    assert site.layers["Bridges"].vertices[:, 2].min() < water[0]
    rails = top(upward(site, "Bridges"), line((-40, 5.34), (40, 5.34), 9))
    np.testing.assert_allclose(rails - deck - KERB, 1.1, atol=0.1)
    np.testing.assert_allclose(site.height_at(over), deck)


def test_water_on_hills_is_level_and_below_its_shores():
    lake = shapely.Point(0, 0).buffer(60)
    site = site_of(lattice(2, 260), terrain=hillside(lambda x, y: 0.08 * x), water=objects([lake]))
    level = site.layers["Water"].vertices[:, 2]
    assert np.ptp(level) < 1e-9
    assert site.height_at(shapely.get_coordinates(lake.buffer(2))).min() > level[0] + 1


def test_a_motorway_flies_over_a_crossing_street_and_slip_roads_join_the_two():
    graph = star(
        [0, 180, 80, 260], 480, classes=[StreetClass.MOTORWAY] * 2 + [StreetClass.AVENUE] * 2
    )
    site = site_of(graph)
    assert headroom(site, line((-3, 3), (3, 3), 5)).min() > LORRY
    for sign in (1, -1):
        slip = top(road(site), line((20 * sign, 9.4), (150 * sign, 9.4), 27))
        assert abs(slip[0]) < 0.5
        assert abs(np.diff(slip)).max() / 5 < 0.1
    assert len(rays(road(site), line((300, 0), (400, 0), 5))[0]) == 0, "the median is no road"
    assert (abs(site.layers["Markings"].vertices[:, 0] - 120) < 10).any()
