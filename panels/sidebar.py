"""The sidebar, from top to bottom as the work goes."""

import re

import bpy

from ..core.city.assets import shipped_or_file
from ..core.city.settings import declarations
from ..core.io.endings import PICTURE_ENDINGS
from ..operators import pictures
from ..operators.properties import holder_of, scene_settings, title
from ..operators.status import status
from ..operators.workspace import current_city
from ..scene.cities import OVERLAY, ROOT, cities_in, objects_of
from ..scene.levels import LEVEL, STEP
from ..scene.materials import LEGEND
from ..scene.preview import previews_in
from ..scene.sketches import SKETCH_OF
from .widgets import applying, draw_section, draw_setting, labelled, paragraph

_ICONS = {"INFO": "CHECKMARK", "WARNING": "ERROR", "ERROR": "CANCEL"}


class _Panel(bpy.types.Panel):
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Citywright"
    bl_options = {"DEFAULT_CLOSED"}
    section = ""
    """The settings that the panel shows. It is hidden while none of them applies."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return not cls.section or bool(applying(scene_settings(context.scene), cls.section))

    def draw(self, context: bpy.types.Context) -> None:
        if self.section:
            self.draw_settings(context)

    def draw_settings(self, context: bpy.types.Context, *without: str) -> None:
        draw_section(
            self.layout, context.scene, scene_settings(context.scene), self.section, without
        )

    def draw_pointer(self, context: bpy.types.Context, name: str, label: str) -> None:
        labelled(self.layout, label).prop(context.scene.citywright, name, text="")

    def draw_picture(self, name: str) -> None:
        if icon := pictures.icon(name):
            self.layout.template_icon(icon, scale=8)


class CITYWRIGHT_PT_city(_Panel):
    bl_label = "City"
    bl_options = set[str]()

    def draw(self, context: bpy.types.Context) -> None:
        layout, own = self.layout, context.scene.citywright
        gallery = layout.column(align=True)
        gallery.template_icon_view(own, "preset", show_labels=True, scale=6, scale_popup=6)
        gallery.prop(own, "preset", text="")
        seed = layout.row(align=True)
        seed.prop(own, "seed")
        seed.operator("citywright.new_seed", text="", icon="FILE_REFRESH")
        self._draw_buttons(context)
        for level, message in status.messages:
            block = layout.column()
            block.alert = level == "ERROR"
            paragraph(block, context, in_sidebar_words(context.scene, message), _ICONS[level])
        self.draw_picture("plan")
        if cities_in(context.scene):
            layout.prop(own, "city", text="", placeholder="A new city")

    def _draw_buttons(self, context: bpy.types.Context) -> None:
        main = self.layout.row()
        main.scale_y = 1.6
        main.operator("citywright.build", icon="HOME")
        row = self.layout.row(align=True)
        row.operator("citywright.preview")
        if previews_in(context.scene):
            row.operator("citywright.close_preview", text="", icon="X")
        row.operator("citywright.update")
        if status.stop is not None:
            # Not in the buttons' place: a bar that goes from under the pointer leaves its look on a label.
            bar = self.layout.row(align=True)
            bar.progress(factor=status.done, text=f"{status.done:.0%}")
            bar.operator("citywright.stop", text="", icon="CANCEL")
            paragraph(self.layout, context, f"{status.stage}. Esc stops it")


class CITYWRIGHT_PT_source(_Panel):
    bl_label, section = "Source", "source"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator("citywright.import_file", text="Build from File...", icon="IMPORT")
        self.draw_settings(context, *self._idle_settings(context.scene))
        row = labelled(self.layout, "Recipe").row(align=True)
        row.operator("citywright.load_recipe", text="Load")
        row.operator("citywright.save_recipe", text="Save")

    def _idle_settings(self, scene: bpy.types.Scene) -> list[str]:
        """Those that the kind of file has no use for, which no other setting tells."""
        settings = scene_settings(scene)
        file = shipped_or_file("samples", settings.source.file)
        if scene.citywright.source_file_image or file.suffix.lower() in PICTURE_ENDINGS:
            return ["source.height_field", "source.height_unit"]
        if settings.source.file:
            return ["source.metres_per_pixel", "source.max_height", "source.ground", "source.greys"]
        return [key for key in applying(settings, "source") if key != "source.file"]


class CITYWRIGHT_PT_own_objects(_Panel):
    bl_label, bl_parent_id = "Your Own Objects", "CITYWRIGHT_PT_source"

    def draw(self, context: bpy.types.Context) -> None:
        for name in ("footprints", "streets", "water"):
            self.draw_pointer(context, f"{name}_object", title(name))


class CITYWRIGHT_PT_fabric(_Panel):
    bl_label, bl_parent_id, section = "Generated Fabric", "CITYWRIGHT_PT_source", "fabric"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator_menu_enum("citywright.calibrate", "target")
        self.draw_settings(context)


class CITYWRIGHT_PT_fractal(_Panel):
    bl_label, bl_parent_id, section = "Fractal", "CITYWRIGHT_PT_source", "fractal"

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_settings(context)
        if context.scene.citywright.fractal.operation != "none":
            self.layout.operator("citywright.preview", text="Preview Heights")
            self.draw_picture("plan")
            self.draw_picture("fitness")


class CITYWRIGHT_PT_terrain(_Panel):
    bl_label, bl_parent_id, section = "Terrain", "CITYWRIGHT_PT_source", "terrain"

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_pointer(context, "terrain_object", "Your Own Mesh")
        self.draw_settings(context)


class CITYWRIGHT_PT_streets(_Panel):
    bl_label, section = "Streets", "streets"


class CITYWRIGHT_PT_lsystem(_Panel):
    bl_label, bl_parent_id, section = "Rules", "CITYWRIGHT_PT_streets", "lsystem"
    bl_options = set[str]()

    def draw(self, context: bpy.types.Context) -> None:
        draw_setting(self.layout, context.scene, "lsystem.rules")
        self.layout.prop(context.scene.citywright, "rules_text", text="", placeholder="or a text")
        self.draw_settings(context, "lsystem.rules")


class CITYWRIGHT_PT_evolution(_Panel):
    bl_label, bl_parent_id, section = "Evolution", "CITYWRIGHT_PT_streets", "evolution"

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_settings(context)
        self.draw_picture("fitness")


class CITYWRIGHT_PT_morphogenesis(_Panel):
    bl_label, bl_parent_id, section = "Growth", "CITYWRIGHT_PT_streets", "morphogenesis"
    bl_options = set[str]()


class CITYWRIGHT_PT_site(_Panel):
    bl_label, bl_parent_id, section = "Site", "CITYWRIGHT_PT_streets", "site"

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_pointer(context, "outline_object", "Your Own Outline")
        self.draw_settings(context)


class CITYWRIGHT_PT_junctions(_Panel):
    bl_label, bl_parent_id, section = "Junctions", "CITYWRIGHT_PT_streets", "junctions"


class CITYWRIGHT_PT_buildings(_Panel):
    bl_label, section = "Buildings", "buildings"

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_pointer(context, "stand_ins", "Your Own Buildings")
        self.draw_settings(context)


class CITYWRIGHT_PT_lots(_Panel):
    bl_label, bl_parent_id, section = "Lots", "CITYWRIGHT_PT_buildings", "lots"


class CITYWRIGHT_PT_look(_Panel):
    bl_label, section = "Look", "view"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator("citywright.set_view", icon="VIEW_CAMERA")
        self.draw_settings(context)


class CITYWRIGHT_PT_roads(_Panel):
    bl_label, bl_parent_id, section = "Roads", "CITYWRIGHT_PT_look", "roads"


class CITYWRIGHT_PT_props(_Panel):
    bl_label, bl_parent_id, section = "Trees and Props", "CITYWRIGHT_PT_look", "props"


class CITYWRIGHT_PT_materials(_Panel):
    bl_label, bl_parent_id, section = "Materials", "CITYWRIGHT_PT_look", "library"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator("citywright.list_materials")
        for slot in context.scene.citywright.materials:
            labelled(self.layout, title(slot.name)).prop(slot, "material", text="")
        self.draw_settings(context)


class CITYWRIGHT_PT_edit(_Panel):
    bl_label = "Edit"

    def draw(self, context: bpy.types.Context) -> None:
        row = self.layout.row(align=True)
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
        self.layout.operator("citywright.update", icon="FILE_REFRESH")


class CITYWRIGHT_PT_analysis(_Panel):
    bl_label = "Analysis"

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


class CITYWRIGHT_PT_export(_Panel):
    bl_label, section = "Export", "export"

    def draw(self, context: bpy.types.Context) -> None:
        row = self.layout.row()
        row.scale_y = 1.6
        row.operator("citywright.export", text="Export...", icon="EXPORT")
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
    CITYWRIGHT_PT_props,
    CITYWRIGHT_PT_materials,
    CITYWRIGHT_PT_edit,
    CITYWRIGHT_PT_analysis,
    CITYWRIGHT_PT_export,
)


def in_sidebar_words(scene: bpy.types.Scene, message: str) -> str:
    """A message with each setting's key replaced by its panel and label. A recipe's fault keeps its keys."""
    panels = {panel.section: panel.bl_label for panel in PANELS}

    def label(key: re.Match[str]) -> str:
        if key[0] not in declarations():
            return key[0]
        holder, name = holder_of(scene, key[0])
        return f"{panels[key[1]]} > {holder.bl_rna.properties[name].name}"

    return message if ".toml" in message else re.sub(r"(?<![\w./\\-])(\w+)\.\w+", label, message)


def draw_import_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    """The line in File > Import."""
    menu.layout.operator("citywright.import_file", text="Citywright (footprints, maps, recipes)")


def draw_export_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    """The line in File > Export."""
    menu.layout.operator("citywright.export", text="Citywright (.glb/.fbx/.obj/.usd)")
