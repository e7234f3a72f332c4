"""What the sidebar's panels share."""

import bpy

from ..operators import pictures
from ..operators.properties import scene_settings
from ..operators.wording import FIRST_PANEL
from ..operators.workspace import current_city
from .widgets import applying, draw_section, labelled


class SidebarPanel(bpy.types.Panel):
    """A panel of the Citywright tab. It is folded at first, and hidden while it has no use."""

    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Citywright"
    bl_options = {"DEFAULT_CLOSED"}
    section = ""
    """The settings that the panel shows, of which one at least must apply."""
    needs_city = False

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if cls.needs_city and current_city(context.scene) is None:
            return False
        return not cls.section or bool(applying(scene_settings(context.scene), cls.section))

    def draw(self, context: bpy.types.Context) -> None:
        if self.section:
            self.draw_settings(context)

    def draw_settings(self, context: bpy.types.Context, *without: str) -> None:
        """The section's settings, but for those that the first panel has."""
        settings = scene_settings(context.scene)
        draw_section(self.layout, context.scene, settings, self.section, (*without, *FIRST_PANEL))

    def draw_pointer(self, context: bpy.types.Context, name: str, label: str) -> None:
        """A field for one of the artist's own things."""
        labelled(self.layout, label).prop(context.scene.citywright, name, text="")

    def draw_picture(self, name: str) -> None:
        """A picture that the last job drew, if it did."""
        if icon := pictures.icon(name):
            self.layout.template_icon(icon, scale=8)
