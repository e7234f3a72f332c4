import subprocess
import sys

import bpy
import networkx as nx
import pytest

import citywright
from support.blender import add_mesh, inventory
from support.models import node_names
from support.village import SPACING


def test_every_public_name_is_there_and_documented():
    assert all(getattr(citywright, name).__doc__ for name in citywright.__all__)


def test_saving_a_model_leaves_the_open_scene_alone(scene, village, tmp_path):
    add_mesh("Buildings_0_0", [(0, 0, 0)])
    before, stages = inventory(), []
    written = citywright.save(
        village,
        tmp_path / "city.glb",
        settings={"buildings.style": "clay"},
        progress=lambda stage, done: stages.append(stage),
    )
    assert written == [tmp_path / "city.glb"]
    assert not any("." in name for name in node_names(written[0]))
    assert inventory() == before
    assert len(set(stages)) > 1


def test_an_error_in_the_other_process_is_raised_here(village, tmp_path):
    with pytest.raises(citywright.CitywrightError, match=r"nowhere\.blend"):
        citywright.save(village, tmp_path / "city.glb", settings={"library.file": "nowhere.blend"})
    assert not list(tmp_path.iterdir())


def test_a_city_added_by_a_script_is_one_that_the_sidebar_goes_on_with(scene, village):
    scene.citywright.city = citywright.add_to_scene(
        village, name="Ours", settings={"buildings.style": "clay"}
    )
    assert scene.citywright.buildings.style == "clay"
    assert bpy.ops.citywright.update() == {"FINISHED"}


def test_a_route_is_as_long_as_networkx_finds(village):
    graph = citywright.street_graph(village)
    length = nx.diameter(graph, weight="length")
    corners = (-SPACING, -SPACING), (SPACING, SPACING)
    assert (
        citywright.route(village, *corners).length
        == pytest.approx(length)
        == pytest.approx(4 * SPACING, abs=0.01)
    )


def test_a_save_that_is_interrupted_leaves_nothing_in_the_folder(village, tmp_path):
    def interrupt_once_writing(stage, done):
        if list(tmp_path.iterdir()):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        citywright.save(village, tmp_path / "city.glb", progress=interrupt_once_writing)
    assert not list(tmp_path.iterdir())


def test_a_script_that_leaves_the_extension_enabled_ends_cleanly():
    script = "import bpy, citywright; citywright.register()"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
