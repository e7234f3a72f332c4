"""The first panel: all that a newcomer needs."""

import bpy

from ..operators.build import HEADLINE
from ..operators.status import status
from ..operators.wording import as_sentence, in_sidebar_words
from ..operators.workspace import current_city
from ..scene.cities import cities_in
from .base import SidebarPanel
from .places import draw_place_search
from .widgets import paragraph

_ICONS = {"INFO": "CHECKMARK", "WARNING": "ERROR", "ERROR": "CANCEL"}


class CITYWRIGHT_PT_city(SidebarPanel):
    bl_label = "City"
    bl_options = set[str]()

    def draw(self, context: bpy.types.Context) -> None:
        own = context.scene.citywright
        gallery = self.layout.column(align=True)
        gallery.template_icon_view(own, "preset", show_labels=True, scale=5, scale_popup=6)
        gallery.prop(own, "preset", text="")
        draw_place_search(self.layout, context)
        self._draw_sliders(own)
        self._draw_buttons(context)
        self._draw_status(context)
        if cities_in(context.scene):
            self.layout.prop(own, "city", text="", placeholder="A new city")

    def _draw_sliders(self, own: bpy.types.PropertyGroup) -> None:
        shape = self.layout.column(align=True)
        size = shape.row(align=True)
        size.prop(own, "size", slider=True, text="Size" if own.size else "Size (automatic)")
        shape.prop(own.town, "density", slider=True)
        shape.prop(own.town, "height", slider=True)
        for name in ("region", "style"):
            choice = self.layout.split(factor=0.3)
            choice.label(text=name.title())
            choice.prop(own.buildings, name, text="")
        detail = self.layout.split(factor=0.3)
        detail.label(text="Detail")
        detail.row().prop(own.model, "detail", expand=True)
        light = self.layout.row(align=True)
        hour = light.row(align=True)
        hour.active = not own.view.night
        hour.prop(own.view, "time_of_day", slider=True)
        switch = light.row(align=True)
        switch.ui_units_x = 2.4
        switch.prop(own.view, "night", toggle=True)
        seed = self.layout.row(align=True)
        seed.prop(own, "seed")
        seed.operator("citywright.new_seed", text="", icon="FILE_REFRESH")

    def _draw_buttons(self, context: bpy.types.Context) -> None:
        own = context.scene.citywright
        main = self.layout.row(align=True)
        main.scale_y = 1.6
        main.operator("citywright.build", icon="HOME")
        main.operator("citywright.export", text="Export", icon="EXPORT")
        if current_city(context.scene) is not None:
            row = self.layout.row()
            row.prop(own, "live")
            row.operator("citywright.update")

    def _draw_status(self, context: bpy.types.Context) -> None:
        if status.stop is not None:
            # Not in the buttons' place: a bar that goes from under the pointer leaves its look on a label.
            bar = self.layout.row(align=True)
            bar.progress(factor=status.done, text=f"{status.done:.0%}")
            bar.operator("citywright.stop", text="", icon="CANCEL")
            paragraph(self.layout, context, status.stage)
            return
        city = current_city(context.scene)
        headline = [("INFO", city[HEADLINE])] if city and HEADLINE in city else []
        for level, message in status.messages or headline:
            block = self.layout.column()
            block.alert = level == "ERROR"
            paragraph(block, context, as_sentence(in_sidebar_words(message)), _ICONS[level])
