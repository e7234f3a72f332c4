"""The close level in a scene: near the camera, with its parts in their tiles."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from citywright.scene.eyes import eyes_of
from citywright.scene.parts import PartPoints
from citywright.scene.tiles import hand_changes
from citywright.scene.viewports import widen_startup_camera
from support.blender import instances, layer, seen_triangles

ops = bpy.ops.citywright
COURTYARD_WING = (15, 15)


@pytest.fixture
def camera(scene):
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.location = (130, 130, 2)
    return scene.camera


@pytest.fixture
def close_city(own, camera):
    """Only the courtyard's tile is near the camera."""
    own.export.tile_size, own.roads.margin, own.props.trees = 250, 10, 0
    own.model.detail = "auto"
    assert ops.build() == {"FINISHED"}
    return own.city


def with_parts(city):
    return [each for each in layer(city, "Buildings") if len(PartPoints.read(each.data).kinds)]


def test_the_close_tiles_follow_the_camera(close_city, camera, own):
    def places():
        assert ops.update() == {"FINISHED"}
        return {tuple(np.sign(each.location.xy)) for each in with_parts(close_city)}

    assert places() == {(1, 1)}
    assert hand_changes(close_city) == {}
    assert bpy.context.scene.cycles.transparent_max_bounces > 8
    camera.location = (-130, -130, 2)
    assert places() == {(-1, -1)}
    for frame, place in ((1, (-130, -130, 2)), (250, (-130, -900, 2))):
        camera.location = place
        camera.keyframe_insert("location", frame=frame)
    assert places() == {(-1, -1)}
    camera.animation_data_clear()
    camera.location = (130, 130, 400)
    assert places() == set()
    assert not [each for each in bpy.data.objects if each.name.startswith("Part_")]


def test_the_startup_file_s_camera_is_widened_and_counts_only_once_it_is_moved(scene):
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    scene = bpy.context.scene
    assert eyes_of(scene, Matrix()) == []
    widen_startup_camera(scene, 900)
    assert scene.camera.data.clip_end > 900
    scene.camera.location.z, scene.camera.data.clip_end = 1.5, 50
    widen_startup_camera(scene, 900)
    assert scene.camera.data.clip_end == 50
    assert eyes_of(scene, Matrix()) == [list(scene.camera.location)]


def test_parts_go_with_their_tile_and_their_building_and_rise_with_it(close_city, scene):
    (tile,) = with_parts(close_city)
    points = PartPoints.read(tile.data)

    def shown(owner):
        return np.array(sorted(np.round(place, 2).tolist() for *_, place in instances([owner])))

    before = shown(tile)
    assert len(before) == len(points.kinds) > 100
    assert before.mean(axis=0)[:2] == pytest.approx((35, 35), abs=4)
    triangles = len(seen_triangles([tile]))

    ops.animate_growth()
    scene.frame_set(scene.frame_start)
    assert len(shown(tile)) == 0
    scene.frame_set(scene.frame_end)
    assert len(shown(tile)) == len(before)
    ops.remove_growth()

    ops.take_out_building(at=COURTYARD_WING)
    own = bpy.data.objects["Building"]
    assert np.abs(shown(own).mean(axis=0) - before.mean(axis=0)).max() < 0.01
    assert len(seen_triangles([own])) == triangles
