"""The land beyond a city's model. It belongs to the view, and is never exported."""

import re

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from ..core.build.backdrop import Backdrop
from ..core.build.backdrop_blocks import BackdropBlocks
from ..core.features.layer_names import BUILDINGS, GROUND, ROADS, WATER
from ..core.features.prop_groups import GROUPS
from ..core.geometry.arrays import Floats
from ..core.geometry.mesh import Mesh
from .cities import BACKDROP, MODEL, adopt, discard, objects_of, ours
from .instances import prototypes_of, scatter_nodes_of
from .meshes import COLOURS, new_mesh, read_array
from .seals import surfaces_of

_UNIT_TRIANGLE = 0.877
"""From the middle to the corners of an equilateral triangle whose area is 1."""
_TOWN_GROUND = "concrete"
"""The surface of the ground about a district that was cut out of a larger town."""
_SAMPLED_TILES = 3
_SKY = 1e4


def add_backdrop(city: bpy.types.Collection) -> None:
    """Carry the city's ground, water and roads on to the horizon, with its woods or its town."""
    discard(objects_of(city, BACKDROP))
    materials: list[bpy.types.Material] = []
    ground, roads = (_layers(city, names, materials) for names in (f"{GROUND}|{WATER}", ROADS))
    if not len(ground) or not len(land := (beyond := Backdrop(ground, roads)).land()):
        return
    if (paving := _town_material(city, materials)) in land.materials.tolist():
        blocks = _blocks(city, Mesh.concatenate([ground, roads, land]), paving, materials)
        land = Mesh.concatenate([land, blocks])
    elif stand := _stand_of(city):
        land = Mesh.concatenate([land, beyond.hedges()])
        if len(places := beyond.stands()):
            _plant(city, stand, places)
    _add(city, "Backdrop", ours(new_mesh("Backdrop", land, dict(enumerate(materials)))))


def _add(city: bpy.types.Collection, name: str, mesh: bpy.types.Mesh) -> bpy.types.Object:
    made = adopt(city, bpy.data.objects.new(name, mesh), BACKDROP)
    made.hide_select = True
    return made


def _tiles(city: bpy.types.Collection, names: str) -> list[bpy.types.Object]:
    pattern = re.compile(rf"({names})_-?\d+_-?\d+(_LOD0)?(\.\d+)?$")
    finest = (each for each in objects_of(city, MODEL) if pattern.match(each.name))
    return [each for each in finest if each.type == "MESH" and COLOURS in each.data.attributes]


def _layers(city: bpy.types.Collection, names: str, materials: list[bpy.types.Material]) -> Mesh:
    return Mesh.concatenate(_triangles_of(each, materials) for each in _tiles(city, names))


def _town_material(city: bpy.types.Collection, materials: list[bpy.types.Material]) -> int:
    """The number of the material that the ground has where a larger town goes on, or -1."""
    for tile in _tiles(city, GROUND):
        if material := dict(zip(surfaces_of(tile), tile.data.materials, strict=False)).get(
            _TOWN_GROUND
        ):
            return materials.index(material)
    return -1


def _blocks(
    city: bpy.types.Collection, land: Mesh, paving: int, materials: list[bpy.types.Material]
) -> Mesh:
    """Beyond the box about the buildings, wherever there is nothing but the town's ground."""
    tiles = sorted(_tiles(city, BUILDINGS), key=lambda it: (len(it.data.polygons), it.name))
    if not tiles:
        return Mesh()
    corners = np.vstack([np.array(it.bound_box) + np.array(it.location) for it in tiles])[:, :2]
    box = np.array([corners.min(axis=0), corners.max(axis=0)])
    sample = tiles[len(tiles) // 2 :][:_SAMPLED_TILES]
    blocks = BackdropBlocks(Mesh.concatenate(_triangles_of(it, materials) for it in sample), box)

    is_near = ((land.corners[..., :2] < box[0]) | (land.corners[..., :2] > box[1])).any(axis=(1, 2))
    free, taken = (
        _index(land.take(is_near & it))
        for it in (land.materials == paving, land.materials != paving)
    )
    rows, grounds = [], []
    for row in range(len(blocks.places)):
        foot = free.ray_cast((*blocks.places[row], _SKY), (0, 0, -1))[0]
        if foot is not None and taken.find_nearest(foot, blocks.radii[row])[0] is None:
            rows.append(row)
            grounds.append(foot.z)
    return blocks.mesh(np.array(rows, np.int64), np.array(grounds), paving)


def _index(mesh: Mesh) -> BVHTree:
    return BVHTree.FromPolygons(mesh.vertices.tolist(), mesh.triangles.tolist())


def _stand_of(city: bpy.types.Collection) -> bpy.types.Mesh | None:
    """The lightest of the clumps of trees that the city's woods are made of."""
    groups = {nodes for each in objects_of(city, MODEL) for nodes in scatter_nodes_of(each)}
    stands = [
        each.data
        for nodes in groups
        for each in prototypes_of(nodes)
        if each.type == "MESH"
        and each.data.polygons
        and any(it in each.name for it in GROUPS["woods"])
    ]
    return min(stands, key=lambda mesh: (len(mesh.polygons), mesh.name), default=None)


def _plant(city: bpy.types.Collection, stand: bpy.types.Mesh, places: Floats) -> None:
    """An instance on each of many level triangles, which gives it its turn and its size."""
    random = np.random.default_rng(0)
    angles = random.uniform(0, 2 * np.pi, (len(places), 1)) + 2 * np.pi * np.arange(3) / 3
    radii = _UNIT_TRIANGLE * random.uniform(0.8, 1.3, (len(places), 1, 1))
    corners = places[:, None] + radii * np.dstack([np.cos(angles), np.sin(angles), 0 * angles])
    # The viewport draws the model itself too, at this origin, which must not be the town's.
    origin = places[0]
    faces = Mesh.from_faces(corners - origin, corners[..., :2], 0)
    woods = _add(city, "Backdrop Woods", ours(new_mesh("Backdrop Woods", faces, {0: None})))
    woods.location, woods.instance_type, woods.use_instance_faces_scale = origin, "FACES", True
    woods.show_instancer_for_render = woods.show_instancer_for_viewport = False
    # A copy, so that an update may replace the city's own.
    _add(city, "Backdrop Trees", ours(stand.copy())).parent = woods


def _triangles_of(tile: bpy.types.Object, materials: list[bpy.types.Material]) -> Mesh:
    """A tile as it is now. Its materials join the list, and are numbered by their places in it."""
    mesh, slots = tile.data, list(tile.data.materials) or [None]
    materials += [each for each in slots if each not in materials]
    loops = read_array(mesh.loop_triangles, "loops", np.int32, 3)
    points = read_array(mesh.vertices, "co", np.float32, 3) + np.array(tile.location)
    corners = points[read_array(mesh.loops, "vertex_index", np.int32)[loops]]
    colours = read_array(mesh.attributes[COLOURS].data, "color", np.float32, 4)[loops, :3]
    numbers = np.array([materials.index(each) for each in slots])
    used = read_array(mesh.loop_triangles, "material_index", np.int32).clip(0, len(slots) - 1)
    return Mesh.from_faces(corners, corners[..., :2], numbers[used], colours)
