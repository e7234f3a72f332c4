"""What OpenStreetMap's tags mean, by its wiki."""

import json
import math
from collections import Counter
from xml.sax.saxutils import quoteattr

import pytest
import shapely

from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.geometry.street_sides import reversed_tags
from citywright.core.io.values import parse_count, parse_speed
from support.maps import HOUSE, on_earth, read

ROAD = shapely.LineString([(-30, -20), (60, -20)])
POND = shapely.box(0, 30, 40, 60)


def osm(folder, *things, end=""):
    """A map of shapes in metres, each with its tags, beside a house."""
    nodes, ways = [], []
    for shape, tags in [(shapely.box(-40, 0, -30, 10), {"building": "yes"}), *things]:
        text = "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())
        places = [tuple(it) for it in shapely.get_coordinates(on_earth(shape)).tolist()]
        ids = {place: len(nodes) + n + 1 for n, place in enumerate(dict.fromkeys(places))}
        own = text if len(places) == 1 else ""
        nodes += [f'<node id="{n}" lat="{y}" lon="{x}">{own}</node>' for (x, y), n in ids.items()]
        if len(places) > 1:
            listed = "".join(f'<nd ref="{ids[place]}"/>' for place in places)
            ways.append(f'<way id="{len(ways) + 1}">{listed}{text}</way>')
    path = folder / "map.osm"
    path.write_text(f"<osm>{''.join(nodes + ways)}{end}</osm>", encoding="utf-8")
    return path


def house(folder, **tags):
    tags = {"building": "yes"} | {key.replace("_", ":", 1): it for key, it in tags.items()}
    buildings = read(osm(folder, (HOUSE, tags))).buildings
    return buildings.take(shapely.area(buildings.outlines) > 150)


@pytest.mark.parametrize(
    ("text", "count"), [("1,2", 2), ("1, 2, 4", 4), ("3,2", 3), ("2,5", 2.5), ("4,5,6", 6)]
)
def test_commas_part_a_list_of_storeys_unless_they_mark_a_half(text, count):
    assert parse_count(text) == count


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("DE:zone30", 30),
        ("DE:zone:20", 20),
        ("DE:30", 30),
        ("DE:urban", 50),
        ("RU:urban", 60),
        ("DE:rural", 100),
        ("BE-VLG:urban", 50),
        ("GB:nsl_single", 60 * 1.609344),
        ("GB:zone20", 20 * 1.609344),
        ("walk", 7),
        ("50|30", 50),
    ],
)
def test_speeds_that_a_zone_implies(text, speed):
    assert parse_speed(text) == pytest.approx(speed)


@pytest.mark.parametrize("text", ["none", "signals", "DE:", "sign"])
def test_what_is_no_speed_is_not_guessed_at(text):
    assert math.isnan(parse_speed(text))


@pytest.mark.parametrize(
    ("roof", "rise"),
    [
        ({"roof_shape": "gabled", "roof_height": "0"}, 0),
        ({"roof_shape": "gabled", "roof_levels": "0"}, 0),
        ({"roof_shape": "gabled", "roof_angle": "45"}, 5),
        ({"roof_shape": "gabled", "roof_angle": "45°", "roof_orientation": "across"}, 10),
        ({"roof_shape": "skillion", "roof_angle": "10"}, 10 * math.tan(math.radians(10))),
        ({"roof_shape": "gabled", "roof_angle": "45", "roof_height": "2"}, 2),
        ({"roof_shape": "gabled", "roof_angle": "90"}, 3),
    ],
)
def test_a_roof_adds_its_rise_to_the_storeys(tmp_path, roof, rise):
    built = house(tmp_path, building_levels="2", **roof)
    assert built.heights == pytest.approx([6 + rise], abs=0.01)


@pytest.mark.parametrize(
    ("tags", "underside", "top"),
    [
        ({"building_levels": "1"}, 5, 8),
        ({"level": "3", "building_levels": "1"}, 9, 12),
        ({"building_min_level": "1", "building_levels": "2"}, 3, 6),
    ],
)
def test_a_building_that_is_a_bridge_is_off_the_ground(tmp_path, tags, underside, top):
    built = house(tmp_path, building="bridge", **tags)
    assert (built.min_heights[0], built.heights[0]) == (underside, top)


def test_a_part_that_is_a_roof_has_no_walls(tmp_path):
    roof = {"building:part": "roof", "height": "9", "roof:shape": "gabled", "roof:height": "2"}
    city = read(osm(tmp_path, (HOUSE, {"building": "yes"}), (shapely.box(0, 0, 8, 10), roof)))
    assert 6 < city.parts.min_heights[0] <= 7


@pytest.mark.parametrize("kind", ["via_ferrata", "ladder", "proposed"])
def test_what_nobody_drives_or_walks_on_is_no_street(tmp_path, kind):
    assert not len(read(osm(tmp_path, (ROAD, {"highway": kind}))).streets)


def test_an_unknown_kind_of_highway_is_named_and_left_out(tmp_path):
    with pytest.warns(CitywrightWarning, match="1 ways .* 'zipline'"):
        assert not len(read(osm(tmp_path, (ROAD, {"highway": "zipline"}))).streets)


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ({"lanes:forward": "2", "lanes:backward": "1"}, 3),
        ({"lanes:forward": "3"}, 4),
        ({"lanes:forward": "3", "oneway": "yes"}, 3),
        ({"lanes": "5", "lanes:forward": "3"}, 5),
    ],
)
def test_lanes_are_counted_in_each_direction(tmp_path, tags, lanes):
    streets = read(osm(tmp_path, (ROAD, {"highway": "primary", **tags}))).streets
    assert streets.lanes.tolist() == [lanes]
    assert streets.tags[0]["lanes:forward"] == tags["lanes:forward"]


def test_a_street_that_is_turned_keeps_its_sides(tmp_path):
    tags = {"highway": "primary", "oneway": "-1", "sidewalk": "left", "cycleway:right": "lane"}
    kept = read(osm(tmp_path, (ROAD, tags))).streets.tags[0]
    assert kept == {"sidewalk": "right", "cycleway:left": "lane"}
    assert reversed_tags(reversed_tags(tags)) == tags


@pytest.mark.parametrize(
    ("tags", "is_water"),
    [
        ({"landuse": "basin"}, True),
        ({"landuse": "basin", "basin": "retention"}, True),
        ({"landuse": "basin", "basin": "detention"}, False),
        ({"landuse": "basin", "basin": "detention", "intermittent": "no"}, True),
        ({"natural": "water", "water": "basin", "intermittent": "yes"}, False),
        ({"landuse": "reservoir", "covered": "yes"}, False),
        ({"landuse": "reservoir", "man_made": "reservoir_covered"}, False),
    ],
)
def test_only_open_water_is_water(tmp_path, tags, is_water):
    assert bool(len(read(osm(tmp_path, (POND, tags))).water)) == is_water


def test_the_rest_of_the_map_is_kept_by_kind(tmp_path):
    city = read(
        osm(
            tmp_path,
            (ROAD, {"highway": "primary", "railway": "tram"}),
            (POND, {"leisure": "pitch", "barrier": "fence", "source": "survey"}),
            (shapely.Point(5, 20), {"natural": "tree", "height": "12"}),
            (shapely.Point(9, 20), {"amenity": "bench"}),
            (shapely.Point(12, 20), {"amenity": "cafe"}),
            (shapely.LineString([(50, 0), (50, 30)]), {"man_made": "pier"}),
            (shapely.box(60, 0, 70, 30), {"man_made": "pier"}),
            (shapely.box(80, 0, 99, 30), {"amenity": "parking", "parking": "underground"}),
            (HOUSE, {"building": "yes", "man_made": "tower"}),
        )
    )
    features = city.features
    found = Counter(zip(features.kinds, shapely.get_dimensions(features.shapes), strict=True))
    assert found == Counter(
        [
            *[("rail", 1), ("land", 2), ("barrier", 1), ("tree", 0), ("furniture", 0)],
            *[("structure", 1), ("structure", 2)],
        ]
    )
    assert (len(city.streets), len(city.buildings)) == (1, 2)
    assert shapely.length(features.of_kind("barrier").shapes) == pytest.approx([140], abs=0.1)
    assert "source" not in features.of_kind("land").tags[0]


def test_a_reply_that_overpass_cut_short_is_refused(tmp_path):
    remark = "runtime error: Query ran out of memory"
    with pytest.raises(CitywrightError, match=r"incomplete.*out of memory"):
        read(osm(tmp_path, end=f"<remark> {remark} </remark>"))
    (tmp_path / "reply.json").write_text(json.dumps({"elements": [], "remark": remark}))
    with pytest.raises(CitywrightError, match=r"incomplete.*out of memory"):
        read(tmp_path / "reply.json")
    assert len(read(osm(tmp_path, end="<remark>runtime remark: note</remark>")).buildings) == 1
