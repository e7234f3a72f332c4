"""What the artist does between the start of a job and its result. The window's part is in ../blender."""

import zlib

import bmesh
import bpy
import pytest

from citywright.core.build.pipeline import settings_for
from citywright.jobs.job import Job
from citywright.operators.properties import scene_settings
from citywright.operators.status import status
from citywright.scene.cities import PLAN, objects_of, root_of, settings_of, store_city, stored_city
from citywright.scene.modes import back_in_mode
from citywright.scene.sketches import show_plan, sketch_of
from support.blender import add_curve, add_mesh, inventory, layer, plan_of
from support.village import OUTLINES, SPACING, STREETS

ops = bpy.ops.citywright
LENGTH = sum(each.length for each in STREETS)


@pytest.fixture
def own(own):
    own.buildings.style = "clay"
    return own


@pytest.fixture
def meanwhile(monkeypatch):
    """Takes what the artist does during each run of a job. Gives the list of the runs so far."""

    def does(*acts):
        runs, work = [], Job.run_here

        def run_here(job):
            work(job)
            runs.append(job)
            if len(runs) <= len(acts):
                acts[len(runs) - 1]()

        monkeypatch.setattr(Job, "run_here", run_here)
        return runs

    return does


def extrude_east(metres):
    mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    tip = max(mesh.verts, key=lambda each: each.co.x - abs(each.co.y))
    mesh.edges.new([tip, mesh.verts.new((tip.co.x + metres, *tip.co.yz))])


def open_in(mode, opened):
    for each in bpy.context.scene.objects:
        each.select_set(each == opened)
    bpy.context.view_layer.objects.active = opened
    bpy.ops.object.mode_set(mode=mode)


def warnings():
    return " ".join(message for level, message in status.messages if level == "WARNING")


def test_streets_drawn_before_and_during_an_update_are_all_applied(city, meanwhile):
    ops.edit_plan(layer="streets")
    extrude_east(20)
    meanwhile(lambda: extrude_east(30), lambda: extrude_east(40))
    assert ops.update() == {"FINISHED"}
    assert plan_of(city).streets.lengths.sum() == pytest.approx(LENGTH + 90, abs=0.1)
    (shown,) = objects_of(city, PLAN)
    assert max(each.co.x for each in shown.data.vertices) == pytest.approx(SPACING + 90, abs=0.1)


def test_a_height_set_during_an_update_is_applied(city, meanwhile):
    ops.edit_plan(layer="footprints")
    meanwhile(lambda: (bpy.ops.mesh.select_all(action="SELECT"), ops.set_height(height=8)))
    ops.update()
    assert plan_of(city).buildings.heights == pytest.approx([8] * len(OUTLINES))


def test_selecting_and_moving_the_whole_city_are_no_edits(city, meanwhile):
    def act():
        bpy.ops.mesh.select_all(action="SELECT")
        root_of(city).location, root_of(city).rotation_euler.z = (3000, -2000, 0), 1

    ops.edit_plan(layer="streets")
    runs = meanwhile(act)
    ops.update()
    assert (len(runs), warnings()) == (1, "")


def test_a_plan_edited_during_a_build_is_kept_and_named(city, meanwhile):
    ops.edit_plan(layer="streets")
    meanwhile(lambda: extrude_east(30))
    ops.build()
    assert "Edited Plan_Streets" in warnings()
    assert not objects_of(city, PLAN)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert len(bpy.data.objects["Edited Plan_Streets"].data.edges) == 12 + 1


@pytest.mark.parametrize("mode", ["EDIT", "VERTEX_PAINT", "OBJECT"])
def test_a_tile_opened_or_moved_meanwhile_is_kept_as_it_is(city, meanwhile, mode):
    tile = layer(city, "Buildings")[0]
    name = tile.name

    def act():
        open_in(mode, tile)
        tile.location.z += mode == "OBJECT"

    meanwhile(act)
    bpy.context.scene.citywright.export.lightmap = True  # So that every tile is out of date.
    ops.update()
    assert (city.objects[name], tile.mode) == (tile, mode)
    assert name in warnings()


def test_a_tile_that_was_only_open_is_brought_up_to_date_once_it_is_closed(own, city):
    before, name = inventory(), layer(city, "Buildings")[0].name
    open_in("EDIT", city.objects[name])
    own.export.lightmap = True
    ops.update()
    bpy.ops.object.mode_set(mode="OBJECT")
    ops.update()
    assert (inventory(), len(city.objects[name].data.uv_layers)) == (before, 2)


def test_the_artists_own_object_stays_open(city, meanwhile):
    statue = add_mesh("Statue", [(0, 0, 0)])
    city.objects.link(statue)
    meanwhile(lambda: open_in("EDIT", statue))
    ops.build()
    assert statue.mode == "EDIT"


def test_an_overlay_opened_meanwhile_is_not_replaced(city, meanwhile):
    ops.colour_streets()
    (overlay,) = objects_of(city, "overlay")
    meanwhile(lambda: open_in("EDIT", overlay))
    ops.colour_streets(measure="distance")
    assert overlay.mode == "EDIT"
    assert overlay.name in warnings()


def test_a_setting_changed_during_a_first_build_stays_and_is_named(own, meanwhile):
    meanwhile(lambda: setattr(own.buildings, "style", "auto"))
    ops.build()
    assert own.buildings.style == "auto"
    assert "buildings.style" in warnings()


def test_a_preset_chosen_during_an_import_stays(scene, village_file, meanwhile):
    meanwhile(lambda: setattr(scene.citywright, "preset", "medieval"))
    ops.import_file(filepath=str(village_file))
    assert scene.citywright.preset == "medieval"
    assert scene_settings(scene) == settings_for("medieval")
    assert "keeps what you chose" in warnings()


def test_a_drawing_changed_during_a_build_is_named(scene, meanwhile):
    own = scene.citywright
    own.streets_object, own.buildings.style = add_curve("Lane", [(0, 0), (80, 0)]), "clay"
    meanwhile(lambda: setattr(own.streets_object.location, "x", 50))
    ops.build()
    assert "not applied yet: Lane" in warnings()


@pytest.mark.parametrize("name", ["update", "edit_plan", "colour_streets", "set_view"])
def test_a_result_is_refused_for_a_city_that_an_undo_has_changed(city, meanwhile, name):
    other, before = stored_city(city) + b"\n", inventory()
    meanwhile(lambda: store_city(city, zlib.compress(other), settings_of(city)))
    with pytest.raises(RuntimeError, match="changed the city meanwhile"):
        getattr(ops, name)()
    assert (inventory(), stored_city(city)) == (before, other)


@pytest.mark.parametrize(("part", "kind"), [("streets", "verts"), ("footprints", "faces")])
def test_a_swapped_plan_opens_again_with_its_selection(city, part, kind):
    def selected():
        mesh = bmesh.from_edit_mesh(plan.data)
        return [each.index for each in getattr(mesh, kind) if each.select]

    ops.edit_plan(layer=part)
    plan = bpy.context.edit_object
    sketch, mesh = sketch_of(plan, plan.matrix_world), bmesh.from_edit_mesh(plan.data)
    list(getattr(mesh, kind))[3].select_set(True)
    with back_in_mode([plan]):
        assert plan.mode == "OBJECT"
        show_plan(city, {part: sketch})
    assert selected() == [3]
