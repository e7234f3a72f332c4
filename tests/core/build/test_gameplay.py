import json

import numpy as np
import pytest
import shapely

from citywright.core.build.assemble import TileBuild
from citywright.core.build.gameplay import gameplay_data
from citywright.core.build.targets import FileAxes
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.geometry.graph import Control, StreetClass
from citywright.core.progress import silent
from support.mapped import features, line
from support.sites import controlled, houses, star

FIRST_RELEASE = {
    "junctions": {"position", "control"},
    "lanes": {"points", "start", "end", "speed_kmh", "width", "class", "name"},
    "turns": {"points", "from_lane", "to_lane", "junction", "kind", "gives_way"},
    "pavements": {"points"},
    "buildings": {"id", "height", "entrance"},
}


def data_of(city):
    """In centimetres with Y up, as read back from its text."""
    settings = Settings().updated(
        {"export.gameplay": True, "model.detail": "middle", "roads.margin": 20, "props.trees": 0}
    )
    gameplay = TileBuild(city, settings, silent).gameplay()
    return json.loads(
        json.dumps(gameplay_data(city, gameplay, FileAxes("Y", 100.0)), allow_nan=False)
    )


def plan(points):
    return np.array(points)[..., [0, 2]] * (0.01, -0.01)


@pytest.fixture(scope="module")
def data():
    classes = [StreetClass.AVENUE] * 2 + [StreetClass.STREET] * 2
    roads = star([0, 180, 90, 270], 90, classes=classes, widths=[19, 19, 14, 14])
    mapped = features(
        ("furniture", shapely.Point(50, -8), "highway=bus_stop name=Market"),
        ("rail", line((20, 40), (80, 40)), "railway=rail"),
    )
    school = houses((-60, 20, -30, 40)).with_columns(tags={"building": "yes", "amenity": "school"})
    return data_of(
        City(streets=controlled(roads, Control.SIGNALS), buildings=school, features=mapped)
    )


def test_a_reader_of_the_first_release_finds_all_that_it_knows(data):
    assert (data["version"], data["revision"]) == (1, 2)
    for name, keys in FIRST_RELEASE.items():
        assert keys <= data[name][0].keys()
    assert {it["kind"] for it in data["turns"]} == {"straight", "left", "right", "u_turn"}


def test_people_cross_each_arm_while_its_traffic_has_red(data):
    (signal,) = data["signals"]
    first, second = signal["phases"]
    assert first["green"] + first["amber"] < second["start"]
    assert second["start"] + second["green"] + second["amber"] < signal["cycle"]
    assert len(data["crossings"]) == 4
    for crossing in data["crossings"]:
        across = shapely.LineString(plan(crossing["points"]))
        crossed = [
            any(
                across.intersects(shapely.LineString(plan(data["lanes"][it]["points"])))
                for it in phase["lanes"]
            )
            for phase in signal["phases"]
        ]
        assert crossed == [crossing["phase"] == 1, crossing["phase"] == 0]


def test_parking_and_spawn_points_lie_by_their_lanes_and_face_along_them(data):
    spawns = [it for it in data["spawn_points"] if it["kind"] == "vehicle"]
    assert {it["taken"] for it in data["parking"]} == {False, True}
    assert [it["kind"] for it in data["spawn_points"]].count("player") == 1
    assert len(spawns) == len(data["lanes"])
    for place in [*spawns, *data["parking"]]:
        lane = plan(data["lanes"][place["lane"]]["points"])
        gap = shapely.LineString(lane).distance(shapely.Point(plan(place["position"])))
        assert gap < 0.01 if place in spawns else 2 < gap < 3.5
        ahead = (lane[-1] - lane[0]) / np.linalg.norm(lane[-1] - lane[0])
        assert 100 * plan(place["direction"]) == pytest.approx(ahead, abs=0.01)


def test_stops_tracks_and_uses_are_those_of_the_map(data):
    (stop,), (rail,) = data["stops"], data["rails"]
    assert (stop["kind"], stop["name"], *plan(stop["position"])) == ("bus", "Market", 50, -8)
    assert np.diff(plan(data["lanes"][stop["lane"]]["points"])[:, 0]).min() > 0
    assert (rail["kind"], rail["gauge"]) == ("train", pytest.approx(143.5))
    assert shapely.LineString(plan(rail["points"])).bounds == pytest.approx((20, 40, 80, 40))
    assert [it["use"] for it in data["buildings"]] == ["school"]


def test_a_city_without_streets_has_empty_lists():
    data = data_of(City(buildings=houses((0, 0, 9, 9))))
    assert [name for name, it in data.items() if isinstance(it, list) and it] == ["buildings"]
