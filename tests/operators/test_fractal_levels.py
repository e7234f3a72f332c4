"""Buildings decoded in the scene, as finely as the camera asks."""

import bpy
import numpy as np
import pytest

import citywright
from citywright.core.generate.fractal.decode import decode
from citywright.core.generate.fractal.encode import encode
from citywright.core.generate.fractal.refinement import automaton_of
from citywright.core.geometry.raster import Grid, Raster
from citywright.scene.cities import new_city, objects_of, root_of
from citywright.scene.fractal_levels import DECODER, show_fractal_levels
from citywright.scene.hand_work import differences_in
from citywright.scene.meshes import read_points
from citywright.scene.tiles import hand_changes
from support.blender import inventory, layer
from support.towns_to_breed import heights_of, tower_town

ops = bpy.ops.citywright
GRID = Grid.centred((64, 64), 1.0)


def aim(*place):
    scene = bpy.context.scene
    if scene.camera is None:
        scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
        scene.collection.objects.link(scene.camera)
    scene.camera.location = place
    return scene.camera


def boxes(city):
    """The lowest and the highest corner of each."""
    (decoder,) = objects_of(city, DECODER)
    mesh = decoder.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    corners = read_points(mesh).reshape(-1, 8, 3)
    return corners.min(axis=1), corners.max(axis=1)


def seen_from_above(city, cell=1.0):
    """The tops of the boxes, each spread over the cells that it covers."""
    (low, high), side = boxes(city), round(64 / cell)
    west, east = ((it[:, 0] + 32) / cell for it in (low, high))
    south, north = ((32 - it[:, 1]) / cell for it in (low, high))
    sums = np.zeros((side * 4 + 1,) * 2)
    for rows, down in ((north, 1), (south, -1)):
        for columns, across in ((west, 1), (east, -1)):
            at = tuple(np.rint(it * 4).astype(np.int64) for it in (rows, columns))
            np.add.at(sums, at, down * across * high[:, 2].clip(0))
    return sums.cumsum(0).cumsum(1)[:-1, :-1].reshape(side, 4, side, 4).mean(axis=(1, 3))


@pytest.fixture(scope="module")
def code():
    return encode(heights_of(tower_town(), GRID), 8, adaptive=True)


@pytest.fixture
def decoded(scene, code):
    city = new_city(scene, "City")
    show_fractal_levels(city, automaton_of(code), 0.0)
    return city


def test_the_nodes_draw_the_attractor_finer_than_it_was_encoded(decoded, code):
    # From afar, with the lens that quarters squares of 1 m wholly and those of 0.5 m not at all.
    aim(0, 0, 51_000).data.lens = 50 * 50_000 / 16 * 2
    expected = decode(code, 2).values
    found = seen_from_above(decoded, 0.5)
    assert np.abs(found - expected)[expected > 3].mean() < 0.3
    blunt = decode(code).values.repeat(2, axis=0).repeat(2, axis=1)
    assert np.abs(found - expected).mean() < 0.4 * np.abs(blunt - expected).mean()


def test_nearness_the_slider_and_the_lens_each_bring_detail(decoded):
    def count(height, detail=0.0, lens=50):
        aim(0, 0, height).data.lens = lens
        root_of(decoded)["fractal_detail"] = detail
        root_of(decoded).update_tag()
        return len(boxes(decoded)[0])

    far = count(2000)
    assert far <= 16 < count(200) < count(110)
    assert count(2000, detail=0.6) > 4 * far
    assert count(2000, lens=1000) > 4 * far


def test_in_one_frame_the_near_side_is_finer(decoded):
    aim(-60, 0, 60)
    low, high = boxes(decoded)
    widths = (high - low)[:, 0]
    assert np.median(widths[low[:, 0] < -16]) < np.median(widths[low[:, 0] > 16])


def test_nothing_pops_in_a_fly_over(decoded):
    # If the change is continuous, a quarter of the step makes about a quarter of it. A pop stays whole.
    def greatest_changes(steps):
        frames = []
        for height in np.geomspace(400, 120, steps + 1):
            aim(0, 0, height)
            frames.append(seen_from_above(decoded))
        return np.abs(np.diff(frames, axis=0)).max(), np.abs(frames[-1] - frames[0]).max()

    (coarse, whole), (fine, _) = greatest_changes(20), greatest_changes(80)
    assert fine < 0.5 * coarse
    assert fine < 0.2 * whole


def test_the_boxes_stand_on_a_slope(scene, code):
    grid = Grid.centred((20, 20), 10.0)
    places = grid.to_metres(np.indices(grid.shape).transpose(1, 2, 0))
    flat, sloping = new_city(scene, "Flat"), new_city(scene, "Sloping")
    show_fractal_levels(flat, automaton_of(code), 0.7)
    show_fractal_levels(sloping, automaton_of(code, Raster(places @ (0.2, 0.1) + 30, grid)), 0.7)
    aim(0, 0, 1000)
    low, high = boxes(sloping)
    ground = (low + high)[:, :2] / 2 @ (0.2, 0.1) + 30
    assert (low[:, 2] < ground).all()
    assert (high[:, 2] - ground).max() == pytest.approx(boxes(flat)[1][:, 2].max(), abs=2)


@pytest.mark.parametrize("levels", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_it_takes_the_tiles_place_follows_an_update_and_comes_off_again(own, levels):
    own.buildings.style, own.export.levels = "clay", levels
    aim(0, 0, 250)
    ops.build()
    city = own.city

    def shown():
        bpy.context.view_layer.update()
        return [each.name for each in layer(city, "Buildings") if not each.hide_render]

    before, tiles = inventory(), shown()
    ops.add_fractal_levels()
    assert (shown(), hand_changes(city), differences_in(city)) == ([], {}, ([], [], []))
    top = boxes(city)[1][:, 2].max()
    own.town.height = 3
    ops.update()
    citywright.unregister()
    assert not shown()
    assert boxes(city)[1][:, 2].max() > 2 * top
    citywright.register()
    ops.remove_fractal_levels()
    assert shown() == tiles != []
    assert inventory() == before
