"""The panels under the first, from top to bottom as the work goes."""

import bpy

from ..core.city.assets import shipped_or_file
from ..core.io.endings import GRID_ENDINGS, PICTURE_ENDINGS
from ..operators.properties import scene_settings, title
from ..operators.status import status
from ..operators.tools.wires import has_wires
from ..operators.wording import section_label
from ..operators.workspace import current_city
from ..scene.cities import OVERLAY, ROOT, objects_of
from ..scene.levels import LEVEL, STEP
from ..scene.materials import LEGEND
from ..scene.preview import previews_in
from ..scene.sketches import SKETCH_OF
from .base import SidebarPanel
from .city import CITYWRIGHT_PT_city
from .map_layers import CITYWRIGHT_PT_map_layers
from .toolbar import draw_tool_buttons
from .widgets import applying, draw_setting, labelled, paragraph

_RASTER_ENDINGS = (*PICTURE_ENDINGS, *GRID_ENDINGS)


class CITYWRIGHT_PT_source(SidebarPanel):
    bl_label, section = section_label("source"), "source"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator("citywright.import_file", text="Build from File...", icon="IMPORT")
        self.draw_settings(context, *self._idle_settings(context.scene))
        preview = self.layout.row(align=True)
        preview.operator("citywright.preview", text="Preview the Plan")
        if previews_in(context.scene):
            preview.operator("citywright.close_preview", text="", icon="X")
        self.draw_picture("plan")
        row = labelled(self.layout, "Recipe").row(align=True)
        row.operator("citywright.load_recipe", text="Load")
        row.operator("citywright.save_recipe", text="Save")
        draw_setting(self.layout, context.scene, "town.edits")

    def _idle_settings(self, scene: bpy.types.Scene) -> list[str]:
        """Those that the kind of file has no use for, which no other setting tells."""
        settings = scene_settings(scene)
        file = shipped_or_file("samples", settings.source.file)
        if scene.citywright.source_file_image or file.suffix.lower() in _RASTER_ENDINGS:
            of_maps = ("radius", "height_field", "layers", "columns", "schemas")
            return [f"source.{name}" for name in of_maps]
        if settings.source.file:
            # A place's radius is in the first panel.
            idle = ("radius", "metres_per_pixel", "max_height", "ground", "greys")
            return [f"source.{name}" for name in idle]
        return [key for key in applying(settings, "source") if key != "source.file"]


class CITYWRIGHT_PT_own_objects(SidebarPanel):
    bl_label, bl_parent_id = "Your Own Objects", "CITYWRIGHT_PT_source"

    def draw(self, context: bpy.types.Context) -> None:
        for name in ("footprints", "streets", "water"):
            self.draw_pointer(context, f"{name}_object", title(name))


class CITYWRIGHT_PT_fabric(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("fabric"), "CITYWRIGHT_PT_source", "fabric"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator_menu_enum("citywright.calibrate", "target")
        self.layout.operator("citywright.pick_fabric", icon="POINTCLOUD_DATA")
        self.draw_settings(context)


class CITYWRIGHT_PT_fractal(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("fractal"), "CITYWRIGHT_PT_source", "fractal"

    def draw(self, context: bpy.types.Context) -> None:
        if scene_settings(context.scene).applies("fractal.genome"):
            self.layout.operator("citywright.breed_by_eye", icon="IMGDISPLAY").kind = "fractal"
        self.draw_settings(context)
        if context.scene.citywright.fractal.operation != "none":
            self.layout.operator("citywright.preview", text="Preview Heights")
            self.draw_picture("plan")
            self.draw_picture("fitness")


class CITYWRIGHT_PT_terrain(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("terrain"), "CITYWRIGHT_PT_source", "terrain"

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_pointer(context, "terrain_object", "Your Own Mesh")
        self.draw_settings(context)


class CITYWRIGHT_PT_streets(SidebarPanel):
    bl_label, section = section_label("streets"), "streets"


class CITYWRIGHT_PT_lsystem(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("lsystem"), "CITYWRIGHT_PT_streets", "lsystem"
    bl_options = set[str]()

    def draw(self, context: bpy.types.Context) -> None:
        draw_setting(self.layout, context.scene, "lsystem.rules")
        self.layout.prop(context.scene.citywright, "rules_text", text="", placeholder="or a text")
        self.draw_settings(context, "lsystem.rules")


class CITYWRIGHT_PT_evolution(SidebarPanel):
    bl_label, bl_parent_id, section = (
        section_label("evolution"),
        "CITYWRIGHT_PT_streets",
        "evolution",
    )

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator("citywright.breed_by_eye", icon="IMGDISPLAY").kind = "streets"
        self.draw_settings(context)
        self.draw_picture("fitness")
        for label, value, beside in status.likeness:
            paragraph(self.layout, context, f"{label}: {value} ({beside})")


class CITYWRIGHT_PT_morphogenesis(SidebarPanel):
    bl_label, bl_parent_id, section = (
        section_label("morphogenesis"),
        "CITYWRIGHT_PT_streets",
        "morphogenesis",
    )
    bl_options = set[str]()


class CITYWRIGHT_PT_site(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("site"), "CITYWRIGHT_PT_streets", "site"

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_pointer(context, "outline_object", "Your Own Outline")
        self.draw_settings(context)


class CITYWRIGHT_PT_junctions(SidebarPanel):
    bl_label, bl_parent_id, section = (
        section_label("junctions"),
        "CITYWRIGHT_PT_streets",
        "junctions",
    )


class CITYWRIGHT_PT_buildings(SidebarPanel):
    bl_label, section = section_label("buildings"), "buildings"

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_pointer(context, "stand_ins", "Your Own Buildings")
        self.draw_pointer(context, "kit", "Your Own Facade Kit")
        self.draw_settings(context)


class CITYWRIGHT_PT_lots(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("lots"), "CITYWRIGHT_PT_buildings", "lots"


class CITYWRIGHT_PT_look(SidebarPanel):
    bl_label, section = section_label("view"), "view"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator("citywright.set_view", icon="VIEW_CAMERA")
        self.draw_settings(context)


class CITYWRIGHT_PT_roads(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("roads"), "CITYWRIGHT_PT_look", "roads"


class CITYWRIGHT_PT_plots(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("plots"), "CITYWRIGHT_PT_look", "plots"


class CITYWRIGHT_PT_props(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("props"), "CITYWRIGHT_PT_look", "props"


class CITYWRIGHT_PT_traffic(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("traffic"), "CITYWRIGHT_PT_look", "traffic"


class CITYWRIGHT_PT_map(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("map"), "CITYWRIGHT_PT_look", "map"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(context.scene.citywright.source.file)


class CITYWRIGHT_PT_materials(SidebarPanel):
    bl_label, bl_parent_id, section = section_label("library"), "CITYWRIGHT_PT_look", "library"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator("citywright.list_materials")
        for slot in context.scene.citywright.materials:
            labelled(self.layout, title(slot.name)).prop(slot, "material", text="")
        self.draw_settings(context)


class CITYWRIGHT_PT_edit(SidebarPanel):
    bl_label, needs_city = "Edit", True

    def draw(self, context: bpy.types.Context) -> None:
        draw_tool_buttons(self.layout, context)
        row = labelled(self.layout, "Edit the Plan's Wires").row(align=True)
        for layer in ("streets", "footprints"):
            row.operator("citywright.edit_plan", text=title(layer)).layer = layer
        edited = context.edit_object.get(SKETCH_OF) if context.edit_object else None
        if edited == "streets":
            paragraph(
                self.layout,
                context,
                "Move a junction with G, draw a street with E, delete one with X",
            )
            self.layout.operator_menu_enum("citywright.set_class", "street_class")
            self.layout.operator_menu_enum("citywright.set_control", "control")
        elif edited == "footprints":
            paragraph(self.layout, context, "Move, reshape, copy or delete the faces")
            self.layout.operator("citywright.set_height")
        if has_wires(context):
            self.layout.operator("citywright.finish_plan", icon="CHECKMARK")
        if not context.scene.citywright.live:
            self.layout.operator("citywright.update", icon="FILE_REFRESH")


class CITYWRIGHT_PT_analysis(SidebarPanel):
    bl_label, needs_city = "Analysis", True

    def draw(self, context: bpy.types.Context) -> None:
        column = self.layout.column(align=True)
        column.operator_menu_enum("citywright.colour_streets", "measure")
        column.operator_menu_enum("citywright.colour_fabric", "measure")
        column.operator("citywright.route")
        city = current_city(context.scene)
        for overlay in objects_of(city, OVERLAY) if city else []:
            self._draw_legend(overlay)
        self.layout.operator("citywright.measure")
        for heading, lines in status.report.items():
            header, body = self.layout.panel(f"citywright_report_{heading}")
            header.label(text=heading)
            for label, value, beside in lines if body else []:
                line = body.column(align=True)
                paragraph(line, context, f"{label}: {value}")
                if beside:
                    aside = line.column()
                    aside.active = False
                    paragraph(aside, context, beside)

    def _draw_legend(self, overlay: bpy.types.Object) -> None:
        legend = self.layout.box().column(align=True)
        for material in (each for each in overlay.data.materials if each):
            row = legend.split(factor=0.15)
            row.prop(material, "diffuse_color", text="")
            row.label(text=material.get(LEGEND, material.name))
        legend.operator("citywright.clear_overlay", icon="X")


class CITYWRIGHT_PT_export(SidebarPanel):
    bl_label, section = section_label("export"), "export"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator("citywright.export", text="Export...", icon="EXPORT")
        self.layout.operator("citywright.view_in_browser", icon="URL")
        city = current_city(context.scene)
        for root in objects_of(city, ROOT) if city else []:
            if LEVEL in root:
                column = labelled(self.layout, "Levels in This Scene")
                column.prop(root, f'["{LEVEL}"]', text="Show Level")
                column.prop(root, f'["{STEP}"]', text="Switch Every")
        self.draw_settings(context)


PANELS = (
    CITYWRIGHT_PT_city,
    CITYWRIGHT_PT_source,
    CITYWRIGHT_PT_map_layers,
    CITYWRIGHT_PT_own_objects,
    CITYWRIGHT_PT_fabric,
    CITYWRIGHT_PT_fractal,
    CITYWRIGHT_PT_terrain,
    CITYWRIGHT_PT_streets,
    CITYWRIGHT_PT_lsystem,
    CITYWRIGHT_PT_evolution,
    CITYWRIGHT_PT_morphogenesis,
    CITYWRIGHT_PT_site,
    CITYWRIGHT_PT_junctions,
    CITYWRIGHT_PT_buildings,
    CITYWRIGHT_PT_lots,
    CITYWRIGHT_PT_look,
    CITYWRIGHT_PT_roads,
    CITYWRIGHT_PT_plots,
    CITYWRIGHT_PT_props,
    CITYWRIGHT_PT_traffic,
    CITYWRIGHT_PT_map,
    CITYWRIGHT_PT_materials,
    CITYWRIGHT_PT_edit,
    CITYWRIGHT_PT_analysis,
    CITYWRIGHT_PT_export,
)


def draw_import_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    """The line in File > Import."""
    menu.layout.operator("citywright.import_file", text="Citywright (footprints, maps, recipes)")


def draw_export_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    """The line in File > Export."""
    menu.layout.operator("citywright.export", text="Citywright (.glb/.fbx/.obj/.usd)")
