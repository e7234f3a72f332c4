import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from citywright.core.analysis.fabric.indicators import INDICATORS
from citywright.operators.analysis import FABRIC_MEASURES, STREET_MEASURES
from citywright.operators.status import status
from support.blender import inventory, layer, plan_of, world_points
from support.village import OUTLINES, SPACING


def legend(city):
    (overlay,) = layer(city, "Overlay")
    return [material["citywright_legend"] for material in overlay.data.materials]


def test_measures_reach_the_sidebar(city):
    bpy.ops.citywright.measure()
    assert status.report["Buildings"][0][:2] == ["Count", str(len(OUTLINES))]
    assert status.report["Streets"][0][:2] == ["Length", f"{12 * SPACING} m"]


def test_each_overlay_replaces_the_last_and_clears_without_a_trace(city):
    before = inventory()
    assert set(FABRIC_MEASURES) == {"type", *INDICATORS}
    for measure in FABRIC_MEASURES:
        bpy.ops.citywright.colour_fabric(measure=measure)
        assert legend(city)
    for measure in reversed(STREET_MEASURES):
        bpy.ops.citywright.colour_streets(measure=measure)
        assert legend(city)
    assert legend(city) == ["Street"]
    bpy.ops.citywright.clear_overlay()
    assert inventory() == before


def test_both_routes_are_drawn_with_their_lengths(city):
    bpy.ops.citywright.route(start=(-SPACING, -SPACING), end=(SPACING, SPACING))
    assert [line.partition(": ")[2] for line in legend(city)] == [f"{4 * SPACING} m"] * 2
    with pytest.raises(RuntimeError, match="two ends"):
        bpy.ops.citywright.route()


@pytest.mark.parametrize("camera", ["aerial", "plan"])
def test_the_view_holds_the_city_and_keeps_the_users_world(scene, own, city, camera):
    scene.world = mine = bpy.data.worlds.new("Mine")
    own.view.camera = camera
    bpy.ops.citywright.set_view()
    points = world_points(layer(city, "Buildings"))[::20]
    seen = np.array([world_to_camera_view(scene, scene.camera, Vector(point)) for point in points])
    assert ((seen[:, :2] > 0) & (seen[:, :2] < 1)).all(axis=1).mean() > 0.95
    assert np.ptp(seen[:, :2], axis=0).max() > 0.5
    assert seen[:, 2].max() < scene.camera.data.clip_end
    assert mine.users


def test_the_street_view_stands_at_eye_height_on_a_street(scene, own, city):
    own.view.camera = "street"
    bpy.ops.citywright.set_view()
    x, y, z = scene.camera.location
    assert z == pytest.approx(1.8, abs=0.3)
    aside = min(abs(along - street) for along in (x, y) for street in (-SPACING, 0, SPACING))
    assert aside < plan_of(city).streets.widths.max() / 2


@pytest.mark.slow
def test_calibration_puts_a_generator_in_the_sidebar(own):
    bpy.ops.citywright.calibrate(target="old_centre")
    assert own.fabric.generator != "none"
    assert not own.source.file
