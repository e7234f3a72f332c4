"""Live's parts that need no window. The rest is in ../blender/live.py."""

from itertools import count

import bpy
import numpy as np
import pytest
import shapely

from citywright.core.build import revising
from citywright.core.build.workers.executors import InProcess, as_done
from citywright.core.city.settings import declarations
from citywright.core.city.town_size import sized_settings
from citywright.jobs.job import Job
from citywright.jobs.messages import EarlyTiles, PlanLines, early_path, take_early
from citywright.operators import live_update
from citywright.operators.fingerprint import fingerprint
from citywright.operators.gestures import gestures
from citywright.operators.properties import holder_of, scene_settings
from citywright.operators.wording import FIRST_PANEL, setting_label
from citywright.operators.workspace import choose_first_preset
from citywright.panels.sidebar import PANELS
from citywright.scene.cities import MODEL, objects_of, root_of
from citywright.scene.meshes import read_points
from citywright.scene.tiles import hand_changes
from citywright.scene.view import SUN
from support.blender import add_curve, inventory, plan_of

ops = bpy.ops.citywright


@pytest.fixture
def own(own):
    own.buildings.style, own.export.tile_size = "clay", 250
    own.props.trees = 0
    return own


@pytest.fixture
def early(monkeypatch):
    """What the worker left early in the last job: the plan's lines, and the pieces in their order."""
    left, work = {}, Job.run_here

    def run_here(job):
        work(job)
        batches = (take_early(early_path(job.folder, number), EarlyTiles) for number in count())
        left["lines"] = take_early(early_path(job.folder), PlanLines)
        left["pieces"] = [
            it for each in iter(batches.__next__, None) for it in each.pieces.values()
        ]

    monkeypatch.setattr(Job, "run_here", run_here)
    return left


def model_of(city):
    return {
        each.name: (read_points(each.data).tobytes(), [it.name for it in each.data.materials])
        for each in objects_of(city, MODEL)
    }


@pytest.mark.slow
def test_a_city_put_together_from_early_tiles_is_the_one_that_build_makes(own, city, early):
    own.buildings.style = "modern"  # With materials that the city lacks.
    assert ops.live_update() == {"FINISHED"}
    assert early["pieces"]
    assert hand_changes(city) == {}
    live = model_of(city), inventory()
    ops.build()
    assert (model_of(city), inventory()) == live


@pytest.mark.parametrize("corner", [(-1, -1), (1, 1)])
def test_tiles_come_nearest_the_view_first(own, city, early, monkeypatch, corner):
    root_of(city).location = (5000, 0, 0)
    looked_at = root_of(city).location.copy()
    looked_at.xy = 5000 + 90 * corner[0], 90 * corner[1]
    monkeypatch.setattr(live_update, "point_looked_at", lambda *_: looked_at)
    # A pool takes the jobs in this order too, but may finish the second before the first.
    monkeypatch.setattr(revising, "as_done", lambda _, *rest: as_done(InProcess(), *rest))
    own.town.height = 2
    ops.live_update()
    first = early["pieces"][0].tile
    assert len({each.tile for each in early["pieces"]}) == 4
    assert tuple(np.sign([first.east, first.north])) == corner


def test_the_plans_lines_are_what_has_changed(city, early):
    outline = plan_of(city).buildings.outlines[0]
    ops.edit_building(at=outline.representative_point().coords[0], height=77)
    ops.live_update()
    roofs = early["lines"].roofs
    assert not len(early["lines"].streets)
    assert roofs[..., 2] == pytest.approx(77)
    assert np.linalg.norm(roofs[:, 1] - roofs[:, 0], axis=1).sum() == pytest.approx(
        outline.exterior.length
    )


def test_the_fingerprint_follows_what_a_city_is_made_from_and_nothing_else(scene, own, city):
    own.streets_object = street = add_curve("Street", [(0, 0), (50, 0)])
    ops.edit_plan(layer="streets")
    bpy.ops.object.mode_set(mode="OBJECT")

    def changes(thing, name, value):
        before = fingerprint(scene, city)
        setattr(thing, name, value)
        bpy.context.view_layer.update()
        return fingerprint(scene, city) != before

    assert changes(own, "seed", 5)
    assert changes(own.view, "night", True)
    assert changes(street, "location", (0, 2, 0))
    assert changes(bpy.context.active_object.data.vertices[0], "co", (1, 2, 0))
    assert not changes(own.view, "time_of_day", 7)
    assert not changes(root_of(city), "location", (1234.5, 6, 0))


def test_every_setting_but_the_camera_and_the_sun_changes_the_fingerprint(scene):
    city, unseen = bpy.data.collections.new("City"), []
    before = fingerprint(scene, city)
    for key, declared in declarations().items():
        usual = declared.default
        others = [not usual] if isinstance(usual, bool) else [declared.low, declared.high]
        others = [*declared.choices, "other"] if isinstance(usual, str) else others
        setattr(*holder_of(scene, key), type(usual)(next(it for it in others if it != usual)))
        before, earlier = fingerprint(scene, city), before
        unseen += [key] if before == earlier else []
    seen = "view.time_of_day"  # Midnight lights the windows, and Night then changes nothing.
    assert unseen == [it for it in declarations() if it.startswith("view.") and it != seen]
    scene.citywright.view.time_of_day = 12
    assert fingerprint(scene, city) == before
    scene.citywright.view.night = False
    assert fingerprint(scene, city) != before


@pytest.mark.parametrize("preset", ["organic", "grid"])
def test_the_size_slider_starts_where_it_would_change_nothing(scene, preset):
    own = scene.citywright
    own.preset = preset
    before, own.size = scene_settings(scene), own.size
    sized = sized_settings(scene_settings(scene))
    applying = {key: it for key, it in sized.items() if before.applies(key)}
    assert applying == pytest.approx({key: before[key] for key in applying}) != {}


def test_a_script_makes_no_gesture(own):
    before = gestures.count
    own.seed, own.preset, own.view.night = 3, "grid", True
    assert gestures.count == before
    assert SUN not in bpy.data.objects


def test_a_preset_keeps_the_seed_and_the_light(own):
    own.seed, own.view.time_of_day, own.town.height = 7, 18, 2
    own.preset = "suburb"
    assert (own.seed, own.view.time_of_day, own.town.height) == (7, 18, 1)


def test_with_nothing_chosen_the_first_preset_is_shown_with_what_the_artist_set(scene):
    own = scene.citywright
    own.town.height, own.source.file = 2, "sample"
    choose_first_preset(scene)
    assert own.preset == "own"
    own.source.file = ""
    choose_first_preset(scene)
    assert (own.preset, own.streets.method, own.town.height) == ("organic", "morphogenesis", 2)


def test_update_brings_the_night_and_leaves_a_sun_that_was_turned_by_hand(scene, own, city):
    own.view.night = True
    ops.update()
    sun = bpy.data.objects[SUN]
    moonlight, sun.rotation_euler.z = sun.data.energy, 1
    ops.update()
    assert sun.rotation_euler.z == 1
    own.view.night = False
    ops.update()
    assert sun.data.energy > 5 * moonlight


def test_the_size_slider_stands_at_the_citys_size_until_it_is_moved(own, city):
    west, south, east, north = shapely.total_bounds(plan_of(city).buildings.outlines)
    assert own.size == pytest.approx((east - west + north - south) / 2, abs=10)
    assert own.town.size == 0
    own.size = 500
    assert own.size == own.town.size == 500


def test_every_setting_has_a_place_in_the_sidebar_and_a_label_of_its_own():
    sections = {key.partition(".")[0] for key in declarations().keys() - set(FIRST_PANEL)}
    assert sections - {panel.section for panel in PANELS} == {"town"}  # Source has its file.
    labels = [setting_label(key) for key in declarations()]
    assert len(set(labels)) == len(labels)
