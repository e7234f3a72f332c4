import json

import pytest
import shapely

import citywright
from support.village import OUTLINES, SPACING, write_village


def saved(city, path):
    citywright.save(city, path)
    return json.loads(path.read_text("utf-8"))


def test_auto_keeps_the_sources_streets_and_else_infers_them(village, tmp_path):
    assert village.streets.lengths.sum() == pytest.approx(12 * SPACING, abs=0.1)
    inferred = citywright.build(write_village(tmp_path / "houses.geojson", streets=False))
    assert len(inferred.buildings) == len(OUTLINES)
    assert inferred.streets.lengths.sum() > 2 * SPACING
    with pytest.raises(citywright.CitywrightError, match="no streets to keep"):
        citywright.build(tmp_path / "houses.geojson", {"streets.method": "keep"})


def test_a_saved_city_goes_through_no_stage_again_unless_that_stages_settings_change(tmp_path):
    first = saved(
        citywright.build("organic", {"morphogenesis.settlements": 12}, seed=3),
        tmp_path / "first.geojson",
    )
    assert saved(citywright.build(tmp_path / "first.geojson"), tmp_path / "again.geojson") == first
    restyled = citywright.build(tmp_path / "first.geojson", {"buildings.style": "clay"}, seed=9)
    assert saved(restyled, tmp_path / "restyled.geojson")["features"] == first["features"]
    assert not len(citywright.build(tmp_path / "first.geojson", {"streets.method": "none"}).streets)


def test_the_seed_alone_decides_and_the_look_does_not_move_the_streets():
    def streets(seed, **look):
        city = citywright.build("organic", {"morphogenesis.settlements": 12, **look}, seed=seed)
        return list(shapely.to_wkb(city.streets.lines))

    assert streets(1) == streets(1, **{"buildings.style": "towers", "props.trees": 0}) != streets(2)


def test_recipes_that_name_one_another_are_refused(tmp_path, village_file):
    (tmp_path / "loop.toml").write_text(
        f"source.file = '{village_file}'\n"
        "fractal.operation = 'interpolate'\nfractal.second_parent = 'loop.toml'"
    )
    with pytest.raises(citywright.CitywrightError, match="in a circle"):
        citywright.build(tmp_path / "loop.toml")
