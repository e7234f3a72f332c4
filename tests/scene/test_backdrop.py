"""The blocks that a backdrop stands about a district of a larger town."""

import bpy
import numpy as np
import shapely

from citywright.core.features.buildings.faces import boxes
from citywright.core.geometry.mesh import Mesh
from citywright.scene.backdrop import _plant, add_backdrop
from citywright.scene.cities import BACKDROP, MODEL, adopt, new_city, objects_of
from citywright.scene.meshes import new_mesh, read_points
from citywright.scene.seals import SURFACES


def flat(material, *rectangles):
    plans = shapely.get_coordinates([shapely.box(*it) for it in rectangles]).reshape(-1, 5, 2)[
        :, :4
    ]
    return Mesh.from_faces(np.pad(plans, ((0, 0), (0, 0), (0, 1))), plans, material)


def test_blocks_stand_on_the_town_s_ground_and_off_its_roads_and_houses():
    bpy.ops.wm.read_homefile(use_empty=True)
    city, surfaces = new_city(bpy.context.scene, "City"), ["concrete", "asphalt"]
    materials = dict(enumerate(map(bpy.data.materials.new, surfaces)))
    plan, white = flat(0, (-60, 20, 60, 120)).vertices[None, :, :2], np.ones((1, 3))
    houses = boxes(plan, np.zeros(1), np.full(1, 25.0), white, white, np.zeros(1, np.int64))
    layers = {
        "Ground": (flat(0, (-300, -300, 300, -5), (-300, 5, 300, 300)), materials),
        "Roads": (flat(1, (-300, -5, 300, 5)), materials),
        "Buildings": (houses, dict.fromkeys(houses.materials.tolist(), materials[1])),
    }
    for layer, (mesh, own) in layers.items():
        data = new_mesh(layer, mesh, own)
        data[SURFACES] = surfaces[layer != "Ground"]
        adopt(city, bpy.data.objects.new(f"{layer}_0_0", data), MODEL)
    add_backdrop(city)
    points = read_points(objects_of(city, BACKDROP)[0].data)
    tops = points[points[:, 2] == 25, :2]
    assert (abs(tops) < 300).all(axis=1).sum() > 100
    assert abs(tops).max() > 1500
    assert abs(tops[:, 1]).min() > 5
    assert not shapely.contains_xy(shapely.box(-60, 20, 60, 120), tops).any()


def test_no_clump_of_the_backdrop_s_woods_is_drawn_in_the_middle_of_the_town(scene):
    places = np.array([(900.0, 0, 5), (0, -800, 9)])
    bpy.ops.mesh.primitive_cube_add()
    _plant(new_city(scene, "Town"), bpy.context.object.data, places)
    drawn = {
        tuple(np.round(each.matrix_world.translation, 1))
        for each in bpy.context.evaluated_depsgraph_get().object_instances
        if each.object.name == "Backdrop Trees"
    }
    assert drawn == set(map(tuple, places))
