"""What features become, in the shapes that their sources' own documentation gives them."""

import json

import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box

from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.geometry.graph import StreetClass
from support.drawings import solid
from support.maps import COURT, HOUSE, areas, feature, on_earth, read, write_layer, write_map

pytestmark = pytest.mark.filterwarnings(
    "error::citywright.core.errors.CitywrightWarning", "ignore:.*skipped .* points and other"
)
ROAD = LineString([(0, -9), (100, -9)])
FIELD = box(0, 60, 100, 160)
PATH, LANE, STREET, AVENUE, BOULEVARD, MOTORWAY = StreetClass
GEOFABRIK = {"osm_id": "1", "code": 5100, "oneway": "B", "bridge": "F", "tunnel": "F"}
OVERTURE = {"subtype": "road", "connectors": [], "class": "residential"}
BACKWARD = {"access_type": "denied", "when": {"heading": "backward"}}


def with_a_house(folder, shape, properties):
    return read(
        write_map(folder, [feature(HOUSE, {"building": "yes"}), feature(shape, properties)])
    )


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        (GEOFABRIK | {"fclass": "track_grade2"}, {"classes": PATH, "one_way": False, "levels": 0}),
        (GEOFABRIK | {"fclass": "trunk", "oneway": "T", "tunnel": "T"}, {"levels": -1, "runs": -1}),
        (GEOFABRIK | {"fclass": "unknown", "maxspeed": 30}, {"classes": STREET, "speeds": 30}),
        (OVERTURE | {"class": "unknown", "width_rules": [{"value": 5}]}, {"widths": 9.5}),
        (OVERTURE | {"class": "motorway", "subclass": "link"}, {"classes": MOTORWAY, "lanes": 1}),
        (OVERTURE | {"access_restrictions": json.dumps([BACKWARD])}, {"one_way": True, "runs": 1}),
        (
            OVERTURE | {"access_restrictions": [BACKWARD | {"when": {"heading": "forward"}}]},
            {"one_way": True, "runs": -1},
        ),
        (
            OVERTURE
            | {
                "access_restrictions": [
                    BACKWARD | {"when": {"heading": "forward", "mode": ["hgv"]}}
                ]
            },
            {"one_way": False},
        ),
        (
            OVERTURE | {"speed_limits": [{"max_speed": {"value": 25, "unit": "mph"}}]},
            {"speeds": 40.23},
        ),
        (OVERTURE | {"names": '{"primary": "Elm"}'}, {"names": "Elm"}),
        (
            {
                "osmid": [1, 2],
                "highway": ["service", "track"],
                "name": ["A", "B"],
                "maxspeed": ["20", "30"],
            },
            {"classes": LANE, "names": "A", "speeds": 30},
        ),
        (
            {
                "NATURE": "Route à 1 chaussée",
                "IMPORTANCE": "3",
                "SENS": "Sens inverse",
                "POS_SOL": "-1",
            }
            | {"NB_VOIES": 2, "NOM_1_G": "R HAUTE"},
            {"classes": AVENUE, "runs": -1, "levels": -1, "lanes": 2, "names": "R HAUTE"},
        ),
        ({"nature": "Escalier", "sens_de_circulation": "Sans objet"}, {"classes": PATH}),
        (
            {
                "rw_type": "3",
                "trafdir": "TF",
                "st_width": 50,
                "full_stree": "BROADWAY",
                "status": "2",
            },
            {"levels": 1, "runs": -1, "names": "BROADWAY", "widths": 50 * 0.3048 + 6},
        ),
        (
            {"osm_id": "4", "z_order": 3, "highway": "primary", "other_tags": '"lanes"=>"4"'},
            {"lanes": 4},
        ),
    ],
)
def test_a_sources_street_keeps_what_is_said_of_it(tmp_path, properties, expected):
    streets = with_a_house(tmp_path, ROAD, properties).streets
    found = {name: values[0] for name, values in streets.columns().items()}
    found["runs"] = np.sign(np.diff(shapely.get_coordinates(streets.lines)[:, 0]))[0]
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("shape", "properties", "outcome"),
    [
        (ROAD, GEOFABRIK | {"fclass": "tram"}, "rail"),
        (ROAD, GEOFABRIK | {"fclass": "canal", "width": 0}, "water"),
        (ROAD, GEOFABRIK | {"fclass": "chair_lift"}, ""),
        (FIELD, GEOFABRIK | {"fclass": "farmland"}, "land"),
        (FIELD, GEOFABRIK | {"fclass": "admin_level8"}, ""),
        (Point(5, 30), GEOFABRIK | {"fclass": "tree"}, "tree"),
        (ROAD, OVERTURE | {"subtype": "rail", "class": "unknown"}, "rail"),
        (ROAD, {"subtype": "water", "connectors": []}, ""),
        (ROAD, OVERTURE | {"class": "footway", "subclass": "sidewalk"}, ""),
        (FIELD, {"subtype": "lake", "class": "lake", "version": 1}, "water"),
        (FIELD, {"subtype": "residential", "class": "residential", "version": 1}, ""),
        (
            ROAD,
            {"subtype": "barrier", "class": "x", "source_tags": [["barrier", "wall"]]},
            "barrier",
        ),
        (ROAD, {"nature": "Bac ou liaison maritime", "sens_de_circulation": "Double sens"}, ""),
        (ROAD, {"NATURE": "Voie ferrée principale", "NB_VOIES": 2}, "rail"),
        (FIELD, {"nature": "Forêt fermée de feuillus"}, "land"),
        (ROAD, {"rw_type": 14, "trafdir": "NV"}, ""),
        (ROAD, {"type": "Ferry"}, ""),
        (FIELD, {"TYPE": "Lake"}, "water"),
        (FIELD, {"tourism": "zoo"}, ""),
        (FIELD, {"man_made": "storage_tank", "height": 9}, "structure"),
        (FIELD, {"osm_way_id": "3", "other_tags": '"shop"=>"mall"'}, ""),
        (FIELD.exterior, {"natural": "water"}, "water"),
        (FIELD.exterior, {"barrier": "fence"}, "barrier"),
    ],
)
def test_what_is_no_building_or_street_does_not_become_one(tmp_path, shape, properties, outcome):
    city = with_a_house(tmp_path, shape, properties)
    assert (areas(city), len(city.streets)) == ([200], 0)
    assert "".join([*city.features.kinds, *["water"] * len(city.water)]) == outcome


def test_osmium_writes_a_closed_way_twice_and_it_counts_once(tmp_path):
    ways = [
        (HOUSE, {"building": "yes"}),
        (FIELD, {"highway": "footway"}),
        (COURT.envelope, {"barrier": "wall"}),
    ]
    rows = [feature(it, tags) for shape, tags in ways for it in (shape.exterior, shape)]
    city = read(write_map(tmp_path, rows))
    assert (areas(city), len(city.squares), len(city.features)) == ([200], 0, 1)
    assert city.streets.lengths.sum() == pytest.approx(400, abs=0.1)


def test_an_overture_segment_is_cut_where_its_rules_change_and_still_meets_others(tmp_path):
    rules = {
        "road_flags": [{"values": ["is_tunnel"], "between": [0, 0.25]}],
        "speed_limits": [{"max_speed": {"value": 30, "unit": "km/h"}, "between": [0.5001, 1]}],
    }
    rows = [
        feature(LineString([(0, 0), (100, 0), (100, 100)]), OVERTURE | rules),
        feature(LineString([(100, 0), (150, 0)]), OVERTURE),
    ]
    streets = read(write_map(tmp_path, rows)).streets
    assert streets.lengths == pytest.approx([50, 50, 100, 50], abs=0.2)
    assert (streets.levels.tolist(), streets.speeds.tolist()) == ([-1, 0, 0, 0], [0, 0, 30, 0])
    assert streets.degrees.max() == 3


@pytest.mark.parametrize(
    ("properties", "source", "height"),
    [
        ({"HEIGHT_ROO": 100}, {}, 30.48),
        ({"height_roo": 100}, {"height_field": "HEIGHT_ROOF"}, 30.48),
        ({"heightroof": 100}, {"height_field": "heightroof", "height_unit": "metres"}, 100),
        ({"top_ft": 100}, {"height_field": "top_ft"}, 30.48),
        ({"floors": 5}, {"height_field": "floors"}, 15),
        ({"building:levels": 5, "height": 40}, {"height_field": "building:levels"}, 15),
        ({"measuredHe": 11}, {}, 11),
        ({"height": "\uff11\uff12\uff0e5\0"}, {}, 12.5),
        ({"Hauteur": 100}, {"height_unit": "feet"}, 30.48),
        ({"hauteur": 0, "altitude_minimale_sol": 200, "altitude_maximale_toit": 213.5}, {}, 13.5),
        ({"b3_h_maaiveld": -4, "b3_h_dak_70p": 5}, {}, 9),
        ({"NOMBRE_D_E": 3}, {}, 9),
        ({"NB": 6}, {"columns": "building:levels=nb"}, 18),
    ],
)
def test_heights_are_found_in_their_own_units(tmp_path, properties, source, height):
    city = read(write_map(tmp_path, [feature(HOUSE, properties)]), **source)
    assert city.buildings.heights == pytest.approx([height])


def test_feet_are_assumed_aloud_from_storeys_or_coordinates(tmp_path):
    houses = [shapely.affinity.translate(HOUSE, 30 * at) for at in range(3)]
    path = write_map(tmp_path, [feature(it, {"height": 50, "stories": 5}) for it in houses])
    with pytest.warns(CitywrightWarning, match="'height' as feet, since a storey would be 10 m"):
        assert read(path).buildings.heights == pytest.approx(15.24)
    assert read(path, height_unit="metres").buildings.heights == pytest.approx(50)
    with pytest.warns(CitywrightWarning, match="as feet, since its coordinates"):
        city = read(
            write_map(
                tmp_path, [{"geometry": HOUSE.__geo_interface__, "properties": {"height": 50}}]
            ),
            crs="feet",
        )
    assert city.buildings.heights == pytest.approx(15.24)


def test_a_column_that_looks_like_heights_is_pointed_out(tmp_path):
    path = write_map(tmp_path, [feature(HOUSE, {"AVG_HGT": 12, "GROUND_ELEV": 80, "name": "x"})])
    with pytest.warns(CitywrightWarning, match="no heights.*'avg_hgt'.*source.height_field"):
        read(path)


def test_overtures_buildings_need_not_have_all_their_columns(tmp_path):
    said = {"version": 1, "subtype": "residential", "class": "house"}
    rows = [feature(HOUSE, said), feature(COURT, {"version": 1, "subtype": None, "class": None})]
    assert areas(read(write_map(tmp_path, rows))) == [200, 1200]


@pytest.mark.parametrize(("column", "outline"), [("Layer", HOUSE.exterior), ("layer", HOUSE)])
def test_a_column_of_layers_names_splits_a_table(tmp_path, column, outline):
    rows = [(outline, "Houses"), (FIELD, "Lakes"), (ROAD, "Railways")]
    city = read(write_map(tmp_path, [feature(shape, {column: name}) for shape, name in rows]))
    assert (areas(city), len(city.water), city.features.kinds.tolist()) == ([200], 1, ["rail"])


def test_a_crop_that_misses_the_buildings_makes_none_of_other_outlines(tmp_path):
    crop = ",".join(map(str, on_earth(FIELD).bounds))
    with pytest.warns(CitywrightWarning), pytest.raises(CitywrightError, match="no building"):
        read(layers(tmp_path, houses=[HOUSE], xyz=[FIELD]), crop=crop)


def layers(folder, **named):
    for name, shapes in named.items():
        write_layer(folder / "town.gpkg", shapes, layer=name)
    return folder / "town.gpkg"


def test_3dbag_is_built_once_from_the_ground_up(tmp_path):
    path, ids = tmp_path / "tile.gpkg", {"identificatie": ["a", "b"]}
    write_layer(
        path,
        [COURT, HOUSE],
        {"identificatie": ["b", "a"], "b3_h_maaiveld": [3.0, -2.0]},
        layer="pand",
    )
    write_layer(path, [HOUSE, COURT], ids | {"b3_h_70p": [8.0, 20.0]}, layer="lod13_2d")
    write_layer(path, [HOUSE], {"identificatie": ["a"], "b3_h_70p": [1.0]}, layer="lod22_2d")
    model = solid(shapely.affinity.translate(HOUSE, 155_000, 463_000), -2, 12)
    write_layer(
        path, [model], {"identificatie": ["a"]}, layer="lod22_3d", crs="EPSG:28992", placed=False
    )
    assert read(path).buildings.heights.tolist() == [10, 17]
    assert read(path, layers="lod22_3d").buildings.heights.tolist() == [14]


def test_layers_are_known_by_their_names_and_the_rest_is_said(tmp_path):
    path = layers(
        tmp_path,
        BuildingFootprints=[HOUSE],
        Parcels=[FIELD],
        xyz=[COURT],
        tram_lines=[ROAD],
        trees=[Point(0, 30)],
    )
    with pytest.warns(CitywrightWarning) as said:
        city = read(path)
    assert (areas(city), sorted(city.features.kinds)) == ([200], ["rail", "tree"])
    assert ["'xyz': left out 1" in str(said[0].message), "'Parcels'" in str(said[1].message)] == [
        True
    ] * 2
    city = read(path, layers="xyz=buildings, parcels=water, Build*=nothing, tram_lines=paths")
    assert (areas(city), len(city.water), city.streets.classes.tolist()) == ([1200], 1, [PATH])
    assert areas(read(path, layers="xyz")) == [1200]


def test_of_nameless_layers_the_one_around_the_others_is_no_building(tmp_path):
    path = layers(tmp_path, a=[box(-10, -10, 90, 50)], b=[HOUSE, COURT])
    with pytest.warns(CitywrightWarning) as said:
        assert areas(read(path)) == [200, 1200]
    assert "'b': took 2 bare outlines for buildings" in str(said[1].message)


def test_a_boundary_among_bare_outlines_is_no_building(tmp_path):
    shapes = [
        box(-50, -50, 200, 50),
        *(shapely.affinity.translate(HOUSE, 30 * at) for at in range(3)),
    ]
    with pytest.warns(CitywrightWarning, match="as boundaries"):
        assert areas(read(write_map(tmp_path, map(feature, shapes)))) == [200] * 3


def test_a_files_only_outlines_are_buildings_whatever_it_is_called(tmp_path):
    assert areas(read(layers(tmp_path, park_district=[HOUSE]))) == [200]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ({"layers": "houzes"}, "no layer 'houzes'; did you mean houses"),
        ({"layers": "houses=watter"}, "did you mean water"),
        ({"layers": "houses=nothing"}, "none of its layers"),
        ({"columns": "name=label"}, "no column 'label'"),
        ({"columns": "label"}, "no pair"),
    ],
)
def test_a_wrong_choice_is_refused_with_what_there_is(tmp_path, source, cause):
    with pytest.raises(CitywrightError, match=cause):
        read(layers(tmp_path, houses=[HOUSE], lakes=[FIELD]), **source)


OWN = """version = 1
[heights]
feet = "top"
[[schema]]
name = "Our roads"
when = ["rd_class"]
shape = "line"
tags = "highway=residential, name={label}, width={paved} ft"
[schema.values.rd_class]
"A*|B*" = "highway=primary"
"F" = "ignore=yes"
"""


def test_a_user_can_describe_another_source(tmp_path):
    (tmp_path / "own.toml").write_text(OWN.replace(" =", "\xa0="), encoding="utf-8")
    rows = [
        feature(HOUSE, {"TOP": 100}),
        feature(ROAD, {"RD_CLASS": "A1", "LABEL": "Main"}),
        feature(FIELD.exterior, {"RD_CLASS": "F"}),
    ]
    city = read(write_map(tmp_path, rows), schemas=tmp_path / "own.toml")
    assert city.buildings.heights == pytest.approx([30.48])
    assert (city.streets.classes.tolist(), city.streets.names.tolist()) == ([BOULEVARD], ["Main"])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "version = 2", "version 2"),
        ("shape =", "shap =", "did you mean shape"),
        ('"line"', '"curve"', "no shape 'curve'"),
        ("name={label}", "name={label", "is no tag"),
        ('when = ["rd_class"]', "", "when it applies"),
        ("[[schema]]", "[schema]", r"\[\[schema\]\]"),
    ],
)
def test_a_faulty_table_is_refused_by_name(tmp_path, old, new, cause):
    (tmp_path / "own.toml").write_text(OWN.replace(old, new))
    with pytest.raises(CitywrightError, match=rf"own\.toml: .*{cause}"):
        read(write_map(tmp_path, [feature(HOUSE)]), schemas=tmp_path / "own.toml")
