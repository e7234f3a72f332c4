"""Finding and building a place from the sidebar's operators."""

import shutil

import bpy
import pytest

from citywright.core.build.cache import forget
from citywright.jobs.job import release_workers
from citywright.operators.places import offered
from citywright.scene.cities import new_city, root_of


@pytest.fixture
def online(scene, services):
    bpy.context.preferences.system.use_online_access = True
    yield services
    bpy.context.preferences.system.use_online_access = False


def test_offline_nothing_is_asked(scene, services):
    assert not bpy.app.online_access
    with pytest.raises(RuntimeError, match="Allow Online Access"):
        bpy.ops.citywright.search_place(text="Oxford")
    scene.citywright.source.file = "place:Oxford"
    with pytest.raises(RuntimeError, match="Allow Online Access"):
        bpy.ops.citywright.build()
    assert not services.requests


def test_a_match_is_chosen_and_a_pasted_address_needs_no_search(scene, online):
    scene.citywright.preset, scene.citywright.source.radius = "grid", 300
    bpy.context.window_manager.citywright_place = "Oxford"
    assert not online.requests
    bpy.ops.citywright.search_place()
    assert len(offered) == 3
    bpy.ops.citywright.choose_place(match=1)
    source = scene.citywright.source
    assert (source.file, scene.citywright.preset) == ("place:Oxford@34.37000,-89.52000", "own")
    bpy.ops.citywright.search_place(text="https://www.openstreetmap.org/#map=16/50.775/6.084")
    assert source.file == "place:50.77500,6.08400"
    assert len(online.requests) == 1
    with pytest.raises(RuntimeError, match="no such place"):
        bpy.ops.citywright.choose_place(match=0)


@pytest.mark.slow
def test_a_reopened_place_updates_with_no_network_and_no_cache(scene, online, tmp_path):
    own = scene.citywright
    bpy.ops.citywright.search_place(text="Oxford, England")
    bpy.ops.citywright.choose_place()
    own.source.radius, own.roads.margin = 110, 20
    bpy.ops.citywright.build()
    assert own.city.name == "Oxford"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.context.preferences.system.use_online_access = False
    shutil.rmtree(tmp_path / "cache")
    release_workers()
    forget()
    own = bpy.context.scene.citywright
    for holder, name, value in (
        (own, "seed", 7),
        (own.terrain, "flood", 0.1),
        (own.town, "height", 2),
    ):
        setattr(holder, name, value)
    assert bpy.ops.citywright.update() == {"FINISHED"}
    assert "OpenStreetMap" in own.city["credit"]
    houses = [each for each in own.city.all_objects if each.name.startswith("Buildings")]
    assert min(each.bound_box[0][2] + each.location.z for each in houses) > 45


def test_a_city_takes_the_name_of_what_the_artist_chooses_unless_it_has_their_own(
    scene, monkeypatch
):
    own = scene.citywright
    own.city = city = new_city(scene, "Organic")
    own.preset = "grid"
    assert city.name == "Organic"  # A script may hold on to the name.
    monkeypatch.setattr("citywright.operators.workspace.is_users_input", lambda: True)
    own.preset = "hill-town"
    assert (city.name, root_of(city).name) == ("Hill Town", "Hill Town")
    for name in ("Oxford", "Aachen"):
        bpy.ops.citywright.choose_place(source=f"place:{name}@51.75,-1.25")
        assert city.name == name
    city.name = "Level 1"
    own.preset = "grid"
    assert city.name == "Level 1"
