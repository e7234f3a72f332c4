"""Real districts and every preset, from source to file, judged by tools that are not ours."""

import json

import numpy as np
import pytest
import shapely
import trimesh

import citywright
from citywright.core.progress import silent
from citywright.outputs import write_outputs
from support import DISTRICTS, shared
from support.models import assert_valid_gltf, checked_figures, gltf_document

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::citywright.CitywrightWarning")]


def exported(city, path, detail="middle", **export):
    settings = city.settings.updated({f"export.{key}": value for key, value in export.items()})
    write_outputs(city, settings.updated({"model.detail": detail}), [path], silent)
    return path


@pytest.fixture(autouse=True)
def no_large_files_left(tmp_path):
    yield
    for path in tmp_path.glob("*.glb"):
        path.unlink()


@pytest.mark.parametrize("district", DISTRICTS)
def test_a_district_from_its_footprints_loses_no_building_and_passes_the_model_checker(
    district, tmp_path
):
    source = shared(f"data/districts/{district}/buildings.geojson")
    city = citywright.build(source)
    features = json.loads(source.read_text("utf-8"))["features"]
    outlines = shapely.make_valid([shapely.geometry.shape(each["geometry"]) for each in features])
    inside = shapely.transform(shapely.point_on_surface(outlines), city.georeference.to_metres)
    assert len(
        set(shapely.STRtree(city.buildings.outlines).query(inside, "dwithin", 0.01)[0])
    ) == len(features)
    # A building that was mapped twice is built once.
    assert len(features) - len(city.buildings) in range(3)
    assert not shapely.STRtree(city.buildings.outlines).query(city.streets.lines, "crosses").size
    checked_figures(exported(city, tmp_path / "city.glb"))


# The others' streets are checked in test_site_districts.py, and all of each by tools/check_districts.py.
@pytest.mark.parametrize("district", DISTRICTS[:2])
def test_a_district_from_its_osm_file_passes_the_model_checker(district, tmp_path):
    city = citywright.build(next(shared(f"data/districts/{district}").glob("*.osm*")))
    checked_figures(exported(city, tmp_path / "city.glb"))


def test_bilbao_on_its_hills_passes_the_model_checker(tmp_path):
    city = citywright.build(
        shared("data/files/bilbao_building_heights.tif"),
        {"terrain.file": shared("data/files/bilbao_dem.tif")},
    )
    checked_figures(exported(city, tmp_path / "city.glb"))


@pytest.mark.parametrize("preset", citywright.presets())
def test_a_preset_is_valid_gltf_and_passes_the_model_checker(preset, tmp_path):
    assert_valid_gltf(path := exported(citywright.build(preset), tmp_path / "city.glb"))
    checked_figures(path)


# Every preset for every engine would take a quarter of an hour.
@pytest.mark.parametrize(
    ("preset", "engine"), [("hill-town", "unity"), ("kasbah", "unreal"), ("port", "godot")]
)
def test_a_preset_for_an_engine_is_valid_gltf(preset, engine, tmp_path):
    assert_valid_gltf(exported(citywright.build(preset), tmp_path / "city.glb", target=engine))


@pytest.mark.parametrize("preset", ["medieval", "suburb"])
def test_the_close_level_is_valid_gltf_and_passes_the_model_checker_on_hills(preset, tmp_path):
    city = citywright.build(preset, {"town.size": 350, "terrain.hills": 25})
    assert_valid_gltf(exported(city, tmp_path / "city.glb", "close", instancing="gpu"))
    checked_figures(exported(city, tmp_path / "city.glb", "close", instancing="nodes"))


def test_berlins_levels_are_light_and_cover_the_same_ground(tmp_path):
    from citywright.core.geometry.raster import Grid, rasterise

    city = citywright.build(shared("data/districts/berlin-prenzlauer-berg/buildings.geojson"))
    path = exported(city, tmp_path / "city.glb", levels=3, instancing="nodes")
    figures = checked_figures(path)
    assert len(gltf_document(path)["materials"]) <= 80
    model, covered = trimesh.load(path, process=False), []
    for level in range(3):
        nodes = [
            model.graph[node]
            for node in model.graph.nodes_geometry
            if node.startswith("Buildings") and f"_LOD{level}" in node
        ]
        plans = np.concatenate(
            [
                (model.geometry[name].triangles + matrix[:3, 3])[..., [0, 2]] * (1, -1)
                for matrix, name in nodes
            ]
        )
        covered.append(
            rasterise(shapely.polygons(plans), Grid.covering(city.bounds(), 1.0)).values > 0
        )
    for level, most in ((1, 0.4), (2, 0.12)):
        assert figures[f"triangles_lod{level}"] <= most * figures["triangles_lod0"]
        assert (covered[0] & covered[level]).sum() / (covered[0] | covered[level]).sum() >= 0.8


@pytest.mark.parametrize(
    ("preset", "changes"),
    [("sample", {}), ("medieval", {"terrain.hills": 40})],
    ids=["flat", "hills"],
)
def test_in_panda3d_rays_dropped_along_every_lane_and_turn_hit_the_roads_collider(
    preset, changes, tmp_path
):
    import gltf
    from panda3d import bullet
    from panda3d.core import NodePath, Point3

    path = exported(citywright.build(preset, changes), tmp_path / "city.glb", target="godot")
    root, world = NodePath(gltf.load_model(str(path))), bullet.BulletWorld()
    for collider in [
        *root.find_all_matches("**/Roads*-colonly"),
        *root.find_all_matches("**/Bridges*-colonly"),
    ]:
        for part in (
            [collider]
            if collider.node().is_geom_node()
            else collider.find_all_matches("**/+GeomNode")
        ):
            triangles, body = bullet.BulletTriangleMesh(), bullet.BulletRigidBodyNode(collider.name)
            for geom in part.node().get_geoms():
                triangles.add_geom(geom, False, part.get_net_transform())
            body.add_shape(bullet.BulletTriangleMeshShape(triangles, dynamic=False))
            world.attach(body)
    data = json.loads(path.with_name("city.glb.gameplay.json").read_text())
    lines = [
        shapely.LineString(np.array(each["points"])[:, [0, 2, 1]] * (1, -1, 1))
        for each in data["lanes"] + data["turns"]
    ]
    points = shapely.get_coordinates(shapely.segmentize(lines, 2.0), include_z=True)
    missed = [
        (x, y)
        for x, y, z in points.tolist()
        if not world.ray_test_closest(Point3(x, y, z + 0.5), Point3(x, y, z - 0.5)).has_hit()
    ]
    assert len(points) > 5000
    assert missed == []
