"""Making a building an object of the artist's own: as it stands, or as a model in its place."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from typing import NoReturn

import bmesh
import bpy
import numpy as np
from mathutils import Matrix, Vector, geometry
from mathutils.bvhtree import BVHTree

from ..core.city.edits import BuildingEdit
from ..core.errors import CitywrightError
from ..core.features.layer_names import BUILDINGS
from ..core.geometry.arrays import Floats
from ..core.geometry.mesh import Mesh
from .cities import discard, ours, root_of
from .decisions import edits_of, record
from .earlier_tiles import ledger_of
from .growth import extend_growth
from .instances import prototypes_of, scatter_nodes_of
from .meshes import BUILDING, new_mesh, read_array, read_attribute, read_mesh, read_points
from .modes import leave_modes
from .own_models import building_meshes, model_of, size_of
from .parts import PART, PART_OWNER, PartPoints, show_parts
from .seals import SCATTER_OF, SURFACES, surfaces_of
from .tiles import layer_of

PLOT = "citywright_plot"
"""On such an object: the `Plot` of the building that it stands for."""
SUNK = 0.1
"""Metres by which a generated building reaches into the ground."""
_ABOVE_ALL, _DOWN = 1e4, (0, 0, -1)
Place = Sequence[float]


@dataclass(frozen=True)
class Plot:
    """The least rectangle around a building's walls, in the city's metres."""

    east: float
    north: float
    ground: float
    turn: float
    width: float
    depth: float

    def holds(self, place: Place) -> bool:
        """Whether a point lies on it."""
        offset = Vector((place[0] - self.east, place[1] - self.north))
        along, across = Matrix.Rotation(-self.turn, 2) @ offset
        return bool(abs(along) <= self.width / 2 and abs(across) <= self.depth / 2)


@dataclass(frozen=True)
class _Building:
    """One that a tile shows."""

    mesh: Mesh
    """In the city's metres. Its materials are the slots of the `wearer`."""
    wearer: bpy.types.Object
    slot: str
    number: int
    parts: PartPoints | None = None
    """In the city's metres."""


def take_out(
    city: bpy.types.Collection, places: Sequence[Place], ids: Sequence[str] = ()
) -> list[bpy.types.Object]:
    """Make an object of the building at each place. The next update leaves it out of its tile."""
    found, made = _buildings_at(city, places), []
    buildings = [it or _refuse(city, place) for it, place in zip(found, places, strict=True)]
    for building in buildings:
        plot, wearer = _plot_of(building.mesh.vertices), building.wearer
        foot = plot.east, plot.north, plot.ground
        shape = replace(building.mesh.moved(np.negative(foot)), owners=0 * building.mesh.owners)
        slots = dict(enumerate(slot.material for slot in wearer.material_slots))
        mesh = new_mesh("Building", shape, slots)
        surfaces = dict(enumerate(surfaces_of(wearer)))
        mesh[SURFACES] = " ".join(surfaces.get(it, "?") for it in shape.used_materials().tolist())
        made.append(_stood(city, ours(mesh), plot, Matrix.Translation(foot)))
        if (parts := building.parts) is not None and len(parts.kinds):
            replace(parts, positions=parts.positions - foot, owners=0 * parts.owners).add_to(mesh)
            show_parts(made[-1], next(scatter_nodes_of(wearer)))
    _hand_over(city, places, ids, made, buildings)
    return made


def replace_by_model(
    city: bpy.types.Collection,
    places: Sequence[Place],
    model: bpy.types.Object | bpy.types.Collection,
    ids: Sequence[str] = (),
) -> list[bpy.types.Object]:
    """Stand a copy of a model on the plot of each building, as large as fits without stretching it."""
    found, plots = _buildings_at(city, places), []
    for building, place in zip(found, places, strict=True):
        if building:
            plots.append(_plot_of(building.mesh.vertices))
        else:
            plots.append(Plot(*(_own_building_at(city, place) or _refuse(city, place))[PLOT]))
    standing = [(Plot(*each[PLOT]), each) for each in city.all_objects if PLOT in each]
    earlier = [each for plot, each in standing if plot in plots]
    (mesh,) = building_meshes([model_of(model)])
    if min(size := size_of(mesh).tolist()) <= 0:
        bpy.data.meshes.remove(mesh)
        raise CitywrightError(f"{model.name}: it has no solid mesh to replace a building with")
    made = [_stood(city, mesh, plot, _fitted(size, plot)) for plot in plots]
    _hand_over(city, places, ids, made, [each for each in found if each])
    discard(earlier)
    return made


def own_buildings(city: bpy.types.Collection) -> dict[str, BuildingEdit]:
    """The edits that keep a building out of the tiles, by the name that its object was given."""
    edits = (each for each in edits_of(city) if isinstance(each, BuildingEdit))
    return {each.own_object: each for each in edits if each.own_object}


def put_back(city: bpy.types.Collection, edits: Sequence[BuildingEdit]) -> None:
    """Delete the objects that stand for these buildings. The next update brings the buildings back."""
    cleared = {"kind": "building", "own_object": None}
    record(city, [{**cleared, "at": each.at, "id": each.id} for each in edits])
    named = {each.name: each for each in city.all_objects if PLOT in each}
    objects = {named.get(each.own_object) or _own_building_at(city, each.at) for each in edits}
    discard([each for each in objects if each])


def _own_building_at(city: bpy.types.Collection, place: Place) -> bpy.types.Object | None:
    standing = [it for it in city.all_objects if PLOT in it and Plot(*it[PLOT]).holds(place)]
    return min(standing, key=lambda it: math.dist(it[PLOT][:2], place[:2]), default=None)


def _hand_over(
    city: bpy.types.Collection,
    places: Sequence[Place],
    ids: Sequence[str],
    made: list[bpy.types.Object],
    buildings: list[_Building],
) -> None:
    rows = zip(places, ids or [""] * len(places), made, strict=True)
    try:
        record(
            city,
            [
                {"kind": "building", "at": tuple(at[:2]), "id": name, "own_object": own.name}
                for at, name, own in rows
            ],
        )
    except CitywrightError:
        discard(made)
        raise
    ledger = ledger_of(city)
    # No update will take them out of a tile that was changed by hand.
    for slot in {each.slot for each in buildings if ledger.change_of(each.slot)}:
        _cut_out(ledger.tiles[slot], {each.number for each in buildings if each.slot == slot})
    extend_growth(city)


def _cut_out(tile: bpy.types.Object, numbers: set[int]) -> None:
    mesh = bmesh.new()
    mesh.from_mesh(tile.data)
    if SCATTER_OF in tile:
        bmesh.ops.delete(mesh, geom=[each for each in mesh.verts if each.index in numbers])
    else:
        owners = mesh.faces.layers.int[BUILDING]
        faces = [each for each in mesh.faces if each[owners] in numbers]
        bmesh.ops.delete(mesh, geom=faces, context="FACES")
        if (part := mesh.verts.layers.int.get(PART)) is not None:
            owners = mesh.verts.layers.int[PART_OWNER]
            points = [each for each in mesh.verts if each[part] and each[owners] in numbers]
            bmesh.ops.delete(mesh, geom=points)
    mesh.to_mesh(tile.data)
    mesh.free()


def _stood(
    city: bpy.types.Collection, mesh: bpy.types.Mesh, plot: Plot, matrix: Matrix
) -> bpy.types.Object:
    made = bpy.data.objects.new(mesh.name, mesh)
    made.parent, made.matrix_basis, made[PLOT] = root_of(city), matrix, astuple(plot)
    city.objects.link(made)
    return made


def _fitted(size: Sequence[float], plot: Plot) -> Matrix:
    """Turned whichever way lets the model be larger."""
    scale, turn = max(
        (min(plot.width / size[0], plot.depth / size[1]) * (1 + 1e-6), plot.turn),
        (min(plot.width / size[1], plot.depth / size[0]), plot.turn + math.pi / 2),
    )
    foot = Matrix.Translation((plot.east, plot.north, plot.ground))
    return foot @ Matrix.Rotation(turn, 4, "Z") @ Matrix.Scale(scale, 4)


def _plot_of(points: Floats) -> Plot:
    low, high = float(points[:, 2].min()), float(points[:, 2].max())
    walls = points[points[:, 2] <= (2 * low + high) / 3, :2]  # Without the eaves.
    centre = walls.mean(axis=0)
    turn = -geometry.box_fit_2d((walls - centre).tolist())
    axes = np.array(Matrix.Rotation(turn, 2))
    turned = (walls - centre) @ axes
    middle = centre + axes @ (turned.min(axis=0) + turned.max(axis=0)) / 2
    (east, north), (width, depth) = middle.tolist(), np.ptp(turned, axis=0).tolist()
    return Plot(east, north, low + SUNK, turn, width, depth)


def _buildings_at(city: bpy.types.Collection, places: Sequence[Place]) -> list[_Building | None]:
    found: dict[int, _Building] = {}
    for slot, tile in ledger_of(city).tiles.items():
        if layer_of(slot) == BUILDINGS and slot.endswith("_LOD0"):
            leave_modes([tile])
            search = _stand_ins_at if SCATTER_OF in tile else _meshes_at
            found |= dict(search(tile, slot, places))
    return [found.get(number) for number in range(len(places))]


def _refuse(city: bpy.types.Collection, place: Place) -> NoReturn:
    raise CitywrightError(
        f"No tile of {city.name} has a building at {place[0]:.0f}, {place[1]:.0f}; "
        "press Update, or give a point on its roof"
    )


def _meshes_at(
    tile: bpy.types.Object, slot: str, places: Sequence[Place]
) -> Iterator[tuple[int, _Building]]:
    if BUILDING not in tile.data.attributes or not tile.data.polygons:
        return
    matrix = np.array(tile.matrix_parent_inverse @ tile.matrix_basis)
    points = read_points(tile.data) @ matrix[:3, :3].T + matrix[:3, 3]
    flat = np.array([place[:2] for place in places]).reshape(-1, 2)
    is_near = ((points[:, :2].min(axis=0) <= flat) & (flat <= points[:, :2].max(axis=0))).all(1)
    if not is_near.any():
        return
    mesh = read_mesh(tile.data, np.arange(max(len(tile.material_slots), 1)))
    faces = read_array(tile.data.loop_triangles, "polygon_index", np.int32)
    mesh = replace(
        mesh,
        vertices=mesh.vertices @ matrix[:3, :3].T + matrix[:3, 3],
        owners=read_attribute(tile.data, BUILDING, "value", np.int32)[faces],
    )
    parts = PartPoints.read(tile.data)
    parts = replace(
        parts,
        positions=parts.positions @ matrix[:3, :3].T + matrix[:3, 3],
        turns=parts.turns + math.atan2(matrix[1, 0], matrix[0, 0]),
    )
    tree = BVHTree.FromPolygons(mesh.vertices.tolist(), mesh.triangles.tolist(), all_triangles=True)
    for number in np.flatnonzero(is_near).tolist():
        if (triangle := tree.ray_cast((*flat[number], _ABOVE_ALL), _DOWN)[2]) is not None:
            owner = int(mesh.owners[triangle])
            own = parts.take(parts.owners == owner) if any(scatter_nodes_of(tile)) else None
            yield number, _Building(mesh.take(mesh.owners == owner), tile, slot, owner, own)


def _stand_ins_at(
    tile: bpy.types.Object, slot: str, places: Sequence[Place]
) -> Iterator[tuple[int, _Building]]:
    prototypes = [each for nodes in scatter_nodes_of(tile) for each in prototypes_of(nodes)]
    matrix, values = tile.matrix_parent_inverse @ tile.matrix_basis, tile.data.attributes
    points = read_points(tile.data) + np.array(matrix.translation)
    for number, place in enumerate(places if prototypes and len(points) else ()):
        row = int(np.argmin(np.hypot(*(points[:, :2] - place[:2]).T)))
        model = prototypes[values["kind"].data[row].value]
        stretch, turn = values["size"].data[row].vector, values["turn"].data[row].vector.z
        frame = np.array(Matrix.Rotation(turn, 3, "Z") @ Matrix.Diagonal(stretch))
        (east, north, ground), (width, depth, _) = points[row], size_of(model.data) * stretch
        if Plot(east, north, ground, turn, width, depth).holds(place):
            mesh = read_mesh(model.data, np.arange(max(len(model.material_slots), 1)))
            stood = replace(mesh, vertices=mesh.vertices @ frame.T + points[row])
            yield number, _Building(stood.take(np.arange(len(mesh))), model, slot, row)
