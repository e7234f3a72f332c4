"""Building the geometry nodes that move copies and lights. They need no extension to run."""

import re
from collections.abc import Iterable
from typing import Any

import bpy

from .cities import MADE, adopt, objects_of, ours
from .modes import leave_modes
from .nodes import add_node

MODIFIER = "Citywright"


class GeometryTree:
    """A modifier's node group in the making. Its methods add nodes, and most give an output."""

    def __init__(self, name: str) -> None:
        self.tree = ours(bpy.data.node_groups.new(name, "GeometryNodeTree"))
        for way in ("INPUT", "OUTPUT"):
            self.tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
        self.geometry = self.add("NodeGroupInput")

    def node(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> Any:
        """Any node, in the next free place."""
        return add_node(self.tree, kind, divmod(len(self.tree.nodes), 4), inputs, **properties)

    def add(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> Any:
        """The first output of any node."""
        return self.node(kind, inputs, **properties).outputs[0]

    def math(self, operation: str, *inputs: Any, clamps: bool = False) -> Any:
        """On numbers. If it `clamps`, the result is within 0 to 1."""
        numbers = dict(enumerate(inputs))
        return self.add("ShaderNodeMath", numbers, operation=operation, use_clamp=clamps)

    def attribute(self, name: str, kind: str = "FLOAT_VECTOR") -> Any:
        """By its name."""
        return self.add("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)

    def distance_to_camera(self) -> Any:
        """Of each point, from whichever camera the scene has at the time."""
        camera = self.node(
            "GeometryNodeObjectInfo",
            {"Object": self.add("GeometryNodeInputActiveCamera")},
            transform_space="RELATIVE",
        )
        places = {0: self.add("GeometryNodeInputPosition"), 1: camera.outputs["Location"]}
        return self.node("ShaderNodeVectorMath", places, operation="DISTANCE").outputs["Value"]

    def copies(
        self, models: Iterable[bpy.types.ID], inputs: dict[str, Any], prefix: str = ""
    ) -> Any:
        """Instances of meshes or lights, numbered in the order given, on the inputs' `Points`."""
        collection = ours(bpy.data.collections.new(self.tree.name))
        for number, data in enumerate(models):
            # Blender counts the members in the order of their names.
            member = bpy.data.objects.new(f"{prefix}{number:04} {data.name}", data)
            collection.objects.link(ours(member))
        return self.copies_from(collection, inputs)

    def copies_from(self, collection: bpy.types.Collection, inputs: dict[str, Any]) -> Any:
        """Instances of a collection's members, numbered in the order of their names."""
        members = self.add(
            "GeometryNodeCollectionInfo",
            {"Collection": collection, "Separate Children": True, "Reset Children": True},
        )
        picking = {"Instance": members, "Pick Instance": True}
        return self.add("GeometryNodeInstanceOnPoints", picking | inputs)

    def finished(self, *geometries: Any) -> bpy.types.NodeTree:
        """The group, which gives all of these."""
        if len(geometries) == 1:
            result = geometries[0]
        else:
            result = self.add("GeometryNodeJoinGeometry")
            for each in geometries:
                self.tree.links.new(each, result.node.inputs[0])
        self.node("NodeGroupOutput", {0: result})
        return self.tree


def show_points(
    city: bpy.types.Collection, role: str, points: bpy.types.Mesh, nodes: bpy.types.NodeTree
) -> bpy.types.Object:
    """The city's one object of a role, with these points and nodes. It stays hidden if it was."""
    shown = next(iter(objects_of(city, role)), None)
    if shown is None:
        shown = adopt(city, bpy.data.objects.new(role.title(), points), role)
    leave_modes([shown])
    clear_points(shown)
    earlier, shown.data = shown.data, ours(points)
    if not earlier.users:
        bpy.data.meshes.remove(earlier)
    points.name = role.title()
    modifier = shown.modifiers.get(MODIFIER) or shown.modifiers.new(MODIFIER, "NODES")
    modifier.node_group = nodes
    collections, members = _models_of(nodes)
    meshes = [each.data for each in members if MADE in each.data]
    for block in (nodes, *collections, *members, *meshes):  # The earlier ones held these names.
        block.name = re.sub(r"\.\d{3,}", "", block.name)
    return shown


def clear_points(shown: bpy.types.Object) -> None:
    """Delete such an object's nodes and models, and nothing else: a draft's materials have no users yet."""
    modifier = shown.modifiers.get(MODIFIER)
    if modifier is None or (tree := modifier.node_group) is None:
        return
    modifier.node_group = None
    if tree.users or MADE not in tree:
        return
    collections, members = _models_of(tree)
    meshes = [each.data for each in members if each.type == "MESH" and each.data.users == 1]
    bpy.data.batch_remove([tree, *collections, *members, *meshes])


def remove_points(city: bpy.types.Collection, role: str) -> None:
    """Delete the city's object of a role, if it has one."""
    for shown in objects_of(city, role):
        leave_modes([shown])
        clear_points(shown)
        bpy.data.batch_remove([shown, *([shown.data] if shown.data.users == 1 else [])])


def _models_of(
    tree: bpy.types.NodeTree,
) -> tuple[list[bpy.types.Collection], list[bpy.types.Object]]:
    sources = [it.inputs[0].default_value for it in tree.nodes if it.type == "COLLECTION_INFO"]
    collections = [each for each in sources if each is not None and MADE in each]
    return collections, [it for each in collections for it in each.objects if MADE in it]
