"""Whatever a release stored opens whole. Only the public surface is used here."""

import re
import tomllib
import warnings

import bpy
import networkx
import numpy as np
import pytest
import shapely

import citywright
from support import ROOT
from support.released import (
    LOOK,
    OWN,
    RELEASES,
    SAMPLES,
    copied,
    exported_plan,
    folder_of,
    open_blend,
    read_json,
    shape_of,
)

pytestmark = pytest.mark.filterwarnings("error::citywright.CitywrightWarning")


@pytest.fixture(params=RELEASES)
def folder(request, tmp_path):
    return copied(folder_of(request.param), tmp_path / "copy")


def assert_has_the_figures(city, folder):
    stated, found = read_json(folder / "measures.json"), citywright.measure(city)
    for key in ("count", "area", "mean_height", "max_height"):
        assert found["buildings"][key] == pytest.approx(stated["buildings"][key], rel=1e-5)
    for key in ("count", "length", "components"):
        assert found["streets"][key] == pytest.approx(stated["streets"][key], rel=1e-5)


def test_a_saved_city_keeps_every_feature_and_setting(folder):
    city = citywright.build(folder / "city.geojson")
    assert_has_the_figures(city, folder)
    citywright.save(city, folder / "again.geojson")
    old, new = (read_json(folder / name) for name in ("city.geojson", "again.geojson"))
    kinds = {each["properties"]["kind"] for each in old["features"]}
    for kind in kinds:
        its = (
            [it for it in doc["features"] if it["properties"]["kind"] == kind] for doc in (old, new)
        )
        for before, after in zip(*its, strict=True):
            assert before["properties"].items() <= after["properties"].items()
            shapes = [shapely.geometry.shape(it["geometry"]) for it in (before, after)]
            assert shapely.equals_exact(*shapely.normalize(shapes), 1e-8)
    for key in old["citywright"].keys() - {"version", "settings"}:
        assert new["citywright"][key] == old["citywright"][key]
    for key, value in old["citywright"]["settings"].items():
        if str(value).startswith("/"):
            name = value.rpartition("/")[2]
            value = {"name": name, "text": (folder / name).read_text("utf-8")}
        assert new["citywright"]["settings"][key] == value


def test_a_recipe_builds_with_each_setting(folder):
    citywright.save(citywright.build(folder / "recipe.toml"), folder / "built.geojson")
    stored = read_json(folder / "built.geojson")["citywright"]["settings"]
    recipe = tomllib.loads((folder / "recipe.toml").read_text("utf-8"))
    assert stored["seed"] == recipe["seed"]
    for section, values in recipe.items():
        for name, value in values.items() if isinstance(values, dict) else ():
            found = stored[f"{section}.{name}"]
            assert (found["name"] if isinstance(found, dict) else found) == value


@pytest.mark.parametrize("release", OWN)
def test_rules_draw_what_they_say(release):
    streets = citywright.build(SAMPLES / release / "recipe.toml").streets
    assert streets.lengths.sum() == pytest.approx(7 * 70)


@pytest.mark.slow
def test_the_released_suburb_rules_grow_a_town():
    rules = folder_of("released/5e93b5d") / "suburb.rules"
    city = citywright.build("grid", {"lsystem.rules": rules, "lsystem.radius": 300})
    assert city.streets.lengths.sum() > 1000
    assert (city.streets.degrees == 1).any()


@pytest.mark.parametrize("release", OWN)
def test_styles_and_sections_shape_the_model(release, scene):
    city = citywright.build(SAMPLES / release / "city.geojson")
    own = shape_of(
        citywright.add_to_scene(
            city, settings={key: SAMPLES / release / name for key, name in LOOK.items()}
        )
    )
    # An edit may name a style that only the city's own file has.
    warnings.filterwarnings("ignore", ".*standard.toml: it has no style")
    standard = shape_of(citywright.add_to_scene(city, settings=dict.fromkeys(LOOK, "standard")))
    assert own["Buildings"] != standard["Buildings"]
    assert own["Roads"] != standard["Roads"]


@pytest.mark.parametrize("name", ["city.fractal", "city.tif"])
def test_a_code_and_a_height_map_give_their_town_back(folder, name):
    stated = read_json(folder / "measures.json")["buildings"]
    buildings = citywright.build(folder / name, {"streets.method": "none"}).buildings
    saved = citywright.build(folder / "city.geojson").buildings
    # Both are rasters, which move an outline by up to a cell.
    assert shapely.area(buildings.outlines).sum() == pytest.approx(stated["area"], rel=0.05)
    if name == "city.fractal":
        covered = shapely.union_all(buildings.outlines) & shapely.union_all(saved.outlines)
        assert covered.area > 0.9 * stated["area"]
    assert buildings.heights.max() == pytest.approx(stated["max_height"], abs=1)


def test_the_street_graph_is_written_with_all_that_it_had(folder):
    citywright.save(citywright.build(folder / "city.geojson"), folder / "again.graphml")
    old, new = (networkx.read_graphml(folder / name) for name in ("city.graphml", "again.graphml"))
    assert len(old) == len(new)
    edges = [[data for *_, data in graph.edges(data=True)] for graph in (old, new)]
    assert set().union(*edges[0]) <= set().union(*edges[1])
    lengths = [sorted(edge["length"] for edge in each) for each in edges]
    assert lengths[1] == pytest.approx(lengths[0], abs=0.01)


def test_a_blend_of_the_command_opens_with_its_city_chosen(folder, scene):
    own = open_blend(folder / "city.blend")
    assert own.roads.driving_side == "left"
    assert bpy.ops.citywright.update() == {"FINISHED"}
    assert_has_the_figures(exported_plan(folder / "plan.geojson"), folder)


@pytest.mark.parametrize("release", OWN)
def test_an_edited_plan_keeps_its_tower_and_its_drawn_street(release, scene, tmp_path):
    open_blend(copied(SAMPLES / release, tmp_path / "copy") / "edited.blend")
    assert bpy.ops.citywright.update() == {"FINISHED"}
    city = exported_plan(tmp_path / "plan.geojson")
    assert city.streets.lengths.sum() == pytest.approx(7 * 70 + 60, abs=0.1)
    assert np.isclose(city.buildings.heights, 45).sum() == 1


@pytest.mark.slow
def test_the_released_edited_plan_is_all_there_after_update(scene, tmp_path):
    open_blend(copied(folder_of("released/5e93b5d"), tmp_path / "copy") / "edited.blend")
    before = exported_plan(tmp_path / "before.geojson")
    assert bpy.ops.citywright.update() == {"FINISHED"}
    city = exported_plan(tmp_path / "after.geojson")
    assert city.headline() == "337 buildings and 2.7 km of streets"
    assert city.streets.lengths.sum() == pytest.approx(before.streets.lengths.sum(), abs=0.1)
    assert np.isclose(city.buildings.heights, 45).any()


def versions_in(folder):
    """The version that each format's file in a folder states."""
    pattern = rb'(?:"version": ?|\nversion ?[=:] |^version ?[=:] )(\d+)'
    names = [
        "city.geojson",
        "city.fractal",
        "recipe.toml",
        "styles.toml",
        "sections.toml",
        "town.rules",
    ]
    found = {name: int(re.search(pattern, (folder / name).read_bytes())[1]) for name in names}
    found["city.graphml"] = networkx.read_graphml(folder / "city.graphml").graph[
        "citywright_version"
    ]
    found["edited.blend"] = open_blend(folder / "edited.blend").city["citywright_version"]
    return set(found.items())


def test_each_formats_current_version_has_a_sample(scene, tmp_path):
    city = citywright.build(SAMPLES / OWN[0] / "city.geojson")
    citywright.save(city, *(tmp_path / f"city.{it}" for it in ("geojson", "fractal", "graphml")))
    bpy.ops.citywright.save_recipe(filepath=str(tmp_path / "recipe.toml"))
    scene.citywright.city = citywright.add_to_scene(city)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "edited.blend"))
    for name, asset in {
        "styles.toml": "styles/standard.toml",
        "sections.toml": "roads/standard.toml",
        "town.rules": "rules/grid.rules",
    }.items():
        (tmp_path / name).write_bytes((ROOT / "assets" / asset).read_bytes())
    sampled = set().union(*(versions_in(SAMPLES / release) for release in OWN))
    assert versions_in(tmp_path) - sampled == set(), "run tools/make_samples.py on this commit"
