"""Shapes of known size in each format that is not GeoJSON or OpenStreetMap."""

import gzip
import json
import math
import struct
import sys
import zipfile

import networkx as nx
import numpy as np
import pytest
import shapely
from shapely import LineString, box

from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.geometry.graph import StreetClass
from citywright.core.io.graphml import write_graphml
from support.drawings import city_object, dxf, face, kml, placemark, polyline, prism, solid
from support.maps import COURT, HOUSE, areas, feature, on_earth, read, write_layer, write_map

pytestmark = pytest.mark.filterwarnings("error::citywright.core.errors.CitywrightWarning")
HALL = box(100, 0, 130, 10)
GRID = (650_000, 6_860_000)
"""A place in EPSG:2154, whose metres are true there to a ten-thousandth."""


def written(folder, name, text, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def heights(city):
    return sorted(city.buildings.heights.round(2).tolist())


def on_grid(shape):
    return shapely.transform(shape, lambda points: points + GRID)


@pytest.mark.parametrize("name", ["a.fgb", "a.gpkg", "a.shp"])
def test_gdals_formats_keep_holes_heights_and_missing_values(tmp_path, name):
    columns = {"height": [12.5, math.nan], "levels": [math.nan, 4]}
    city = read(write_layer(tmp_path / name, [HOUSE, COURT], columns, crs="EPSG:32631"))
    assert (areas(city), heights(city)) == ([200, 1200], [12, 12.5])


def test_a_geopackages_curves_are_followed(tmp_path):
    x, y = GRID
    arc = struct.pack("<BII10d", 1, 8, 5, x - 10, y, x, y + 10, x + 10, y, x, y - 10, x - 10, y)
    circle = struct.pack("<BII", 1, 10, 1) + arc
    city = read(write_layer(tmp_path / "a.gpkg", [circle], crs="EPSG:2154", placed=False))
    assert shapely.area(city.buildings.outlines) == pytest.approx([math.pi * 100], rel=0.005)


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg"])
def test_a_solid_of_triangles_gives_its_outline_and_height(tmp_path, name):
    triangles = [
        struct.pack("<BIII12d", 1, 1017, 1, 4, *np.ravel([quad[at] for at in order]))
        for quad in prism(on_grid(HOUSE), 35, 47)
        for order in ((0, 1, 2, 0), (0, 2, 3, 0))
    ]
    tin = struct.pack("<BII", 1, 1016, len(triangles)) + b"".join(triangles)
    options = {"layer_options": {"SHPT": "MULTIPATCH"}} if name == "a.shp" else {}
    city = read(write_layer(tmp_path / name, [tin], crs="EPSG:2154", placed=False, **options))
    assert (areas(city), heights(city)) == ([200], [12])


def test_a_solid_in_geojson_is_measured_and_a_draped_outline_is_not(tmp_path):
    shapes = [solid(on_earth(HOUSE), 40, 49), shapely.force_3d(on_earth(HALL), 300)]
    rows = [{"geometry": shapely.geometry.mapping(it)} for it in shapes]
    city = read(write_map(tmp_path, rows))
    assert areas(city) == [200, 300]
    assert [tags.get("height") for tags in city.buildings.tags] == ["9.000 m", None]


def test_kml_has_heights_by_extrusion_or_in_a_balloon_and_streets_that_cross(tmp_path):
    raised = "<extrude>1</extrude><altitudeMode>relativeToGround</altitudeMode>"
    balloon = "<description><![CDATA[<table><tr><td>HEIGHT</td><td>21</td></tr>]]></description>"
    lines = [LineString([(-20, -9), (90, -9)]), LineString([(50, -40), (50, 40)])]
    text = kml(
        "<Folder><name>Gebäude</name>",
        placemark(HOUSE, 17, raised) + placemark(HALL, more=balloon),
        f"</Folder><Folder><name>Roads</name>{''.join(map(placemark, lines))}</Folder>",
    )
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr(
            "doc.kml", f'<?xml version="1.0" encoding="UTF-16"?>{text}'.encode("utf-16")
        )
    city = read(tmp_path / "a.kmz")
    assert (areas(city), heights(city)) == ([200, 300], [17, 21])
    assert sorted(city.streets.degrees) == [1, 1, 1, 1, 4]


@pytest.mark.parametrize(("units", "scale"), [(6, 1), (4, 1000), (2, 1 / 0.3048)])
def test_a_drawing_is_read_by_its_layers_and_its_unit(tmp_path, units, scale):
    walls = shapely.get_coordinates(box(0, 50, 10, 60))
    entities = [
        polyline("A-BLDG", box(40, 0, 80, 40), scale),
        polyline("A-BLDG", box(50, 10, 70, 30), scale),
        *(polyline("A-BLDG", LineString(walls[at : at + 2]), scale) for at in range(4)),
        polyline("C-ROAD", LineString([(0, -9), (90, -9)]), scale),
        polyline("C-ROAD", LineString([(30, -9.05), (30, -70)]), scale),
        polyline("Water", box(0, 70, 30, 80), scale),
        "0\nTEXT\n8\nA-BLDG\n100\nAcDbText\n10\n0\n20\n0\n1\nHall\n",
    ]
    city = read(written(tmp_path, "a.dxf", dxf(entities, units).replace("\n", "  \r\n")))
    assert areas(city) == [100, 1200]
    assert sorted(city.streets.degrees) == [1, 1, 1, 3]
    assert shapely.area(city.water) == pytest.approx([300], abs=0.1)


def test_a_drawing_whose_unit_makes_no_town_is_read_in_one_that_does(tmp_path):
    path = written(tmp_path, "a.dxf", dxf([polyline("0", HOUSE, 1000)], units=6))
    with pytest.warns(CitywrightWarning, match="says metres.*read as millimetres"):
        assert areas(read(path)) == [200]
    assert areas(read(path, crs="centimetres")) == [20_000]


def test_a_drawings_heights_come_from_faces_and_thickness(tmp_path):
    faces = [face("Massing", it) for it in prism(HOUSE, 0, 9) + prism(HALL, 2, 16)]
    raised = polyline("Houses", box(0, 50, 10, 60), more="5\n2F\n39\n25\n")
    city = read(written(tmp_path, "a.dxf", dxf([*faces, raised])))
    assert (areas(city), heights(city)) == ([100, 200, 300], [9, 14, 25])


def test_a_drawings_mesh_is_a_building(tmp_path):
    faces = prism(HOUSE, 3, 21)
    corners = "".join(f"10\n{x}\n20\n{y}\n30\n{z}\n" for corners in faces for x, y, z in corners)
    listed = "".join(f"90\n{it}\n" for at in range(0, 24, 4) for it in (4, *range(at, at + 4)))
    mesh = f"0\nMESH\n8\nbuildings\n71\n2\n91\n0\n92\n24\n{corners}93\n30\n{listed}94\n0\n90\n0\n"
    city = read(written(tmp_path, "a.dxf", dxf([mesh])))
    assert (areas(city), heights(city)) == ([200], [18])


def test_binary_shapes_may_be_postgiss_but_not_nested_without_end(tmp_path):
    ring = shapely.MultiPolygon([on_grid(HOUSE).segmentize(0.2)])
    good = shapely.to_wkb(shapely.set_srid(ring, 2154), hex=True, include_srid=True)
    endless = (struct.pack("<BII", 1, 6, 1) * 100_000).hex()
    with pytest.warns(CitywrightWarning, match="skipped 1 features"):
        assert areas(read(written(tmp_path, "a.csv", f"geom\n{good}\n{endless}"))) == [200]


def test_topojson_shares_an_arc_between_two_houses(tmp_path):
    arcs = [
        [[10, 0], [0, 10]],
        [[10, 10], [-10, 0], [0, -10], [10, 0]],
        [[10, 0], [20, 0], [0, 10], [-20, 0]],
    ]
    houses = [
        {"type": "Polygon", "arcs": [ring], "properties": {"height": height}}
        for ring, height in (([0, 1], 6), ([2, -1], 9))
    ]
    document = {
        "arcs": arcs,
        "transform": {"scale": [1, 1], "translate": GRID},
        "objects": {"town": {"type": "GeometryCollection", "geometries": houses}},
        "type": "Topology",
    }
    city = read(written(tmp_path, "a.json", json.dumps(document)), crs="2154")
    assert (areas(city), heights(city)) == ([100, 200], [6, 9])
    document["transform"]["translate"] = [None, 5]
    with pytest.raises(CitywrightError, match="`transform` is not all numbers"):
        read(written(tmp_path, "a.json", json.dumps(document)))


def test_esri_json_names_its_own_system(tmp_path):
    rings = [on_grid(HOUSE).exterior.coords[::-1]]
    document = {
        "geometryType": "esriGeometryPolygon",
        "spatialReference": {"wkid": 2154},
        "features": [{"attributes": {"HEIGHT": 8}, "geometry": {"rings": rings}}],
    }
    city = read(written(tmp_path, "a.json", json.dumps(document)))
    assert (areas(city), heights(city)) == ([200], [8])


@pytest.mark.parametrize(
    ("layout", "cell"),
    [
        ('height,WKT\n"12,5","{}"\n', lambda it: it.wkt),
        ("Survey of the town\n\nthe_geom;Height\r\n{};12,5\r\n;\r\n", lambda it: it.wkt),
        ("geom\theight\n{}\t12.5", lambda it: it.wkb_hex),
        (
            'centre,height,shape\nPOINT (2 48),12.5,"{}"',
            lambda it: shapely.to_geojson(it).replace('"', '""'),
        ),
        ("height|g\n12.5|SRID=2154;{}", lambda it: on_grid(HOUSE).wkt),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_is_read_whatever_its_layout(tmp_path, layout, cell, encoding):
    data = layout.format(cell(on_earth(HOUSE))).encode(encoding)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(data))
    city = read(tmp_path / "a.csv.gz")
    assert (areas(city), heights(city)) == ([200], [12.5])


def test_a_table_with_no_header_loses_no_row(tmp_path):
    text = "".join(f'48.8,2.3,"{on_earth(it).wkt}"\n' for it in (HOUSE, COURT))
    assert areas(read(written(tmp_path, "a.csv", text))) == [200, 1200]


@pytest.mark.parametrize("is_sequence", [False, True])
def test_cityjson_gives_buildings_and_their_parts(tmp_path, is_sequence):
    vertices = []
    things = {
        "a": {"type": "Building", "children": ["a-0"], "attributes": {"name": "Hall"}},
        "a-0": city_object("BuildingPart", prism(HALL, 30, 37), vertices, parents=["a"]),
        "b": {"type": "Building", "children": ["podium", "tower"]},
        "podium": city_object("BuildingPart", prism(HOUSE, 30, 36), vertices),
        "tower": city_object("BuildingPart", prism(box(0, 0, 8, 8), 36, 70), vertices),
    }
    head = {
        "type": "CityJSON",
        "transform": {"scale": [0.001] * 3, "translate": [*GRID, 0]},
        "metadata": {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/2154"},
    }
    body = {"CityObjects": things, "vertices": vertices}
    lines = [head | {"CityObjects": {}, "vertices": []}, body] if is_sequence else [head | body]
    city = read(written(tmp_path, "a.json", "\n".join(map(json.dumps, lines))))
    assert (areas(city), heights(city)) == ([200, 300], [7, 40])
    assert sorted(zip(city.parts.min_heights, city.parts.heights, strict=True)) == [(0, 6), (6, 40)]
    assert city.buildings.tags[0]["name"] == "Hall"
    assert city.georeference.latitude == pytest.approx(48.84, abs=0.01)


def test_osmnxs_graph_gives_each_street_once_and_ours_comes_back(tmp_path):
    bend = on_earth(LineString([(0, 0), (30, 40), (60, 0), (100, 0)]))
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node, (x, y) in enumerate(
        [bend.coords[0], bend.coords[-1], on_earth(shapely.Point(100, 70)).coords[0]]
    ):
        graph.add_node(node, x=str(x), y=str(y))
    for ends, line in (((0, 1), bend), ((1, 0), bend.reverse())):
        graph.add_edge(*ends, highway="['steps', 'footway']", oneway="False", geometry=line.wkt)
    names = """["King's Road", 'Quay']"""
    graph.add_edge(
        2, 1, highway="primary", oneway="True", name=names, lanes="['2', '3']", bridge="yes"
    )
    nx.write_graphml(graph, tmp_path / "a.graphml")
    first = read(tmp_path / "a.graphml")
    write_graphml(first, tmp_path / "ours.graphml")
    for city in (first, read(tmp_path / "ours.graphml")):
        streets = city.streets.take(np.argsort(city.streets.lengths))
        assert streets.lengths == pytest.approx([70, 140], abs=0.01)
        assert streets.classes.tolist() == [StreetClass.BOULEVARD, StreetClass.PATH]
        assert (streets.names[0], streets.lanes[0], streets.levels[0]) == ("King's Road", 3, 1)
        assert streets.one_way.tolist() == [True, False]
        assert np.diff(shapely.get_coordinates(streets.lines[0])[:, 1]) < 0


def test_watabous_town_has_walls_fields_and_trees_that_are_no_buildings(tmp_path):
    def ring(shape):
        return [shape.exterior.coords[:-1]]

    def collection(name, kind, coordinates, /, **more):
        members = [{"type": kind, "coordinates": coordinates, **more}]
        return {"type": "GeometryCollection", "id": name, "geometries": members}

    items = [
        {"type": "Feature", "id": "values", "roadWidth": 6, "riverWidth": 10},
        {"type": "Polygon", "id": "earth", "coordinates": ring(box(-300, -300, 300, 300))},
        collection("roads", "LineString", [[0, -9], [90, -9]]),
        collection("rivers", "LineString", [[0, -50], [90, -50]]),
        collection("walls", "Polygon", ring(box(-20, -20, 150, 30)), width=3),
        collection("districts", "Polygon", ring(box(-20, -20, 150, 30)), name="Docks"),
        {"type": "MultiPolygon", "id": "buildings", "coordinates": [ring(HOUSE), ring(HALL)]},
        {"type": "MultiPolygon", "id": "fields", "coordinates": [ring(box(0, 50, 40, 90))]},
        {"type": "MultiPoint", "id": "trees", "coordinates": [[5, 20], [9, 20]]},
    ]
    city = read(write_map(tmp_path, items))
    assert (areas(city), city.streets.widths.tolist()) == ([200, 300], [6])
    assert sorted(city.features.kinds) == ["barrier", "land", "tree", "tree"]
    assert shapely.area(city.water) == pytest.approx([900 + 25 * math.pi], rel=0.01)


def write_parquet(path, shapes, **columns):
    """As Overture does: WKB, a struct of bounds, and nested columns."""
    arro3_io = pytest.importorskip("arro3.io", exc_type=ImportError)
    import arro3.core as arrow

    shapes = np.array([on_earth(it) for it in shapes])
    boxes = [dict(zip(("xmin", "ymin", "xmax", "ymax"), it.bounds, strict=True)) for it in shapes]
    columns["bbox"] = boxes
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    lines = str(written(path.parent, "rows.jsonl", "\n".join(map(json.dumps, rows))))
    table = arro3_io.read_json(lines, arro3_io.infer_json_schema(lines)).read_all()
    binaries = arrow.Array(shapely.to_wkb(shapes).tolist(), arrow.DataType.binary())
    table = table.append_column("geometry", arrow.ChunkedArray([binaries]))
    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
    arro3_io.write_parquet(
        table, str(path), key_value_metadata={"geo": json.dumps(geo)}, skip_arrow_metadata=True
    )
    return path


def test_overtures_parquet_has_nested_names_and_rules(tmp_path):
    buildings = write_parquet(
        tmp_path / "buildings.parquet",
        [HOUSE, COURT],
        height=[7.5, None],
        num_floors=[None, 4],
        has_parts=[False, False],
        names=[{"primary": "Elm"}, None],
        **{"class": ["church", None]},
    )
    segments = write_parquet(
        tmp_path / "segments.parquet",
        [LineString([(0, -9), (100, -9)])],
        subtype=["road"],
        road_flags=[[{"values": ["is_bridge"], "between": [0.7, 1.0]}]],
        **{"class": ["primary"]},
    )
    city = read(buildings, streets_file=segments)
    assert (areas(city), heights(city)) == ([200, 1200], [7.5, 12])
    assert city.buildings.tags[0].items() >= {"name": "Elm", "building": "church"}.items()
    assert city.streets.lengths[city.streets.levels == 1] == pytest.approx([30], abs=0.01)
    crop = ",".join(map(str, on_earth(box(30, -20, 90, 50)).bounds))
    assert areas(read(buildings, crop=crop)) == [1200]
    buildings.write_bytes(buildings.read_bytes()[:-30])
    with pytest.raises(CitywrightError, match="damaged Parquet"):
        read(buildings)


def test_parquet_is_refused_clearly_where_its_library_does_not_load(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "arro3.core", None)
    with pytest.raises(CitywrightError, match="does not load on this system; convert it"):
        read(written(tmp_path, "a.parquet", "PAR1"))


def test_a_shapefile_whose_rings_are_wound_wrongly_keeps_its_hole(tmp_path):
    path = write_layer(tmp_path / "a.shp", [COURT], {"height": [9]})
    data = bytearray(path.read_bytes())
    hole = np.frombuffer(data[-80:], "<f8").reshape(5, 2)
    data[-80:] = hole[::-1].tobytes()
    path.write_bytes(data)
    assert areas(read(path)) == [1200]


def test_a_zip_may_hold_maps_of_several_formats(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.write(write_layer(tmp_path / "buildings.fgb", [HOUSE]), "x/buildings.fgb")
        archive.write(write_map(tmp_path, [feature(COURT)]), "x/lakes.geojson")
        archive.writestr("x/notes.csv", "a,b")
    city = read(tmp_path / "all.zip")
    assert (areas(city), len(city.water)) == ([200], 1)
