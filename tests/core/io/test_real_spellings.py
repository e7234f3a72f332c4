"""Files as other writers and other offices make them, in the southern and western hemispheres too."""

import json
import zipfile

import numpy as np
import osmium
import pytest
import shapely
from shapely import LineString, Point, box

from citywright.core.errors import CitywrightWarning
from citywright.core.geometry.graph import StreetClass
from citywright.core.io.nested_values import nested_value
from citywright.core.io.vector import held_rows
from support.drawings import dxf, polyline
from support.maps import HOUSE, areas, feature, on_earth, read, write_layer, write_map

pytestmark = pytest.mark.filterwarnings("ignore:.*skipped .* points and other")
SAO_PAULO = (-46.63, -23.55)
ROAD = LineString([(0, -9), (100, -9)])
OTHER_ROAD = LineString([(0, -50), (100, -50)])


def town(folder, *rows, **source):
    return read(write_map(folder, [feature(*row, about=SAO_PAULO) for row in rows]), **source)


@pytest.mark.parametrize(
    ("column", "value", "metres"),
    [("Bldg_Ht", 12, 12), ("Height (ft)", 100, 30.48), ("HeightM", 9, 9), ("NO_STORIES", 5, 15)],
)
def test_a_plain_spelling_of_height_is_read_and_said(tmp_path, column, value, metres):
    with pytest.warns(CitywrightWarning, match="took the column"):
        guessed = town(tmp_path, (HOUSE, {column: value}))
    named = town(tmp_path, (HOUSE, {column: value}), height_field=column)
    assert [*guessed.buildings.heights, *named.buildings.heights] == pytest.approx([metres] * 2)


@pytest.mark.parametrize("column", ["roof_height", "b3_h_70p", "wysokosc"])
def test_a_column_that_may_hold_heights_is_named(tmp_path, column):
    with pytest.warns(CitywrightWarning, match=f"found no heights.*{column}"):
        town(tmp_path, (HOUSE, {column: 12}))


def test_a_boundary_beside_one_house_is_no_building(tmp_path):
    with pytest.warns(CitywrightWarning, match="left out 1 outlines of over 15 hectares"):
        city = town(tmp_path, (HOUSE, {}), (box(-300, -300, 400, 300), {"name": "Vila Nova"}))
    assert areas(city) == [200]


def test_in_converted_osm_other_tags_make_no_building_or_street(tmp_path):
    city = town(
        tmp_path,
        (HOUSE, {"building": "yes"}),
        (ROAD, {"highway": "primary"}),
        (box(50, 0, 90, 40), {"shop": "mall"}),
        (box(100, 0, 120, 40), {"demolished:building": "yes"}),
        (OTHER_ROAD, {"source": "survey"}),
    )
    assert (areas(city), len(city.streets)) == ([200], 1)


@pytest.mark.parametrize(
    ("properties", "column", "expected"),
    [
        ({"highway": "['footway', 'steps']"}, "classes", StreetClass.PATH),
        ({"nature": "Sentier"}, "classes", StreetClass.PATH),
        ({"fclass": "track_grade3"}, "classes", StreetClass.PATH),
        ({"nature": "Chemin", "vitesse_moyenne_vl": 1}, "speeds", 0),
        ({"rw_type": 2, "trafdir": "FT", "frm_lvl_co": 17, "to_lvl_co": 21}, "levels", 1),
        ({"rw_type": 2, "trafdir": "FT", "frm_lvl_co": 13, "to_lvl_co": 13}, "levels", 0),
        ({"FULLNAME": "Main St"}, "names", "Main St"),
        ({"ONEWAY": "TF"}, "one_way", True),
        ({"subtype": "road", "class": "primary", "road_flags": ["is_bridge"]}, "levels", 1),
        (
            {"subtype": "road", "class": "primary", "road_flags": "[{'values': ['is_tunnel']}]"},
            "levels",
            -1,
        ),
    ],
)
def test_a_street_is_known_by_few_columns(tmp_path, properties, column, expected):
    assert getattr(town(tmp_path, (ROAD, properties)).streets, column).tolist() == [expected]


def test_what_pandas_prints_of_nested_values_is_read_back():
    rules = [{"between": np.array([0.0, 0.5]), "when": None}, {"name": 'O\'Neil "None" (1.)'}]
    rules[0]["values"] = np.array(["is_bridge"], object)
    expected = json.loads(json.dumps(rules, default=np.ndarray.tolist))
    assert nested_value(str(rules)) == nested_value(str(np.array(rules))) == expected


def test_the_geopackage_of_osmnx_is_streets(tmp_path):
    path = tmp_path / "graph.gpkg"
    write_layer(path, [Point(0, -9)], {"osmid": [1]}, layer="nodes")
    write_layer(path, [ROAD], {"osmid": [2], "highway": ["primary"]}, layer="edges")
    assert read(path).streets.classes.tolist() == [StreetClass.BOULEVARD]


def test_a_layer_is_not_known_by_its_first_word_alone(tmp_path):
    path = tmp_path / "county.gpkg"
    layers = {"Buildings": HOUSE, "Building_Setbacks": box(50, 0, 90, 40), "Water_Mains": ROAD}
    for name, shape in (layers | {"Street_Trees": Point(5, 20)}).items():
        write_layer(path, [shape], {"number": [1]}, layer=name)
    with pytest.warns(CitywrightWarning, match="left out the layers"):
        city = read(path)
    assert (areas(city), len(city.water), city.features.kinds.tolist()) == ([200], 0, ["tree"])


@pytest.mark.parametrize("name", ["Site", "Park_Avenue", "textured", "buildings_with_addresses"])
def test_outlines_with_heights_are_buildings_under_such_a_name(tmp_path, name):
    path = write_layer(tmp_path / "town.gpkg", [HOUSE], {"height": [7]}, layer=name)
    write_layer(path, [ROAD], {"number": [1]}, layer="roads")
    assert read(path).buildings.heights.tolist() == [7]


def test_a_kmz_as_gdal_writes_it_is_read(tmp_path):
    path = write_layer(tmp_path / "town.kmz", [HOUSE], {"height": [7]}, driver="LIBKML")
    assert b"NetworkLink" in zipfile.ZipFile(path).read("doc.kml")
    assert read(path).buildings.heights.tolist() == [7]


@pytest.mark.parametrize(
    "system",
    ["urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH", "urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783"],
)
def test_cityjson_is_placed_by_a_compound_system(tmp_path, system):
    ground = {"type": "MultiSurface", "lod": "0", "boundaries": [[[0, 1, 2, 3]]]}
    document = {
        "type": "CityJSON",
        "metadata": {"referenceSystem": system},
        "CityObjects": {"a": {"type": "Building", "geometry": [ground]}},
        "vertices": [[500_000 + x, 5_400_000 + y, 0] for x, y in HOUSE.exterior.coords],
    }
    (path := tmp_path / "town.json").write_text(json.dumps(document))
    assert read(path).georeference.longitude == pytest.approx(9, abs=1e-3)


def test_a_circle_on_a_layer_of_trees_is_a_tree(tmp_path):
    shapes = {"A-BLDG": HOUSE, "L-PLNT-TREE": Point(10, 30).buffer(4)}
    path = tmp_path / "site.dxf"
    path.write_text(dxf([polyline(*it) for it in shapes.items()]))
    assert read(path).features.kinds.tolist() == ["tree"]


@pytest.mark.parametrize("name", ["town.csv", "town.geojson"])
def test_rows_that_a_crop_has_compressed_come_back(tmp_path, monkeypatch, name):
    houses = [shapely.affinity.translate(HOUSE, 30 * step) for step in range(4)]
    write_map(tmp_path, [feature(it, {"height": 5 + at}) for at, it in enumerate(houses)], name)
    if name.endswith("csv"):
        rows = (f'{5 + at},"{on_earth(it).wkt}"\n' for at, it in enumerate(houses))
        (tmp_path / name).write_text("height,wkt\n" + "".join(rows))
    monkeypatch.setattr(held_rows, "_MOST_PLAIN", 0)
    crop = ",".join(map(str, on_earth(box(-5, -5, 85, 20)).bounds))
    assert read(tmp_path / name, crop=crop).buildings.heights.tolist() == [5, 6, 7]


def test_a_first_row_with_no_shape_is_counted_and_is_no_header(tmp_path):
    (path := tmp_path / "town.csv").write_text(f'height,wkt\n9,lost\n7,"{on_earth(HOUSE).wkt}"\n')
    with pytest.warns(CitywrightWarning, match="skipped 1 features with a missing"):
        assert read(path).buildings.heights.tolist() == [7]


def write_osm(path, ways, relation=None):
    nodes = {}
    rings = [
        [nodes.setdefault(it, len(nodes) + 1) for it in on_earth(line, SAO_PAULO).coords]
        for line, _ in ways
    ]
    with osmium.SimpleWriter(str(path)) as writer:
        for place, number in nodes.items():
            writer.add_node(osmium.osm.mutable.Node(id=number, location=place))
        for number, (ring, (_, tags)) in enumerate(zip(rings, ways, strict=True), 1):
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=ring, tags=tags))
        if relation:
            members = [("w", number, "outer") for number, it in enumerate(ways, 1) if not it[1]]
            writer.add_relation(osmium.osm.mutable.Relation(id=1, members=members, tags=relation))
    return path


@pytest.mark.parametrize("name", ["wood.osm", "wood.osm.pbf"])
@pytest.mark.parametrize("is_relation", [False, True])
def test_a_forest_far_around_a_crop_is_kept(tmp_path, name, is_relation):
    edge, wood = list(Point(0, 0).buffer(3000).exterior.coords), {"landuse": "forest"}
    ways = [(HOUSE.exterior, {"building": "yes"})]
    if is_relation:
        ways += [(LineString(edge[at : at + 9]), {}) for at in range(0, 64, 8)]
    else:
        ways.append((LineString(edge), wood))
    path = write_osm(tmp_path / name, ways, is_relation and wood | {"type": "multipolygon"})
    city = read(path, crop=",".join(map(str, on_earth(box(-50, -50, 50, 50), SAO_PAULO).bounds)))
    assert shapely.area(city.features.shapes) == pytest.approx([10_000], rel=0.02)


def test_a_roof_with_no_height_of_its_own_is_no_solid_block(tmp_path):
    house = {"building": "yes", "height": 10}
    parts = town(tmp_path, (HOUSE, house), (box(0, 0, 5, 10), {"building:part": "roof"})).parts
    assert 9 < parts.min_heights[0] < parts.heights[0] == 10
