import json
import re
from pathlib import Path

import pytest
import shapely

import citywright
from citywright.core.city.city import City
from citywright.core.city.driving_side import keeps_left, with_driving_side
from citywright.core.city.georeference import Georeference
from citywright.core.city.provenance import Provenance
from citywright.core.city.settings.roads import RoadSettings
from citywright.core.io.saved_city import write_city
from support.maps import feature, read, write_map

AUTO = RoadSettings()


def degrees(text, digits):
    return int(text[0] + "1") * (int(text[1 : 1 + digits]) + int(text[1 + digits :][:2]) / 60)


def test_the_outlines_agree_with_the_countries_of_the_time_zones_cities():
    table = Path(pytest.importorskip("tzdata").__file__).with_name("zoneinfo") / "zone.tab"
    rows = re.findall(r"(?m)^(\w\w)\t([+-]\d+)([+-]\d+)\t(\S+)", table.read_text(encoding="utf-8"))
    wrong = {
        name.partition("/")[2]
        for country, north, east, name in rows
        if keeps_left(City(provenance=Provenance(country=country)), AUTO)
        != keeps_left(
            with_driving_side(City(georeference=Georeference(degrees(east, 3), degrees(north, 2)))),
            AUTO,
        )
    }
    assert len(rows) > 400
    assert wrong <= {"Macquarie", "South_Georgia", "Pitcairn"}


@pytest.mark.parametrize(("place", "is_left"), [((-8.63, 52.66), True), ((6.08, 50.77), False)])
def test_a_file_goes_by_its_place_and_a_stored_city_keeps_its_side(tmp_path, place, is_left):
    city = read(write_map(tmp_path, [feature(shapely.box(0, 0, 9, 9), about=place)]))
    assert keeps_left(city, AUTO) == is_left
    city = citywright.build(tmp_path / "map.geojson", {"streets.method": "none"})
    write_city(city, saved := tmp_path / "city.geojson")
    assert keeps_left(read(saved), AUTO) == is_left

    document = json.loads(saved.read_text(encoding="utf-8"))
    document["citywright"]["provenance"] = None
    saved.write_text(json.dumps(document), encoding="utf-8")
    assert not keeps_left(read(saved), AUTO)
