"""A city that rises along the timeline."""

import bpy
import numpy as np
import pytest
import shapely

import citywright
from citywright.core.build.growth import street_order
from citywright.core.geometry.graph import StreetGraph
from citywright.scene.tiles import hand_changes
from support.blender import instances, inventory, layer, seen_triangles

ops = bpy.ops.citywright


@pytest.fixture
def own(own):
    own.buildings.style = "clay"
    return own


def seen_at(frame, objects):
    bpy.context.scene.frame_set(frame)
    return seen_triangles(set(objects))


def test_streets_come_by_birth_and_else_outward_with_the_wide_ones_ahead():
    lines = shapely.linestrings([[(x, 0), (x + 100, 0)] for x in range(-200, 200, 100)])
    middle = np.zeros(2)
    east_is_wide = StreetGraph(lines, widths=np.array([6.0, 6, 20, 20]))
    assert street_order(east_is_wide, middle).tolist() == [1, 2, 3, 0]
    grown = east_is_wide.with_columns(births=np.array([1, 2, 4, 3]))
    assert street_order(grown, middle).tolist() == [0, 1, 3, 2]
    assert street_order(grown, middle, is_from_middle=True).tolist() == [1, 0, 2, 3]


def test_it_rises_house_by_house_survives_an_update_and_comes_off_again(own, city):
    before, whole = inventory(), seen_at(1, layer(city, "Buildings"))
    ops.animate_growth()
    assert hand_changes(city) == {}
    counts = [len(seen_at(frame, layer(city, "Buildings"))) for frame in range(1, 251, 3)]
    assert counts == sorted(counts)
    assert (counts[0], counts[-1]) == (0, len(whole))
    assert len(set(counts)) > 10
    assert np.array_equal(seen_at(250, layer(city, "Buildings")), whole)

    own.export.lightmap = True
    ops.update()
    citywright.unregister()
    assert not len(seen_at(1, layer(city, "Buildings")))
    assert not [name for name, *_ in instances(layer(city, "Props")) if "Lamp" in name]
    road = layer(city, "Roads")[0].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    (meadow,) = {road.materials[it.material_index].name for it in road.polygons}
    assert meadow != "Citywright_asphalt"
    assert 0 < len(seen_at(150, layer(city, "Buildings"))) < len(whole)
    citywright.register()

    ops.remove_growth()
    assert np.array_equal(seen_at(1, layer(city, "Buildings")), whole)
    assert (inventory(), hand_changes(city)) == (before, {})
