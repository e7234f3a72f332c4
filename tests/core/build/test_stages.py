"""A city from the cache is the city that would have been made without it."""

import random
import warnings
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image

import citywright
from citywright import CitywrightError, CitywrightWarning
from citywright.core.build import cache, pipeline
from citywright.core.build.pipeline import make_city
from citywright.core.build.stages import SOURCE, STAGES
from citywright.core.city.settings import Settings, declarations
from citywright.core.io.archive import digest
from support.maps import geopandas
from support.village import write_village

FABRIC = {"fabric.generator": "hybrid", "fabric.width": 150, "fabric.length": 150}
GROWN = {"streets.method": "morphogenesis", "morphogenesis.settlements": 8, "site.size": 600}
RULED = {"streets.method": "lsystem", "lsystem.radius": 150, "site.size": 600}
BRED = {
    "fractal.operation": "recode",
    "fractal.generations": 2,
    "fractal.motif_size": 200,
    "fractal.motif_rounds": 2,
    "streets.method": "none",
}
BASES = {
    "source": {"source.file": "shades.png", "streets.method": "none"},
    "fabric": FABRIC | {"streets.method": "none"},
    "fractal": FABRIC | BRED | {"fractal.second_parent": "village.geojson"},
    "streets": FABRIC,
    "lsystem": RULED,
    "evolution": RULED
    | {"evolution.population": 4, "evolution.generations": 1, "evolution.like": "village.geojson"},
    "junctions": GROWN | {"junctions.generations": 2},
}
"""A small city in which a section has its say. Any other section has it in a grown town on hills."""
OTHER_TEXT = {
    "source.crop": "0,0,60%,60%",
    "source.file": "village.geojson",
    "source.streets_file": "village.geojson",
    "fractal.second_parent": "shades.png",
    "lsystem.rules": "radial",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with a map and a picture, and an empty cache."""
    monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    cache.forget()
    write_village(tmp_path / "village.geojson")
    paint(tmp_path / "shades.png", 0)
    return tmp_path


@pytest.fixture
def ran(monkeypatch):
    """The names of the stages that run. None may change the city that it is given."""
    names = []

    def watched(stage):
        def run(city, *rest):
            names.append(stage.name)
            before, result = digest(city), stage.run(city, *rest)
            assert digest(city) == before
            return result

        return replace(stage, run=run)

    stages = tuple(map(watched, STAGES))
    monkeypatch.setattr(pipeline, "SOURCE", watched(SOURCE))
    monkeypatch.setattr(pipeline, "STAGES", stages)
    monkeypatch.setattr(pipeline, "STREET_STAGES", stages[-len(pipeline.STREET_STAGES) :])
    return names


def paint(path, seed):
    roofs = np.random.default_rng(seed).integers(90, 255, (5, 5))
    Image.fromarray(np.kron(roofs, np.pad(np.ones((12, 12)), 5)).astype(np.uint8)).save(path)


def built(*changes):
    return make_city(Settings().updated({k: v for each in changes for k, v in each.items()}))


def outcome(settings):
    """The city or the error, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            city = make_city(settings)
            shapes = [
                city.buildings.outlines,
                city.streets.lines,
                city.water,
                city.parks,
                city.lots,
            ]
            # An archive would lose a shape's grid, which decides how later overlays round.
            assert not shapely.get_precision(np.concatenate([*shapes, city.squares])).any()
            result = digest(city)
        except CitywrightError as error:
            result = str(error)
    return result, [str(each.message) for each in caught if each.category is CitywrightWarning]


def where_it_applies(key):
    section = key.partition(".")[0]
    settings = Settings().updated(BASES.get(section, GROWN | {"terrain.hills": 9}))
    for other, values in declarations()[key].when.items():
        if settings[other] not in values:
            settings = settings.updated({other: values[0]})
    return settings


def another_value(key, value):
    declared = declarations()[key]
    if isinstance(value, bool):
        return not value
    if declared.choices:
        return next(choice for choice in declared.choices if choice != value)
    if isinstance(value, str):
        return OTHER_TEXT.get(key, "shades.png" if declared.is_file else "other")
    wanted = (value * 0.7, value + (1 if isinstance(value, int) else 0.3), declared.high)
    fitting = (type(value)(it) for it in wanted if declared.low <= it <= declared.high)
    return next(it for it in fitting if it != value and declared.low <= it)


QUICK = {"seed", "roads.margin", *random.Random(0).sample(sorted(declarations()), 8)}


@pytest.mark.parametrize(
    "key",
    [it if it in QUICK else pytest.param(it, marks=pytest.mark.slow) for it in declarations()],
)
def test_a_changed_setting_gives_what_it_would_with_no_cache(key, ran, monkeypatch):
    before = where_it_applies(key)
    after = before.updated({key: another_value(key, before[key])})
    make_city(before)
    warm = outcome(after)
    cache.forget()
    assert outcome(after) == warm
    # Handed all the settings, a stage would show any that it reads and does not declare.
    monkeypatch.setattr(Settings, "only", lambda self, *_: self)
    monkeypatch.setattr(pipeline, "cached_copy", lambda key, kind, make, holds: make())
    assert outcome(after) == warm


@pytest.mark.parametrize(
    ("base", "change"),
    [
        (GROWN | {"terrain.hills": 9}, {"site.size": 700}),
        (GROWN | {"terrain.hills": 60, "terrain.hill_spacing": 300}, {"site.steepest": 12}),
        (BASES["fabric"], {"source.metres_per_pixel": 2}),
        (BRED | {"fractal.operation": "motif"}, {"source.ground": "dark"}),
    ],
)
def test_a_stage_is_handed_what_it_borrows_from_other_sections(base, change, monkeypatch):
    settings = Settings().updated(base | change)
    declared = outcome(settings)
    monkeypatch.setattr(Settings, "only", lambda self, *_: self)
    assert outcome(settings) == declared


@pytest.mark.parametrize(
    ("change", "again"),
    [
        ({"buildings.style": "clay", "fabric.width": 900}, []),
        ({"lots.height": 2}, ["lots"]),
        ({"junctions.method": "none"}, ["junctions", "lots"]),
        ({"roads.margin": 50}, ["terrain"]),
        ({"terrain.hills": 5}, ["terrain", "streets", "junctions", "lots"]),
    ],
)
def test_a_change_redoes_only_what_follows_from_it(change, again, ran):
    built(GROWN)
    ran.clear()
    cache.forget()
    built(GROWN, change)
    assert ran == again


def test_a_file_counts_by_its_content_and_not_by_its_date(folder, ran):
    first = digest(built(BASES["source"]))
    paint(folder / "shades.png", 1)
    assert digest(built(BASES["source"])) != first
    paint(folder / "shades.png", 0)
    assert digest(built(BASES["source"])) == first
    assert ran.count("source") == 2


def test_a_shapefiles_table_counts_too(folder):
    table = geopandas().read_file("village.geojson")
    table = table[table.geom_type == "Polygon"][["geometry"]]
    for height in (7, 19):
        table.assign(height=height).to_file(folder / "town.shp")
        assert set(citywright.build("town.shp", {"streets.method": "none"}).buildings.heights) == {
            height
        }


def test_a_file_that_a_parents_recipe_names_counts_too(folder):
    (folder / "parent.toml").write_text("source.file = 'shades.png'")
    cross = {"fractal.operation": "interpolate", "fractal.second_parent": "parent.toml"}
    first = digest(built(FABRIC, BRED, cross))
    paint(folder / "shades.png", 1)
    assert digest(built(FABRIC, BRED, cross)) != first


def test_a_saved_city_finds_a_file_that_has_since_been_put_beside_it(folder):
    citywright.save(built(GROWN, {"lots.picture": "shades.png"}), "town.geojson")
    (folder / "shades.png").unlink()
    with pytest.warns(CitywrightWarning, match="was not found"):
        citywright.build("town.geojson")
    paint(folder / "shades.png", 0)
    with warnings.catch_warnings(action="error"):
        citywright.build("town.geojson")


def test_a_file_that_is_rewritten_while_it_is_read_leaves_no_wrong_entry(folder):
    settings = Settings().updated(BASES["source"])
    rewritten = make_city(settings, lambda *_: paint(folder / "shades.png", 1))
    paint(folder / "shades.png", 0)
    assert digest(make_city(settings)) != digest(rewritten)


def test_warnings_come_again_with_a_cached_city(ran):
    for _ in range(2):
        with pytest.warns(CitywrightWarning, match="replaces the source's buildings"):
            built(BASES["fabric"], {"source.file": "village.geojson"})
        cache.forget()
    assert ran.count("fabric") == 1


def test_what_a_user_does_to_a_city_does_not_reach_the_cache():
    flow = GROWN | {"junctions.method": "flow", "junctions.generations": 1}
    first = digest(built(flow))
    cache.forget()
    for _ in range(3):
        city = built(flow)
        assert digest(city) == first
        city.buildings.tags[0]["name"] = "mine"
        city.buildings.outlines[1] = None
        city.records["flow"] = ()


def test_buildings_are_stored_once_however_many_stages_pass_them_on(folder):
    city = built({"source.file": "village.geojson"})
    outline = shapely.to_wkb(city.buildings.outlines[0])
    assert sum(outline in each.read_bytes() for each in (folder / "cache").iterdir()) == 1


def test_an_evolution_is_one_entry(folder, ran):
    built(BASES["evolution"], {"evolution.goal": "weights"})
    assert len(list((folder / "cache").iterdir())) == len(ran)


@pytest.mark.parametrize(
    "change", [FABRIC | {"streets.method": "none"}, BRED | {"fractal.operation": "motif"}]
)
def test_the_tile_anchor_outlives_stages_that_make_all_anew(change):
    town = built(GROWN)
    citywright.save(town, "town.geojson")
    other = citywright.build("town.geojson", change)
    assert other.tile_anchor == town.tile_anchor != other.ground_bounds(other.settings)[:2]
