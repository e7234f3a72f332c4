"""The panel for continuous levels of detail."""

import bpy

from ..operators.workspace import current_city
from ..scene.cities import ROOT, objects_of
from ..scene.fractal_nodes import DETAIL
from .base import SidebarPanel


class CITYWRIGHT_PT_fractal_levels(SidebarPanel):
    bl_label, bl_parent_id = "Fractal Levels", "CITYWRIGHT_PT_look"

    def draw(self, context: bpy.types.Context) -> None:
        city = current_city(context.scene)
        roots = [each for each in (objects_of(city, ROOT) if city else []) if DETAIL in each]
        if roots:
            self.layout.prop(roots[0], f'["{DETAIL}"]', text="Detail", slider=True)
            self.layout.operator("citywright.remove_fractal_levels", icon="X")
        else:
            self.layout.operator("citywright.add_fractal_levels", icon="MOD_REMESH")
