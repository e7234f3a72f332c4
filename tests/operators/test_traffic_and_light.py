"""Baked traffic, the lamps' light and the street camera, as a scene has them."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
import shapely

import citywright
from citywright.core.city.camera import EYE_HEIGHT, Viewpoint
from citywright.core.city.settings.view import ViewSettings
from citywright.core.features.vehicles.fleet import VEHICLES
from citywright.scene import lamplight
from citywright.scene.cities import new_city, objects_of
from citywright.scene.seals import plain_name
from citywright.scene.standpoints import standpoint
from citywright.scene.view import set_light, set_view
from support.blender import add_box, inventory, plan_of
from support.traffic import overlaps

ops = bpy.ops.citywright


@pytest.fixture
def own(own):
    own.buildings.style, own.model.detail, own.props.trees = "clay", "middle", 0
    return own


def copies(city, role, kind="MESH", frame=1):
    """The name of each instance's data, and its matrix."""
    bpy.context.scene.frame_set(frame)
    (holder,) = objects_of(city, role)
    return [
        (plain_name(each.object.data), each.matrix_world.copy())
        for each in bpy.context.evaluated_depsgraph_get().object_instances
        if each.is_instance and each.parent.original == holder and each.object.type == kind
    ]


def places(found):
    return np.array([matrix.translation for _, matrix in found])


@pytest.mark.slow
def test_one_switch_moves_the_town_without_the_extension_and_takes_it_off_again(own, city):
    before = inventory()
    own.traffic.animate, own.traffic.vehicles, own.traffic.seconds = True, 3, 10
    ops.update()
    own.roads.driving_side = "left"
    ops.update()
    own.view.time_of_day = 23
    ops.update()
    assert not [each.name for each in bpy.data.materials if each.name.endswith(".001")]
    citywright.unregister()
    first, sides = copies(city, "traffic"), []
    for frame in range(1, 240, 7):
        vehicles = copies(city, "traffic", frame=frame)
        headings = np.array([matrix.to_euler().z for _, matrix in vehicles])
        assert overlaps([name for name, _ in vehicles], places(vehicles), headings) == 0
        on_middle_street = (abs(places(vehicles)[:, 1]) < 5) & (abs(np.cos(headings)) > 0.999)
        sides += [*(places(vehicles)[:, 1] * np.cos(headings))[on_middle_street]]
    assert np.quantile(sides, 0.1) > 0.3
    assert np.median(np.linalg.norm(places(vehicles) - places(first), axis=1)) > 10
    assert np.allclose(places(copies(city, "traffic", frame=241)), places(first), atol=0.01)
    motors = [each for each in first if VEHICLES[each[0]].form == "motor"]
    beams = copies(city, "traffic", "LIGHT")
    assert len(beams) == len(motors) > 5
    for (name, car), (_, beam) in zip(motors, beams, strict=True):
        assert (car.inverted() @ beam.translation).x > VEHICLES[name].length / 2
        assert beam.col[2].dot(car.col[0]) < -0.9
    walked = places(copies(city, "pedestrians", frame=25)) - places(copies(city, "pedestrians"))
    assert 1.1 < np.median(np.linalg.norm(walked, axis=1)) < 1.55
    citywright.register()

    own = bpy.context.scene.citywright
    own.traffic.animate, own.view.time_of_day, own.roads.driving_side = False, 15, "auto"
    ops.update()
    assert [it.name for it in city.objects if it.get("citywright_role") != "model"] == [city.name]
    assert len(bpy.data.meshes) == len(before["meshes"])


@pytest.mark.slow
def test_signals_show_each_colour_in_turn_and_never_green_both_ways(scene, village_file):
    crossroads = {"kind": "junction", "at": [0, 0], "control": "signals"}
    plain = {"buildings.style": "clay", "traffic.animate": True, "traffic.seconds": 40}
    town = citywright.edit(
        citywright.build(village_file, plain | {"traffic.people": 0}), crossroads
    )
    city, seen = citywright.add_to_scene(town), set()
    for frame in range(1, 960, 20):
        scene.frame_set(frame)
        lit = {}
        for each in bpy.context.evaluated_depsgraph_get().object_instances:
            if each.is_instance and each.parent.original in objects_of(city, "signals"):
                colours = [it.color[:3] for it in each.object.data.color_attributes[0].data]
                red, green, _ = max(colours, key=sum)
                colour = "green" if green > red else "amber" if green > 0.2 else "red"
                lit.setdefault(abs(each.matrix_world[0][0]) > 0.7, set()).add(colour)
        seen.add(tuple(colour for axis in (False, True) for colour in lit[axis]))
    moving = [("green", "red"), ("amber", "red")]
    assert seen == {("red", "red"), *moving, *(each[::-1] for each in moving)}


@pytest.mark.slow
def test_the_real_lights_follow_the_camera_and_the_other_lamps_have_pools(scene, own, monkeypatch):
    monkeypatch.setattr(lamplight, "REAL_IN_VIEWPORT", 4)
    own.view.night = True
    ops.build()
    ops.set_view()
    for corner in ((-70, -70, 2), (70, 70, 2)):
        scene.camera.location = corner
        real, painted = (
            np.linalg.norm(places(copies(own.city, "lamplight", kind)) - corner, axis=1)
            for kind in ("LIGHT", "MESH")
        )
        assert len(real) == 4 < len(painted)
        assert real.max() <= painted.min()
    own.view.night = False
    ops.set_view()
    assert not objects_of(own.city, "lamplight")


def test_the_street_camera_stands_on_the_pavement_and_steps_out_of_what_is_there(scene, own, city):
    own.view.camera = "street"
    ops.set_view()
    eye, plan = scene.camera.location.copy(), plan_of(city)
    assert eye.z == pytest.approx(EYE_HEIGHT, abs=0.02)  # The road lies a kerb lower.
    assert 3 < shapely.distance(plan.streets.lines, shapely.Point(eye.xy)).min() < 5.5
    add_box("Kiosk", (3, 3, 6), (eye.x, eye.y, 0))
    ops.set_view()
    assert max(map(abs, (scene.camera.location - eye).xy)) > 2


def test_the_exposure_from_the_air_follows_the_night_and_keeps_the_artists_share(scene):
    day, tones = ViewSettings(), scene.view_settings
    set_view(scene, new_city(scene, "City"), Viewpoint([0, 0, 90], [1, 0, -1], 100), day)
    tones.exposure = 0.5
    set_light(scene, replace(day, night=True))
    assert 1.5 < tones.exposure < 2.5
    set_light(scene, day)
    assert tones.exposure == pytest.approx(0.5)


def test_the_street_camera_does_not_look_at_a_thin_post(scene):
    city = new_city(scene, "City")
    seen_from = Viewpoint([0, 0, EYE_HEIGHT], [1, 0, 0.1], 100, other_places=[[0, 30, 1, 0]])
    assert standpoint(city, seen_from)[0].y == 0
    post = add_box("Post", (0.1, 0.1, 7), (12, 0, 0))
    for post.location.y in np.linspace(-1.5, 1.5, 12):
        assert standpoint(city, seen_from)[0].y == 30


@pytest.mark.slow
def test_the_artists_cars_drive_in_place_of_ours_and_hidden_traffic_stays_hidden(scene, own, city):
    own.traffic.animate, own.traffic.vehicles, own.traffic.people = True, 3, 0
    ops.update()
    ours = [name for name, _ in copies(city, "traffic")]
    objects_of(city, "traffic")[0].hide_render = True
    slot = own.own_props.add()
    slot.group, slot.object = "cars", add_box("Tank", (2, 4, 1.5))
    ops.update()
    now = [name for name, _ in copies(city, "traffic")]
    assert [it in VEHICLES for it in now] == [VEHICLES[it].group == "bicycles" for it in ours]
    assert objects_of(city, "traffic")[0].hide_render
    assert not objects_of(city, "pedestrians")


@pytest.mark.slow
def test_an_export_says_that_it_has_no_moving_traffic(village_file, tmp_path):
    plain = {"buildings.style": "clay", "props.trees": 0, "traffic.animate": True}
    with pytest.warns(UserWarning, match="no moving traffic"):
        citywright.save(citywright.build(village_file, plain), tmp_path / "town.glb")
