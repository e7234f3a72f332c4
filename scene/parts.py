"""The instanced parts of a tile, such as its windows: loose points in its mesh, and nodes that model them.

They are in the tile's own object, so they go wherever the artist moves the tile, or a building in it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import bpy
import numpy as np

from ..core.build.model import Piece
from ..core.geometry.arrays import Bools, Floats, Ints
from ..core.geometry.mesh import Copies
from .geometry_trees import GeometryTree
from .meshes import new_mesh, read_attribute, read_points, set_attribute

PART, PART_OWNER = "part", "part_building"
"""Point attributes: which model stands there, counted from 1, and the building that it belongs to."""
HAS_PARTS = "citywright_parts"
"""On an object that was made with the modifier."""


@dataclass(frozen=True, eq=False)
class PartPoints:
    """Where a mesh's parts stand."""

    kinds: Ints
    """Counted from 1."""
    positions: Floats
    turns: Floats
    scales: Floats
    owners: Ints

    @classmethod
    def of(cls, sets: Sequence[Copies]) -> "PartPoints":
        """Those of a mesh's copies, of which there must be some."""
        kinds = np.repeat(np.arange(1, len(sets) + 1), [len(each) for each in sets])
        columns = ([getattr(each, it.name) for each in sets] for it in fields(cls)[1:])
        return cls(kinds, *map(np.concatenate, columns))

    @classmethod
    def read(cls, mesh: bpy.types.Mesh) -> "PartPoints":
        """Those that a Blender mesh has now."""
        kinds = read_attribute(mesh, PART, "value", np.int32)
        return cls(
            kinds,
            read_points(mesh)[: len(kinds)],
            read_attribute(mesh, "turn", "vector", np.float32, 3)[:, 2],
            read_attribute(mesh, "size", "vector", np.float32, 3),
            read_attribute(mesh, PART_OWNER, "value", np.int32),
        ).take(kinds > 0)

    def take(self, rows: Bools) -> "PartPoints":
        """The chosen ones."""
        return PartPoints(*(getattr(self, each.name)[rows] for each in fields(self)))

    def add_to(self, mesh: bpy.types.Mesh) -> None:
        """Give them to a mesh that has none."""
        corners = read_points(mesh)
        mesh.vertices.add(len(self.kinds))
        set_attribute(
            mesh, "position", "FLOAT_VECTOR", "POINT", np.vstack([corners, self.positions])
        )
        for name, kind, values in (
            (PART, "INT", self.kinds),
            (PART_OWNER, "INT", self.owners),
            ("turn", "FLOAT_VECTOR", np.outer(self.turns, (0, 0, 1))),
            ("size", "FLOAT_VECTOR", self.scales),
        ):
            blanks = np.zeros((len(corners), *values.shape[1:]), values.dtype)
            set_attribute(mesh, name, kind, "POINT", np.concatenate([blanks, values]))
        mesh.update()


def new_piece(
    name: str,
    piece: Piece,
    materials: Mapping[int, bpy.types.Material],
    models: Mapping[str, bpy.types.Mesh],
) -> bpy.types.Object:
    """A piece's object, with its parts. `models` has the mesh of each, by name."""
    made = bpy.data.objects.new(name, new_mesh(name, piece.mesh, materials, piece.lightmap))
    if sets := piece.mesh.copies:
        PartPoints.of(sets).add_to(made.data)
        show_parts(made, _part_nodes([models[each.name] for each in sets]))
    return made


def show_parts(shown: bpy.types.Object, nodes: bpy.types.NodeTree) -> None:
    """Have an object's part points modelled by these nodes."""
    shown.modifiers.new("Parts", "NODES").node_group = nodes
    shown[HAS_PARTS] = True


def _part_nodes(models: Sequence[bpy.types.Mesh]) -> bpy.types.NodeTree:
    nodes = GeometryTree("Citywright Parts")
    part = nodes.attribute(PART, "INT")
    points = nodes.node("GeometryNodeSeparateGeometry", {0: nodes.geometry, "Selection": part})
    inputs = {
        "Points": points.outputs["Selection"],
        "Instance Index": nodes.math("SUBTRACT", part, 1),
        "Rotation": nodes.attribute("turn"),
        "Scale": nodes.attribute("size"),
    }
    return nodes.finished(nodes.copies(models, inputs, "Part_"), points.outputs["Inverted"])
