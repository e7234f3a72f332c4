import numpy as np
import pytest
import shapely

from citywright.core.geometry.arrays import objects
from citywright.core.geometry.mesh import Mesh
from support.sites import hillside, houses, site_of, streets, top, upward
from support.solids import first_hits

EAST, UP = (1.0, 0, 0), (0, 0, 1.0)


def tunnel(length, approach=150):
    ends = [-approach, 0, length, length + approach]
    return streets(*([(ends[k], 0), (ends[k + 1], 0)] for k in range(3)), levels=[0, -1, 0])


def seen(site, origin, direction):
    return first_hits(Mesh.concatenate(site.layers.values()), np.array([origin]), direction)[0][0]


def road_at(site, x):
    return top(upward(site, "Roads"), [(x, 0.3)])[0]


@pytest.mark.parametrize("level", [0, 1, 2])
def test_on_level_ground_a_ramp_leads_down_to_an_open_portal(level):
    site = site_of(tunnel(200), level)
    floor = road_at(site, -1)
    assert floor < -4.7
    assert abs(road_at(site, -140)) < 0.2
    assert seen(site, (-5, 0.3, floor + 2), EAST) == pytest.approx(35, abs=0.2)
    assert 4.5 < 1 + seen(site, (8, 0.3, floor + 1), UP) < 5
    assert top(upward(site, "Ground"), [(10, 0.3)]) == pytest.approx(0)


def test_a_hill_gets_a_mouth_and_no_ramp():
    site = site_of(
        tunnel(200), terrain=hillside(lambda x, _: np.clip(100 - abs(x - 100), 0, 40) / 2)
    )
    floor = road_at(site, -1)
    assert abs(floor) < 1.5
    assert seen(site, (-5, 0.3, floor + 2), EAST) > 30


def test_one_sees_through_a_short_underpass_and_the_street_above_is_whole():
    over = streets([(15, -60), (15, 60)])
    site = site_of(over.concatenate([tunnel(30), over]))
    assert seen(site, (-3, 0.3, road_at(site, -1) + 1.5), EAST) > 40
    assert top(upward(site, "Roads"), [(15, 0.3)]) == pytest.approx(-0.12)


def test_a_junction_near_the_mouth_stays_level_and_the_tunnel_dives():
    across = streets([(-15, -60), (-15, 0)], [(-15, 0), (-15, 60)])
    site = site_of(across.concatenate([tunnel(200, approach=15), across]))
    assert road_at(site, -17) > -0.5
    assert seen(site, (-3, 0.3, road_at(site, -1) + 1.2), (0.99, 0, -0.1)) > 20
    assert top(upward(site, "Structures"), [(28, 0.3)]) < 0.5


def test_roads_that_flank_a_ramp_leave_it_its_carriageway():
    flanks = streets([(-150, 7), (100, 7)], [(-150, -7), (100, -7)], widths=14.0)
    site = site_of(flanks.concatenate([tunnel(200), flanks]))
    assert (top(upward(site, "Roads"), [(x, y) for x in (-5, -15) for y in (-2.4, 2.4)]) < -3).all()
    assert (top(upward(site, "Roads"), [(x, y) for x in (-5, -15) for y in (-5, 5)]) > -0.3).all()


def test_a_tunnel_that_opens_in_a_building_gets_no_ramp():
    site = site_of(tunnel(200), buildings=houses((0, -10, 200, 10)))
    assert road_at(site, -3) == pytest.approx(-0.12)


def test_a_bridge_clears_a_road_that_itself_crosses_water_elsewhere():
    graph = streets([(-300, 0), (300, 0)], [(-200, -150), (-200, 150)], levels=[0, 1])
    site = site_of(graph, water=objects([shapely.box(200, -100, 230, 100)]))
    floor = top(upward(site, "Roads", "Bridges"), [(-215, 0.3)])[0]
    assert 4.5 < 1 + seen(site, (-200.2, 0.3, floor + 1), UP) < 7
