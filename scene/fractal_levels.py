"""Continuous levels of detail: one object that decodes a city's buildings, in place of their tiles."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ..core.city.building_kinds import STOREY_HEIGHT
from ..core.features.layer_names import BUILDINGS
from ..core.generate.fractal.automaton import Automaton
from .cities import MODEL, ROOT, adopt, discard, objects_of, ours, root_of
from .fractal_nodes import DETAIL, EAST, GAIN, HEIGHT, IS_SQUARE, SOUTH, SPREAD, STATE, new_decoder
from .levels import COVERED, cover, uncover
from .meshes import point_mesh, set_attribute
from .modes import leave_modes
from .nodes import MIX_FIRST, MIX_RESULT, MIX_SECOND, add_node, empty_tree
from .tiles import SLOT, layer_of

DECODER = "decoder"
"""The object's role."""
USUAL_DETAIL = 0.55
TONES = {
    0.0: (0.42, 0.17, 0.09),
    0.16: (0.62, 0.42, 0.24),
    0.4: (0.74, 0.68, 0.56),
    1.0: (0.8,) * 3,
}
"""Linear colours by the share of `PALEST`: brick, sandstone, limestone, white."""
PALEST = 120.0
"""Metres."""
GLASS = (0.05, 0.07, 0.09, 1.0)
BAY = 2.6
"""Metres from one window to the next."""


def has_fractal_levels(city: bpy.types.Collection) -> bool:
    """Whether a city's buildings are decoded in the scene."""
    return bool(objects_of(city, DECODER))


def detail_of(city: bpy.types.Collection) -> float | None:
    """The slider's value, if the city has one. It outlasts a decoding object that the artist deletes."""
    return next((float(root[DETAIL]) for root in objects_of(city, ROOT) if DETAIL in root), None)


def show_fractal_levels(
    city: bpy.types.Collection, automaton: Automaton, detail: float | None = None
) -> None:
    """Decode the city from this automaton from now on. What the artist has set stays."""
    root, mesh = root_of(city), _tables(automaton)
    root[DETAIL] = root.get(DETAIL, USUAL_DETAIL) if detail is None else detail
    root.id_properties_ui(DETAIL).update(
        min=0.0, max=1.0, subtype="FACTOR", description="How finely the buildings are decoded"
    )
    root.update_tag()  # A driver that once misses its property is switched off for good.
    if decoders := objects_of(city, DECODER):
        leave_modes(decoders)
        decoders[0].data = mesh
    else:
        decoder = adopt(city, bpy.data.objects.new("Fractal Levels", mesh), DECODER)
        decoder.modifiers.new("Decode", "NODES").node_group = new_decoder(root, _material())
    discard([])
    for tile in _building_tiles(city):
        cover(tile)


def remove_fractal_levels(city: bpy.types.Collection) -> None:
    """Show the city's own buildings again."""
    discard(objects_of(city, DECODER))
    for root in objects_of(city, ROOT):
        root.pop(DETAIL, None)
    for tile in [each for each in city.all_objects if COVERED in each]:
        uncover(tile)


def _building_tiles(city: bpy.types.Collection) -> Iterator[bpy.types.Object]:
    return (each for each in objects_of(city, MODEL) if layer_of(each.get(SLOT, "")) == BUILDINGS)


def _tables(automaton: Automaton) -> bpy.types.Mesh:
    """A point for each row of the tables, and then one for each first square."""
    rows, count = len(automaton.rises), len(automaton.states)
    mesh = point_mesh("Fractal Code", np.pad(automaton.centres, ((rows, 0), (0, 0)), mode="edge"))
    states = np.append(automaton.successors, automaton.states)
    set_attribute(mesh, STATE, "INT", "POINT", states)
    set_attribute(mesh, SPREAD, "FLOAT", "POINT", automaton.spreads[states])
    set_attribute(mesh, HEIGHT, "FLOAT", "POINT", np.append(automaton.rises, automaton.heights))
    set_attribute(mesh, GAIN, "FLOAT", "POINT", np.append(automaton.gains, np.ones(count)))
    is_square = mesh.attributes.new(IS_SQUARE, "BOOLEAN", "POINT")
    is_square.data.foreach_set("value", np.arange(rows + count) >= rows)
    for axis, (name, way) in enumerate(((SOUTH, (0, -1)), (EAST, (1, 0)))):
        halves = np.column_stack([np.tile(way, (count, 1)), automaton.slopes[:, axis]])
        turns = np.pad(automaton.turns[:, axis], ((0, 0), (0, 1)))
        vectors = np.concatenate([turns, halves * automaton.side / 2])
        set_attribute(mesh, name, "FLOAT_VECTOR", "POINT", vectors)
    return ours(mesh)


def _material() -> bpy.types.Material:
    """Paler with height. Its windows are fixed in space, so they stay put while walls move."""
    material = ours(bpy.data.materials.new("Citywright_decoded"))
    material.diffuse_color = (*TONES[0.16], 1)
    tree = empty_tree(material)

    def node(kind: str, inputs: dict[Any, Any] | None = None, **more: object) -> bpy.types.Node:
        return add_node(tree, f"ShaderNode{kind}", divmod(len(tree.nodes), 3), inputs, **more)

    def math(operation: str, *operands: object) -> bpy.types.NodeSocket:
        return node("Math", dict(enumerate(operands)), operation=operation).outputs[0]

    def stripes(metres: bpy.types.NodeSocket, period: float) -> bpy.types.NodeSocket:
        return math("COMPARE", math("FRACT", math("DIVIDE", metres, period)), 0.55, 0.22)

    height = node("Attribute", attribute_name=HEIGHT).outputs["Fac"]
    ramp = node("ValToRGB", {0: math("DIVIDE", height, PALEST)})
    for number, (place, tone) in enumerate(TONES.items()):
        stops = ramp.color_ramp.elements
        stop = stops[0] if number == 0 else stops[-1] if place == 1 else stops.new(place)
        stop.color = (*tone, 1)
    space = node("TexCoord")
    east, north, up = node("SeparateXYZ", {0: space.outputs["Object"]}).outputs
    is_wall = math("LESS_THAN", node("SeparateXYZ", {0: space.outputs["Normal"]}).outputs[2], 0.5)
    panes = math("MULTIPLY", stripes(up, STOREY_HEIGHT), stripes(math("ADD", east, north), BAY))
    inputs = {0: math("MULTIPLY", panes, is_wall), MIX_FIRST: ramp.outputs[0], MIX_SECOND: GLASS}
    colour = node("Mix", inputs, data_type="RGBA").outputs[MIX_RESULT]
    surface = node("BsdfPrincipled", {"Base Color": colour, "Roughness": 0.8})
    node("OutputMaterial", {0: surface.outputs[0]})
    return material
