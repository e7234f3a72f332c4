"""A grown town makes room for its railway, harbour, pitches and car parks."""

from dataclasses import replace

import pytest
import shapely

import citywright
from citywright.core.city.city import City
from citywright.core.generate.facilities.harbour import with_harbour
from citywright.core.generate.facilities.railway import with_railway
from citywright.core.generate.lots.fill_blocks import fill_blocks
from citywright.core.generate.regrowth import before_growth
from citywright.core.geometry.graph import StreetClass
from citywright.core.progress import silent
from support.sites import houses, lattice


@pytest.fixture(scope="module")
def port():
    return citywright.build("port", {"town.size": 600})


def test_no_house_stands_on_a_track_a_quay_a_pitch_or_a_car_park(port):
    houses = port.buildings.take(port.buildings.ids != "landmark-station")
    assert len(houses) == len(port.buildings) - 1
    for tag in (
        ("railway", "rail"),
        ("landuse", "port"),
        ("leisure", "pitch"),
        ("amenity", "parking"),
    ):
        shapes = port.features.tagged(*tag).shapes
        assert len(shapes), tag
        room = 5.0 if tag[0] == "railway" else -0.05
        assert (
            not shapely.STRtree(houses.outlines)
            .query(shapely.buffer(shapes, room), "intersects")
            .size
        )


def test_piers_reach_from_the_land_into_the_water(port):
    piers, water = port.features.tagged("man_made", "pier").shapes, shapely.union_all(port.water)
    assert len(piers)
    assert not shapely.contains(water, shapely.get_point(piers, 0)).any()
    assert shapely.contains(water, shapely.get_point(piers, -1)).all()


def test_generating_again_doubles_nothing(port):
    again = fill_blocks(port, port.settings, silent)
    assert (len(again.features), len(again.buildings)) == (len(port.features), len(port.buildings))
    assert not len(before_growth(port, port.settings).features)


@pytest.mark.parametrize("rank", [StreetClass.STREET, StreetClass.AVENUE])
def test_streets_stay_whole_and_off_the_platforms_and_avenues_are_bridged(rank):
    city = with_railway(City(streets=lattice(6, 170, classes=rank, births=1)))
    streets, tracks = city.streets, city.features.of_kind("rail")
    assert not streets.components().any()
    assert not city.features.tagged("railway", "platform", "station").touching(streets.lines).any()
    crossed = tracks.take(tracks.touching(streets.lines))
    assert {"bridge" in tags for tags in crossed.tags} == {rank == StreetClass.AVENUE}
    forecourt = city.features.tagged("amenity", "parking").shapes[0]
    assert shapely.dwithin(streets.lines, forecourt, streets.widths / 2).any()


def test_what_finds_no_room_is_left_out_with_a_warning():
    town = City(streets=lattice(3, 100, births=1))
    with pytest.warns(citywright.CitywrightWarning, match="site.waterside"):
        assert not len(with_harbour(town).features)
    with pytest.warns(citywright.CitywrightWarning, match="site.railway"):
        assert not len(
            with_railway(replace(town, buildings=houses((-400, -400, 400, 400)))).features
        )
