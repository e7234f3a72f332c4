import bpy

import citywright
from citywright.operators.properties import scene_settings


def test_picking_a_fabric_leaves_a_grown_preset_and_keeps_the_seed(scene):
    own = scene.citywright
    own.preset, own.seed = "organic", 7
    assert bpy.ops.citywright.pick_fabric(at=(0.37, 0.1)) == {"FINISHED"}
    settings = scene_settings(scene)
    assert (settings.seed, settings.streets.method) == (7, "auto")
    assert settings.updated(citywright.fabric_at(0.37, 0.1)) == settings
