import numpy as np
import pytest
import shapely

from citywright.core.features.lanes.graph import lane_graph
from citywright.core.features.materials.catalogue import Material
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetClass
from citywright.core.geometry.street_sides import reversed_tags
from citywright.core.io.features import Features
from citywright.core.io.street_tags import streets_of
from support.sites import plan_of, site_of, streets, upward

EASTWARD = [(-100, 0), (100, 0)]


def avenue(tags, side="right", **columns):
    graph = streets(
        EASTWARD, classes=StreetClass.AVENUE, tags=[tags], **{"widths": 18.0, **columns}
    )
    return site_of(graph, settings={"roads.driving_side": side})


def across(shape):
    """The least and the greatest northing half way along."""
    return shape.intersection(shapely.box(-40, -50, 40, 50)).bounds[1::2]


def lane_northings(site):
    """Of the eastward lanes, and of the westward."""
    ends = [np.array(it.coords)[[0, -1]] for it in lane_graph(site).lanes.lines]
    return [sorted(a[1] for a, b in ends if sign * (b[0] - a[0]) > 0) for sign in (1, -1)]


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_pavement_and_parked_cars_are_on_the_tagged_side_whichever_way_traffic_keeps(side):
    site = avenue({"sidewalk": "left", "parking:left": "no", "parking:right": "lane"}, side)
    south, north = across(plan_of(upward(site, "Roads")))
    kerb = across(plan_of(upward(site, "Roads", material=Material.ASPHALT)))[1]
    assert north == pytest.approx(9, abs=0.05)
    assert south == pytest.approx(-kerb - 0.25, abs=0.05)
    assert [it.centroid.y < 0 for it in site.parking] == [True]
    assert all(it.centroid.y > 0 for it in lane_graph(site).pavements)


@pytest.mark.parametrize(("side", "sign"), [("left", 1), ("right", -1)])
def test_unequal_sides(side, sign):
    east, west = lane_northings(
        avenue({"lanes:forward": "1", "lanes:backward": "3"}, side, lanes=4)
    )
    assert (len(east), len(west)) == (1, 3)
    assert all(sign * (east[0] - it) > 2.6 for it in west)


def test_a_cycle_lane_lies_between_traffic_and_parked_cars_and_a_track_behind_them():
    lane, track = (
        avenue({"cycleway:right": it, "parking:both": "lane"}) for it in ("lane", "track")
    )
    for site, gap in ((lane, 1.5), (track, 0.0)):
        cars = min(it.centroid.y for it in site.parking)
        assert lane_northings(site)[0][0] - cars == pytest.approx(3.25 / 2 + gap + 2.1 / 2)
    kerb = across(plan_of(upward(track, "Roads", material=Material.ASPHALT)))[0]
    assert plan_of(upward(track, "Markings")).intersects(
        shapely.box(-90, kerb + 0.5, 90, kerb + 1.5)
    )


def test_pieces_drawn_against_each_other_keep_their_own_sides():
    tags, lines = {"sidewalk": "left"}, ([(-100, 0), (0, 0)], [(120, 0), (0, 0)])
    for other, north in ((tags, False), (reversed_tags(tags), True)):
        paved = plan_of(upward(site_of(streets(*lines, tags=[tags, other], widths=14.0)), "Roads"))
        assert shapely.contains_xy(paved, [-50, 50], 6.5).tolist() == [True, north]


def crossroads(turns, side, tips=((0, 90), (90, 0), (0, -90))):
    graph = streets(
        [(-90, 0), (0, 0)],
        *([(0, 0), tip] for tip in tips),
        classes=StreetClass.AVENUE,
        one_way=True,
        lanes=3,
        widths=15.0,
        tags=[{"turn:lanes": turns}, *[{}] * len(tips)],
    )
    return site_of(graph, settings={"roads.driving_side": side})


def kinds_from_left_to_right(site):
    graph = lane_graph(site)
    lanes = sorted(np.flatnonzero(~graph.exits), key=lambda it: -graph.lanes.lines[it].centroid.y)
    return [set(graph.turns.kinds[graph.turns.sources == it]) for it in lanes]


@pytest.mark.parametrize("side", ["left", "right"])
def test_turns_and_arrows_follow_turn_lanes(side):
    site = crossroads("left|left;through|right", side)
    assert kinds_from_left_to_right(site) == [{"left"}, {"left", "straight"}, {"right"}]
    paint = plan_of(upward(site, "Markings"))
    for middle, sign in ((3.25, 1), (-3.25, -1)):
        arrows = paint.intersection(shapely.box(-60, middle - 1.2, -14, middle + 1.2))
        tail = min(shapely.get_coordinates(arrows).tolist())
        assert sign * (arrows.centroid.y - tail[1]) > 0.1


def test_arrows_for_a_later_junction_strand_no_lane():
    site = crossroads("left|through|right", "right", tips=((90, 0), (0, -90)))
    assert kinds_from_left_to_right(site) == [{"straight"}, {"straight"}, {"straight", "right"}]


@pytest.mark.parametrize(
    ("tags", "is_lined"),
    [
        ({"highway": "residential"}, False),
        ({"highway": "residential", "lanes": "2"}, True),
        ({"highway": "residential", "lane_markings": "yes"}, True),
        ({"highway": "unclassified"}, True),
        ({"highway": "unclassified", "surface": "sett"}, False),
        ({"highway": "secondary", "lanes": "4", "lane_markings": "no"}, False),
    ],
)
def test_only_streets_that_would_have_them_get_lines_between_their_lanes(tags, is_lined):
    way = Features(objects([shapely.LineString(EASTWARD)]), objects([tags]))
    assert ("Markings" in site_of(streets_of(way, Features())).layers) == is_lined
