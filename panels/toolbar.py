"""The tools in the viewport's toolbar: their keys, their settings, and registering all that they need."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy

from ..core.city.assets import ASSETS
from ..core.city.edits import PAINT_LAYERS
from ..operators.tools import actions, draw, paint, pick, wires
from ..operators.tools.options import CITYWRIGHT_PG_tool_options, tool_options
from ..operators.tools.overlays import draw_at_pointer, drawing_overlays
from ..operators.tools.picked_values import CITYWRIGHT_PG_picked
from ..operators.tools.selection import selection
from ..operators.tools.state import DRAW, PAINT, PICK, active_tool, state, watching_city
from ..scene.sketches import SKETCH_OF
from .picked import (
    FIELDS,
    CITYWRIGHT_PT_picked,
    CITYWRIGHT_PT_picked_popup,
    draw_picked,
    headline,
)

ICONS = ASSETS / "icons"
BRUSH_STEP = 1.2
_FIELDS_IN_HEADER = 3


def _key(operator: str, key: str, held: str = "", **properties: object) -> tuple[str, Any, Any]:
    event = {"type": key, "value": "PRESS"} | ({held: True} if held else {})
    name = operator if "." in operator else f"citywright.{operator}"
    return name, event, {"properties": list(properties.items())} if properties else None


def _is_header(context: bpy.types.Context) -> bool:
    return bool(context.region.type == "TOOL_HEADER")


class _CityTool(bpy.types.WorkSpaceTool):
    bl_space_type, bl_context_mode = "VIEW_3D", "OBJECT"
    draw_cursor = staticmethod(draw_at_pointer)


class PickTool(_CityTool):
    bl_idname, bl_label, bl_icon = PICK, "Pick in City", str(ICONS / "pick")
    bl_description = (
        "Click a building, a street or a block to change it, or drag a box about several.\n"
        "Shift adds. Right-click for its values, R to roll it again, X to delete it"
    )
    bl_keymap = (
        *(_key("pick", "LEFTMOUSE", held) for held in ("", "shift", "ctrl")),
        _key("wm.call_panel", "RIGHTMOUSE", name="CITYWRIGHT_PT_picked_popup"),
        _key("roll_picked", "R"),
        *(_key("delete_picked", key) for key in ("X", "DEL")),
    )

    @staticmethod
    def draw_settings(context: bpy.types.Context, layout: bpy.types.UILayout, tool: Any) -> None:
        layout.prop(tool_options(context), "picks")
        if not (picked := selection()):
            layout.label(text=state.notice() or "Click, or drag a box")
        elif _is_header(context):
            layout.popover("CITYWRIGHT_PT_picked_popup", text=headline(picked))
            is_generated = not (picked.decided("deleted") or picked.decided("own_object"))
            for name in FIELDS[picked.kind][:_FIELDS_IN_HEADER] if is_generated else ():
                layout.prop(context.scene.citywright_picked, name)
        else:
            column = layout.column()
            column.use_property_split = False
            column.label(text=headline(picked))
            draw_picked(column, context)


class DrawTool(_CityTool):
    bl_idname, bl_label, bl_icon = DRAW, "Draw Streets", str(ICONS / "draw")
    bl_description = (
        "Click to lay a street's points, drag to pull their handles, and press Enter.\n"
        "Drag a junction to move it, or a drawn street's handle to reshape it"
    )
    bl_cursor = "CROSSHAIR"
    bl_keymap = (
        *(_key("lay_point", "LEFTMOUSE", held) for held in ("", "shift", "ctrl")),
        *(_key("finish_street", key) for key in ("RET", "NUMPAD_ENTER", "SPACE", "RIGHTMOUSE")),
        _key("take_point_back", "BACK_SPACE"),
        _key("take_point_back", "Z", "ctrl"),
        *(_key("take_point_back", key, all=True) for key in ("ESC", "RIGHTMOUSE")),
        *(_key("delete_point", key) for key in ("X", "DEL")),
    )

    @staticmethod
    def draw_settings(context: bpy.types.Context, layout: bpy.types.UILayout, tool: Any) -> None:
        options = tool_options(context)
        layout.prop(options, "street_class")
        layout.row().prop(options, "shape", expand=True)
        layout.prop(options, "snap", toggle=True, icon="SNAP_ON" if options.snap else "SNAP_OFF")


class PaintTool(_CityTool):
    bl_idname, bl_label, bl_icon = PAINT, "Paint City", str(ICONS / "paint")
    bl_description = (
        "Paint zones, styles, heights, density, trees, water and clearings on the ground.\n"
        "Ctrl erases. F, [ and ] size the brush"
    )
    bl_cursor = "PAINT_CROSS"
    bl_keymap = (
        *(_key("brush", "LEFTMOUSE", held) for held in ("", "ctrl")),
        _key("scale_brush", "F"),
        _key("scale_brush", "LEFT_BRACKET", factor=1 / BRUSH_STEP),
        _key("scale_brush", "RIGHT_BRACKET", factor=BRUSH_STEP),
    )

    @staticmethod
    def draw_settings(context: bpy.types.Context, layout: bpy.types.UILayout, tool: Any) -> None:
        options = tool_options(context)
        usual = PAINT_LAYERS[options.layer].default
        layout.prop(options, "layer", text="" if _is_header(context) else "Layer")
        if isinstance(usual, str):
            layout.prop(options, options.layer, text="" if _is_header(context) else "Value")
        elif isinstance(usual, float):
            layout.prop(options, options.layer, text="Value", slider=True)
            layout.prop(options, "strength")
        layout.prop(options, "radius")
        row = layout.row(align=True)
        row.prop(options, "erase", toggle=True)
        row.operator("citywright.clear_layer", text="", icon="TRASH")
        is_idle = context.scene.citywright.fractal.operation == "none"
        if options.layer in ("amount", "pins") and is_idle:
            layout.label(text="Needs a fractal operation", icon="INFO")


TOOLS = (PickTool, DrawTool, PaintTool)
_CLASSES = (
    CITYWRIGHT_PG_tool_options,
    CITYWRIGHT_PG_picked,
    pick.CITYWRIGHT_OT_pick,
    actions.CITYWRIGHT_OT_roll_picked,
    actions.CITYWRIGHT_OT_delete_picked,
    actions.CITYWRIGHT_OT_take_decision_back,
    actions.CITYWRIGHT_OT_take_out_picked,
    actions.CITYWRIGHT_OT_put_back_picked,
    actions.CITYWRIGHT_OT_replace_picked,
    draw.CITYWRIGHT_OT_lay_point,
    draw.CITYWRIGHT_OT_finish_street,
    draw.CITYWRIGHT_OT_take_point_back,
    draw.CITYWRIGHT_OT_delete_point,
    paint.CITYWRIGHT_OT_brush,
    paint.CITYWRIGHT_OT_scale_brush,
    paint.CITYWRIGHT_OT_clear_layer,
    wires.CITYWRIGHT_OT_finish_plan,
    CITYWRIGHT_PT_picked,
    CITYWRIGHT_PT_picked_popup,
)


def draw_tool_buttons(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    """The tools again, for the sidebar."""
    row = layout.row(align=True)
    row.scale_y, row.enabled = 1.4, context.mode == "OBJECT"
    for tool in TOOLS:
        label, is_active = tool.bl_label.partition(" ")[0], active_tool(context) == tool.bl_idname
        row.operator("wm.tool_set_by_id", text=label, depress=is_active).name = tool.bl_idname


@contextmanager
def offering_tools() -> Iterator[None]:
    """Have the tools in the toolbar, with their operators, panels and overlays."""
    with ExitStack() as undo:
        for each in _CLASSES:
            bpy.utils.register_class(each)
            undo.callback(bpy.utils.unregister_class, each)
        for owner, name, group in (
            (bpy.types.WindowManager, "citywright_tools", CITYWRIGHT_PG_tool_options),
            (bpy.types.Scene, "citywright_picked", CITYWRIGHT_PG_picked),
        ):
            setattr(owner, name, bpy.props.PointerProperty(type=group))
            undo.callback(delattr, owner, name)
        undo.enter_context(watching_city())
        undo.enter_context(drawing_overlays())
        for tool in TOOLS:
            bpy.utils.register_tool(tool, separator=tool is TOOLS[0])
            undo.callback(bpy.utils.unregister_tool, tool)
        undo.callback(_put_tools_down)
        bpy.types.VIEW3D_MT_editor_menus.append(_draw_done)
        undo.callback(bpy.types.VIEW3D_MT_editor_menus.remove, _draw_done)
        yield


def _put_tools_down() -> None:
    """Blender would keep an active tool that is gone, with its drawing at the pointer."""
    for window in getattr(bpy.context.window_manager, "windows", ()):
        tool = window.workspace.tools.from_space_view3d_mode("OBJECT")
        if tool is not None and tool.idname in (PICK, DRAW, PAINT) and not bpy.app.background:
            with bpy.context.temp_override(window=window):
                bpy.ops.wm.tool_set_by_id(name="builtin.select_box", space_type="VIEW_3D")


def _draw_done(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    if context.edit_object is not None and SKETCH_OF in context.edit_object:
        row = menu.layout.row()
        row.emboss = "NORMAL"
        row.operator("citywright.finish_plan", icon="CHECKMARK", depress=True)
