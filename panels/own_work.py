"""The panels for what the artist adds to a city: changes by hand, props, and its growth."""

import bpy

from ..operators.changes_list import listed_changes
from ..operators.city_fields import sources_in
from ..operators.workspace import PROP_GROUPS, current_city
from ..scene.cities import ROOT, objects_of
from ..scene.growth import is_growing
from ..scene.growth_nodes import FIRST_FRAME, LAST_FRAME
from ..scene.source_objects import WAS_UNRENDERED
from .base import SidebarPanel
from .widgets import paragraph

MOST_ROWS = 20
_ICONS = {
    "deleted": "TRASH",
    "moved": "OBJECT_ORIGIN",
    "modifiers": "MODIFIER",
    "materials": "MATERIAL_DATA",
    "material": "MATERIAL",
    "painted": "VPAINT_HLT",
    "renamed": "SORTALPHA",
    "own object": "HOME",
}


class CITYWRIGHT_PT_hand_changes(SidebarPanel):
    bl_label, bl_parent_id = "Changed by Hand", "CITYWRIGHT_PT_city"
    bl_options = set[str]()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        city = current_city(context.scene)
        return city is not None and bool(listed_changes(city))

    def draw(self, context: bpy.types.Context) -> None:
        changes = listed_changes(current_city(context.scene))
        paragraph(self.layout, context, "Updates leave these as they are")
        column = self.layout.column(align=True)
        for name, change in sorted(changes.items())[:MOST_ROWS]:
            row = column.row(align=True)
            row.label(text=name, icon=_ICONS.get(change, "EDITMODE_HLT"))
            row.operator("citywright.give_back", text="", icon="LOOP_BACK").part = name
        if len(changes) > MOST_ROWS:
            column.label(text=f"and {len(changes) - MOST_ROWS} more")
        if len(changes) > 1:
            self.layout.operator("citywright.give_back", text="Give All Back")


class CITYWRIGHT_PT_hidden_sources(SidebarPanel):
    bl_label, bl_parent_id = "Hidden Sources", "CITYWRIGHT_PT_city"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return any(WAS_UNRENDERED in each for each in sources_in(context.scene))

    def draw(self, context: bpy.types.Context) -> None:
        for each in (it for it in sources_in(context.scene) if WAS_UNRENDERED in it):
            icon = "HIDE_ON" if each.hide_get() else "HIDE_OFF"
            self.layout.operator(
                "citywright.show_source", text=each.name, icon=icon
            ).name = each.name


class CITYWRIGHT_PT_own_props(SidebarPanel):
    bl_label, bl_parent_id = "Your Own Props", "CITYWRIGHT_PT_look"

    def draw(self, context: bpy.types.Context) -> None:
        for number, chosen in enumerate(context.scene.citywright.own_props):
            column = self.layout.box().column(align=True)
            head = column.row(align=True)
            head.prop(chosen, "group", text="")
            head.operator("citywright.remove_props", text="", icon="X").row = number
            if not chosen.object:
                column.prop(chosen, "collection", text="", placeholder="A collection")
            if not chosen.collection:
                column.prop(chosen, "object", text="", placeholder="or an object")
            column.prop(chosen, "weight")
        column = self.layout.column(align=True)
        for source, text in (
            ("field", "Add Collection"),
            ("selected", "Add Selected"),
            ("assets", "Add from Asset Browser"),
        ):
            column.operator_menu_enum("citywright.add_props", "group", text=text).source = source


class CITYWRIGHT_PT_growth_animation(SidebarPanel):
    bl_label, needs_city = "Animation", True

    def draw(self, context: bpy.types.Context) -> None:
        city = current_city(context.scene)
        if not is_growing(city):
            self.layout.operator("citywright.animate_growth", icon="PLAY")
            return
        column = self.layout.column(align=True)
        for root in (each for each in objects_of(city, ROOT) if FIRST_FRAME in each):
            column.prop(root, f'["{FIRST_FRAME}"]', text="Start")
            column.prop(root, f'["{LAST_FRAME}"]', text="End")
        self.layout.operator("citywright.remove_growth", icon="X")


class CITYWRIGHT_MT_asset_as_props(bpy.types.Menu):
    bl_label = "Use in Citywright As"

    def draw(self, context: bpy.types.Context) -> None:
        for group, label, *_ in PROP_GROUPS:
            button = self.layout.operator("citywright.add_props", text=label)
            button.group, button.source = group, "assets"


PANELS = (
    CITYWRIGHT_PT_hand_changes,
    CITYWRIGHT_PT_hidden_sources,
    CITYWRIGHT_PT_own_props,
    CITYWRIGHT_PT_growth_animation,
    CITYWRIGHT_MT_asset_as_props,
)


def draw_asset_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    """The line in the Asset Browser's context menu."""
    menu.layout.menu("CITYWRIGHT_MT_asset_as_props")
