import bpy
import pytest


@pytest.fixture
def own(scene, village_file):
    """The sidebar's properties, set to build the village quickly."""
    scene.citywright.source.file = str(village_file)
    scene.citywright.buildings.details = False
    scene.citywright.model.detail = "middle"
    return scene.citywright


@pytest.fixture
def city(own):
    assert bpy.ops.citywright.build() == {"FINISHED"}
    return own.city
