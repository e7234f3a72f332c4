import bmesh
import bpy
import numpy as np
import pytest
import shapely

from citywright.core.geometry.graph import Control, StreetClass
from support.blender import add_curve, add_mesh, layer, plan_of, world_points
from support.village import HEIGHTS, OUTLINES, SPACING, nearest

_HELD = []
"""The vertices of a BMesh last only while Python holds it."""


def edit(part):
    bpy.ops.citywright.edit_plan(layer=part)
    mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    mesh.verts.ensure_lookup_table()
    _HELD[:] = [mesh]
    return mesh


def vertex_at(mesh, place):
    return mesh.verts[nearest([each.co for each in mesh.verts], place)]


def updated(city):
    assert bpy.ops.citywright.update() == {"FINISHED"}
    return plan_of(city)


def shapes(geometries):
    return sorted(shapely.to_wkt(shapely.normalize(geometries), rounding_precision=3))


def test_updating_an_unedited_plan_changes_nothing(city):
    before, points = plan_of(city), world_points(layer(city, "Buildings"))
    edit("footprints")
    edit("streets")
    after = updated(city)
    assert shapes(after.streets.lines) == shapes(before.streets.lines)
    assert shapes(after.buildings.outlines) == shapes(before.buildings.outlines)
    assert np.array_equal(world_points(layer(city, "Buildings")), points)


def test_a_moved_junction_takes_its_streets_along(city):
    vertex_at(edit("streets"), (0, 0)).co.xy = (2, 3)
    streets = updated(city).streets
    junction = nearest(streets.nodes, (2, 3))
    assert streets.nodes[junction] == pytest.approx((2, 3), abs=0.002)
    assert streets.degrees[junction] == 4


def test_a_drawn_street_joins_what_it_nearly_reaches_and_makes_way_in_a_building(city):
    mesh = edit("streets")
    mesh.edges.new([mesh.verts.new((35, y, 0)) for y in (2, SPACING + 2)])
    after = updated(city)
    assert len(set(after.streets.components())) == 1
    assert after.streets.degrees.min() > 1
    assert len(after.streets.faces()) == 5
    assert not shapely.intersects(
        after.buildings.outlines, shapely.LineString([(35, 0), (35, SPACING)])
    ).any()


def test_a_deleted_street_is_gone(city):
    mesh = edit("streets")
    mesh.edges.remove(vertex_at(mesh, (0, 0)).link_edges[0])
    assert len(updated(city).streets.faces()) == 3


def test_a_class_and_a_control_are_set_on_the_selection(city):
    middle = vertex_at(edit("streets"), (0, 0))
    middle.select = True
    bpy.ops.citywright.set_control(control="signals")
    middle.link_edges[0].select = True
    bpy.ops.citywright.set_class(street_class="avenue")
    streets = updated(city).streets
    assert streets.controls[nearest(streets.nodes, (0, 0))] == Control.SIGNALS
    assert streets.lengths[streets.classes == StreetClass.AVENUE].sum() == pytest.approx(
        SPACING, abs=0.01
    )


def test_a_height_set_on_one_face_raises_that_whole_building_alone(city):
    vertex_at(edit("footprints"), (22, 22)).link_faces[0].select = True
    bpy.ops.citywright.set_height(height=8)
    assert sorted(updated(city).buildings.heights) == pytest.approx(sorted([8, *HEIGHTS[1:]]))


def test_footprints_can_be_deleted_and_drawn(city):
    mesh = edit("footprints")
    bmesh.ops.delete(mesh, geom=list(vertex_at(mesh, (-60, -60)).link_faces), context="FACES")
    mesh.faces.new(
        [mesh.verts.new((*corner, 0)) for corner in [(90, 0), (100, 0), (100, 12), (90, 12)]]
    )
    buildings = updated(city).buildings
    assert len(set(buildings.ids)) == len(buildings) == len(OUTLINES)
    assert shapely.area(buildings.outlines).sum() == pytest.approx(
        shapely.area(OUTLINES).sum() - 15 * 14 + 120, abs=0.5
    )
    assert (buildings.heights > 2).all()


def test_drawn_curves_become_streets_with_houses_and_edits_leave_distant_ones(scene):
    own = scene.citywright
    lines = [[(x, -62), (x, 62)] for x in (-200, -100, 0, 100, 200)] + [
        [(-200, y), (200, y)] for y in (-60, 60)
    ]
    own.streets_object, own.buildings.style = add_curve("Drawn", *lines), "clay"
    bpy.ops.citywright.build()
    before = plan_of(own.city)
    assert len(before.streets.faces()) == 4
    assert len(before.buildings) > 20
    vertex_at(edit("streets"), (200, 60)).co.xy = (230, 75)
    after = updated(own.city)
    west, east = shapely.box(-400, -400, 0, 400), shapely.box(150, -400, 400, 400)

    def within(area, city):
        return shapes(city.buildings.outlines[shapely.contains(area, city.buildings.outlines)])

    assert within(west, after) == within(west, before) != []
    assert within(east, after) != within(east, before)


def test_own_blocks_water_and_terrain_make_a_city(scene):
    own = scene.citywright
    bpy.ops.mesh.primitive_cube_add(size=1, location=(0, 0, 15), scale=(20, 10, 30))
    own.footprints_object, own.buildings.style = bpy.context.object, "clay"
    own.water_object = add_curve("Pond", [(40, 0), (80, 0), (80, 30), (40, 30)], closed=True)
    own.terrain_object = add_mesh(
        "Slope",
        [(x, y, 50 + x / 20) for x in (-200, 200) for y in (-200, 200)],
        faces=[(0, 2, 3, 1)],
    )
    bpy.ops.citywright.build()
    city = plan_of(own.city)
    assert (shapely.area(city.buildings.outlines), city.buildings.heights) == (
        pytest.approx([200]),
        pytest.approx([30]),
    )
    assert shapely.area(city.water).sum() == pytest.approx(1200)
    assert city.ground_at(np.array([[100.0, 0.0]])) == pytest.approx([55], abs=0.05)


@pytest.mark.filterwarnings("error::citywright.CitywrightWarning")
def test_a_town_grows_within_a_drawn_outline_by_rules_from_a_text(scene):
    from citywright.core.city.assets import shipped

    own = scene.citywright
    own.streets.method, own.buildings.style = "lsystem", "clay"
    own.rules_text = bpy.data.texts.new("Rules")
    own.rules_text.from_string(shipped("rules")["grid"].read_text("utf-8"))
    corners = [(-150, -120), (200, -120), (0, 220)]
    own.outline_object = add_curve("Outline", corners, closed=True)
    bpy.ops.citywright.build()
    streets = plan_of(own.city).streets
    assert streets.lengths.sum() > 300
    assert shapely.Polygon(corners).buffer(5).contains(shapely.multilinestrings(streets.lines))
    own.rules_text.from_string("this is no rule (")
    with pytest.raises(RuntimeError, match="line 1"):
        bpy.ops.citywright.build()


def test_a_painted_image_serves_as_footprints_and_keeps_its_unsaved_strokes(scene):
    own, pixels = scene.citywright, np.ones((64, 64, 4), np.float32)
    pixels[40:56, 10:30, :3] = 0  # Blender's rows run from the south.
    own.source_file_image = bpy.data.images.new("Painted", 64, 64)
    own.source_file_image.pixels.foreach_set(pixels.ravel())
    own.streets.method, own.buildings.style = "none", "clay"
    bpy.ops.citywright.build()
    assert shapely.bounds(plan_of(own.city).buildings.outlines[0]) == pytest.approx(
        [-22, 8, -2, 24], abs=0.3
    )
    assert own.source_file_image.is_dirty


def test_an_object_that_covers_no_ground_is_refused(scene):
    scene.citywright.footprints_object = add_curve("Open", [(0, 0), (10, 0)])
    with pytest.raises(RuntimeError, match="covers no ground"):
        bpy.ops.citywright.build()
