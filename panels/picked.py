"""The panel of what is picked: in the sidebar, in the tool's header, and under the right button."""

import bpy

from ..core.build.picking.pick_map import BLOCK, BUILDING, STREET
from ..operators.tools.selection import Selection, selection
from ..operators.tools.state import PICK, active_tool, state
from .widgets import paragraph

FIELDS = {
    BUILDING: ("height", "storeys", "style", "roof", "colour", "roof_colour", "use"),
    STREET: ("street_class", "width", "lanes", "one_way", "section", "bridge"),
    BLOCK: ("block_use",),
}


def headline(picked: Selection) -> str:
    """What is picked, in a few words."""
    return picked.kind.title() if len(picked) == 1 else f"{len(picked):,} {picked.kind.title()}s"


def draw_picked(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    """The present values of the last picked thing, and what can be done with all."""
    picked = selection()
    if picked.decided("deleted"):
        layout.label(text="Deleted", icon="TRASH")
        _take_back(layout, "deleted", "Bring Back")
        return
    if own_object := picked.decided("own_object"):
        layout.label(text=own_object, icon="OBJECT_DATA")
        layout.operator("citywright.put_back_picked", icon="LOOP_BACK")
        layout.operator("citywright.replace_picked", text="Replace...")
        return
    fields, values = layout.column(align=True), context.scene.citywright_picked
    for name in FIELDS[picked.kind]:
        split, matter = fields.split(factor=0.36, align=True), name.removeprefix("block_")
        split.label(text=values.bl_rna.properties[name].name)
        row = split.row(align=True)
        row.prop(values, name, text="")
        if picked.decided(matter) is not None:
            _take_back(row, matter, "")
    if (picked.decided("colour") or picked.decided("roof_colour")) and _hides_colours(context):
        show = layout.operator("wm.context_set_enum", text="Show Colours", icon="SHADING_TEXTURE")
        show.data_path, show.value = "space_data.shading.type", "MATERIAL"
    buttons = layout.column(align=True)
    if picked.kind == BUILDING:
        row = buttons.row(align=True)
        row.operator("citywright.roll_picked", text="Roll", icon="FILE_REFRESH")
        row.prop(values, "locked", toggle=True, icon="LOCKED" if values.locked else "UNLOCKED")
        row = buttons.row(align=True)
        row.operator("citywright.replace_picked", text="Replace...")
        row.operator("citywright.take_out_picked")
    if picked.kind != BLOCK:
        buttons.operator("citywright.delete_picked", icon="TRASH")
    if any(edit is not None for edit in picked.edits):
        _take_back(buttons, "", "Take All Back")


def _hides_colours(context: bpy.types.Context) -> bool:
    """The Solid view gives all walls of a material one colour."""
    shading = getattr(context.space_data, "shading", None)
    return shading is not None and shading.type == "SOLID" and shading.color_type != "VERTEX"


def _take_back(layout: bpy.types.UILayout, matter: str, text: str) -> None:
    layout.operator("citywright.take_decision_back", text=text, icon="LOOP_BACK").matter = matter


class CITYWRIGHT_PT_picked(bpy.types.Panel):
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Citywright"
    bl_label = "Picked"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return active_tool(context) == PICK

    def draw(self, context: bpy.types.Context) -> None:
        if picked := selection():
            self.layout.label(text=headline(picked))
            draw_picked(self.layout, context)
        else:
            paragraph(
                self.layout, context, state.notice() or "Click a building, a street or a block"
            )


class CITYWRIGHT_PT_picked_popup(bpy.types.Panel):
    bl_space_type, bl_region_type = "VIEW_3D", "WINDOW"
    bl_label, bl_ui_units_x = "Picked", 12

    def draw(self, context: bpy.types.Context) -> None:
        if picked := selection():
            self.layout.label(text=headline(picked))
            draw_picked(self.layout, context)
        else:
            self.layout.label(text="Pick something first")
