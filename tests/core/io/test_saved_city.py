import contextlib
import json
from dataclasses import fields

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from citywright.core.city.city import City, Footprints
from citywright.core.city.edits import BuildingEdit, LockedVolume
from citywright.core.city.georeference import Georeference
from citywright.core.city.settings import Settings
from citywright.core.city.tagged_features import TaggedFeatures
from citywright.core.errors import CitywrightError
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetGraph
from citywright.core.geometry.raster import Grid, Raster
from citywright.core.geometry.table import Table
from citywright.core.io.saved_city import stored_settings, write_city
from support.maps import COURT, HOUSE, PARIS, areas, damaged, feature, geopandas, read

LINES = shapely.linestrings(
    [[(0, -9), (30.1234, -9)], [(30.1234, -9), (90, -9)], [(30.1234, -9), (30, 60)]]
)
GRID = Grid(-5.0, 70.0, 25.0, 4, 5)
TAGS = [{"name": 'É "x"', "height": "40 ft"}, {}]
TOWN = City(
    Footprints(objects([HOUSE, COURT]), [1 / 3, 20], [0, 4], ["a", "b"], TAGS),
    Footprints(objects([shapely.box(0, 0, 5, 5)]), 30, 2, "a", {"roof:shape": "dome"}),
    StreetGraph(
        LINES, [2, 3, 0], [9.5, 17, 2], [0, 0, 1], [0.1, 0.2, 0], [1, np.nan, 3], [2, np.nan, 4],
        [3, np.nan, 5], [0, 1, -1], [True, False, False], [2, 4, 0], [30, 50, 0], [1, 2, 3],
        ["Rue", "", "通り"],
    ).with_controls(np.array([0, 0, 2, 0])),
    *(objects([shapely.box(0, -40 - 20 * it, 9, -30 - 20 * it)]) for it in range(4)),
    Raster(np.arange(20, dtype=np.float32).reshape(4, 5) / 7, GRID),
    Georeference(*PARIS),
    GRID,
    {"fitness": (0.5, 0.75)},
    Settings().updated({"seed": 5, "streets.method": "extract"}),
    (-200.0, -209.0),
    TaggedFeatures(
        objects([shapely.Point(50, 5), LINES[0], shapely.box(40, 0, 60, 9), shapely.Point(1, -5)]),
        ["tree", "rail", "land", "tree"],
        [{"height": "12"}, {"railway": "tram", "kind": "x"}, {"landuse": "forest"}, {}],
    ),
    (
        BuildingEdit((1, 2), "a", 1 + 1 / 3, "earth", "dome", "#c04080"),
        BuildingEdit((0, 0), locked=(LockedVolume(COURT.wkt, 20.0, 4.0, {"name": "É"}),)),
    ),
)  # fmt: skip


@pytest.fixture
def saved(tmp_path):
    write_city(TOWN, tmp_path / "town.geojson")
    return tmp_path / "town.geojson"


def assert_same(found, expected):
    if isinstance(expected, City | Table | Raster):
        for declared in fields(expected):
            assert_same(getattr(found, declared.name), getattr(expected, declared.name))
    elif isinstance(expected, np.ndarray) and shapely.is_geometry(expected).all():
        assert shapely.equals(found, expected).tolist() == [True] * len(expected)
    else:
        np.testing.assert_equal(found, expected)


def test_every_field_comes_back_and_saves_to_the_same_bytes(saved, tmp_path):
    opened = read(saved)
    assert_same(opened, TOWN)
    assert stored_settings(saved) == TOWN.settings
    write_city(opened, tmp_path / "again.geojson")
    assert (tmp_path / "again.geojson").read_bytes() == saved.read_bytes()


def test_the_file_is_strict_geojson_in_degrees(saved):
    json.loads(saved.read_text(), parse_constant=pytest.fail)
    table = geopandas().read_file(saved)
    court = table[table["kind"] == "building"].iloc[[1]]
    assert court.geometry.iloc[0].exterior.is_ccw
    assert not court.geometry.iloc[0].interiors[0].is_ccw
    assert court.to_crs(2154).area.sum() == pytest.approx(1200, rel=1e-3)
    assert table[table["kind"] == "junction"]["control"].tolist() == ["signals"]


@pytest.mark.parametrize("name", ["copy.geojson", "copy.gpkg", "copy.shp"])
@pytest.mark.filterwarnings("ignore")
def test_it_opens_after_a_gis_has_dropped_the_member(saved, tmp_path, name):
    table = geopandas().read_file(saved)
    (table[table["kind"] == "building"] if name.endswith("shp") else table).to_file(tmp_path / name)
    city = read(tmp_path / name)
    assert areas(city) == [200, 1200]
    assert city.buildings.heights == pytest.approx([1 / 3, 20])
    assert city.streets.widths.tolist() == ([] if name.endswith("shp") else [9.5, 17, 2])


def test_what_is_drawn_in_a_gis_joins_the_city(saved):
    document = json.loads(saved.read_text())
    document["features"] += [
        feature(shapely.box(0, 20, 10, 30), {"kind": None}),
        feature(shapely.LineString([(90, -9), (90, 50)]), {"kind": "street", "class": "Avenue"}),
    ]
    saved.write_text(json.dumps(document, indent=2, sort_keys=True), encoding="utf-16")
    city = read(saved)
    assert stored_settings(saved) == TOWN.settings
    assert areas(city) == [100, 200, 1200]
    assert (city.buildings.heights > 0).all()
    assert (len(set(city.buildings.ids)), city.streets.components().max()) == (3, 0)


def test_a_newer_version_is_refused(saved):
    saved.write_text(saved.read_text().replace('"version":3', '"version":4'))
    for opening in (read, stored_settings):
        with pytest.raises(CitywrightError, match=r"version 4.*update Citywright"):
            opening(saved)


@pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
@settings(max_examples=60)
@given(st.data())
def test_a_damaged_file_gives_a_city_or_our_own_error(saved, data):
    write_city(TOWN, saved)
    document = json.loads(saved.read_text())
    document["citywright"]["settings"] = {"seed": 5}
    saved.write_text(json.dumps(damaged(document, data)))
    with contextlib.suppress(CitywrightError):
        stored_settings(saved)
        city = read(saved)
        assert np.isfinite([*city.bounds(), *city.buildings.heights, *city.streets.widths]).all()


def rewritten(saved, change):
    document = json.loads(saved.read_text())
    change(document)
    saved.write_text(json.dumps(document))
    return saved


def test_a_tagged_feature_of_the_wrong_shape_is_named_with_its_mend(saved):
    def fell_a_tree(document):
        document["features"][-4]["properties"]["kind"] = "barrier"

    with pytest.warns(UserWarning, match="kind is barrier, but its shape is a Point; make it a L"):
        assert list(read(rewritten(saved, fell_a_tree)).features.kinds) == ["rail", "land", "tree"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"height": -3}, "height: -3 is out of range"),
        ({"roof": "gabbled"}, "roof: .* did you mean gabled"),
        ({"colour": 7}, "colour: '7' is not a colour"),
        ({"at": [1]}, "at: .* is not a place"),
        ({"hieght": 3}, "there is no key 'hieght'"),
        ({"kind": "bridge"}, "its kind is not building"),
        ({"locked": True}, "locked: "),
        ({"locked": [{"outline": "POINT (1 1)", "height": 3}]}, "locked: "),
        ({"locked": [{"outline": "POLYGON ((", "height": 3}]}, "locked: "),
    ],
)
def test_a_damaged_edit_is_refused_by_its_number(saved, change, cause):
    rewritten(saved, lambda document: document["citywright"]["edits"][1].update(change))
    with pytest.raises(CitywrightError, match=f"town.geojson: edit 2: {cause}"):
        read(saved)


@pytest.mark.parametrize("anchor", [[1], "west", [0, 1e300], 5])
def test_a_damaged_anchor_is_refused(saved, anchor):
    rewritten(saved, lambda document: document["citywright"].update(tile_anchor=anchor))
    with pytest.raises(CitywrightError, match="member is damaged"):
        read(saved)
