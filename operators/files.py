"""Files in and out: import, export and recipes."""

from collections.abc import Iterator
from pathlib import Path

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ..core.city.settings import Settings
from ..core.errors import CitywrightError
from ..core.io.endings import MODEL_ENDINGS, OUTPUT_ENDINGS, SOURCE_ENDINGS, TILESET, output_ending
from ..core.io.recipes import read_recipe, write_recipe
from ..jobs.job import Job, keep_serving
from ..jobs.viewing import MODEL_NAME, Viewer, for_the_viewer
from ..scene.decisions import edits_of, pending_changes
from .build import Delivery
from .city_fields import clear_sources, put_away
from .export_dialog import LastExport, options_for, what_was_written
from .export_inputs import send_hand_work
from .inputs import CityOperator, with_rule_text
from .status import status
from .workspace import OWN, current_city, load_settings


class _ChoosesFile(bpy.types.Operator):
    """Asks for a file, unless one was dropped or passed."""

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if self.properties.is_property_set("filepath"):
            return set(self.execute(context))
        self.filepath = self.suggested_path(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def suggested_path(self, context: bpy.types.Context) -> str:
        return ""

    def chosen_path(self) -> Path:
        return Path(bpy.path.abspath(self.filepath)).absolute()


_FILEPATH = StringProperty(name="File", subtype="FILE_PATH", options={"SKIP_SAVE", "HIDDEN"})
_ASKS_TO_OVERWRITE = BoolProperty(default=True, options={"HIDDEN"})
_RECIPES_ONLY = StringProperty(default="*.toml", options={"HIDDEN"})
_last_export = LastExport()


class CITYWRIGHT_OT_import_file(_ChoosesFile, Delivery):
    bl_idname = "citywright.import_file"
    bl_label = "Build from File"
    bl_description = (
        "Build a new city from a footprint picture, a map file, a saved city or a recipe"
    )

    filepath: _FILEPATH
    filter_glob: StringProperty(
        default=";".join(f"*{ending}" for ending in SOURCE_ENDINGS), options={"HIDDEN"}
    )

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        self.request(context, job, "import", path=str(self.chosen_path()))

    def place(self, job: Job) -> Iterator[float]:
        self.settings = Settings().updated(job.result["settings"])
        return super().place(job)

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        own = context.scene.citywright
        if city := current_city(context.scene):
            put_away(context.scene, city)
        own.city, own.preset = None, OWN
        clear_sources(context.scene)
        self.install_new(context, job)
        return str(job.result["headline"])


class CITYWRIGHT_FH_drop(bpy.types.FileHandler):
    """Builds a city from a file dropped on the viewport."""

    bl_idname = "CITYWRIGHT_FH_drop"
    bl_label = "Citywright"
    bl_import_operator = CITYWRIGHT_OT_import_file.bl_idname
    bl_file_extensions = ";".join(SOURCE_ENDINGS)

    @classmethod
    def poll_drop(cls, context: bpy.types.Context) -> bool:
        return context.area is not None and context.area.type == "VIEW_3D"


class CITYWRIGHT_OT_export(_ChoosesFile, CityOperator):
    bl_idname = "citywright.export"
    bl_label = "Export"
    bl_description = "Write what you see in the current city's collection to a file"
    bl_options = set[str]()

    filepath: _FILEPATH
    check_existing: _ASKS_TO_OVERWRITE
    ending: EnumProperty(
        name="Format",
        description="The kind of file, where its name does not say",
        items=[(ending, f"{name} ({ending})", "") for ending, name in OUTPUT_ENDINGS.items()],
    )

    def suggested_path(self, context: bpy.types.Context) -> str:
        self._shown_ending = self.ending
        return _last_export.next_path(context.scene.citywright.city.name, self._own_name(context))

    def _own_name(self, context: bpy.types.Context) -> str:
        stem = bpy.path.clean_name(context.scene.citywright.city.name).lower()
        return TILESET if self.ending == TILESET else str(stem + self.ending)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop(self, "ending")
        for name in options_for(self.ending):
            self.layout.prop(context.scene.citywright.export, name)

    def check(self, context: bpy.types.Context) -> bool:
        """Keep the name's ending and the format in step, whichever the user changed."""
        name = str(self.filepath)
        typed, before = Path(name).suffix.lower(), (name, self.ending)
        kind = TILESET if Path(name).name == TILESET else typed
        if kind in OUTPUT_ENDINGS and self.ending == getattr(self, "_shown_ending", None):
            self.ending = kind
        elif TILESET in (self.ending, kind):
            own = self._own_name(context)
            self.filepath = name.removesuffix(bpy.path.basename(name)) + own
        elif bpy.path.basename(self.filepath):
            self.filepath = name[: -len(typed) if typed in OUTPUT_ENDINGS else None] + self.ending
        self._shown_ending = self.ending
        return before != (self.filepath, self.ending)

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        if not (path := self.chosen_path()).suffix:
            path = path / TILESET if self.ending == TILESET else path.with_suffix(self.ending)
        city, self._path = self.send_city(context, job), path
        if self.in_window:
            _last_export.city, _last_export.path = city.name, path
        _request_export(context.scene, city, with_rule_text(context.scene), path, job)

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        wrote = what_was_written(self._path, job.result["files"])
        return "\n".join([wrote, *job.result["report"]])


class CITYWRIGHT_OT_view_in_browser(CityOperator):
    bl_idname = "citywright.view_in_browser"
    bl_label = "View in Browser"
    bl_description = "Show the city in your browser, to orbit or to walk in, while Blender is open"
    bl_options = set[str]()

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        settings = for_the_viewer(with_rule_text(context.scene))
        path = job.folder / "viewed" / MODEL_NAME
        _request_export(context.scene, self.send_city(context, job), settings, path, job)

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        keep_serving(viewer := Viewer(job.folder / "viewed"))
        if not bpy.app.background:
            bpy.ops.wm.url_open(url=viewer.address)
        return f"Shown at {viewer.address}"


def _request_export(
    scene: bpy.types.Scene, city: bpy.types.Collection, settings: Settings, path: Path, job: Job
) -> None:
    materials: dict[str, str] = {}
    if output_ending(path) in MODEL_ENDINGS:
        settings, materials = send_hand_work(scene, city, settings, job)
    if pending_changes(city):
        job.warnings.append("your latest edits are not in the file; Update, and export again")
    job.request_files([path], settings, materials)


class _RecipeOperator(_ChoosesFile):
    def act(self, scene: bpy.types.Scene) -> None:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            self.act(context.scene)
        except CitywrightError as error:
            status.fail(str(error))
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class CITYWRIGHT_OT_load_recipe(_RecipeOperator):
    bl_idname = "citywright.load_recipe"
    bl_label = "Load Recipe"
    bl_description = "Take the settings from a recipe file"
    bl_options = {"UNDO"}

    filepath: _FILEPATH
    filter_glob: _RECIPES_ONLY

    def act(self, scene: bpy.types.Scene) -> None:
        settings = read_recipe(self.chosen_path())
        scene.citywright.preset = OWN
        load_settings(scene, settings)


class CITYWRIGHT_OT_save_recipe(_RecipeOperator):
    bl_idname = "citywright.save_recipe"
    bl_label = "Save Recipe"
    bl_description = "Save the settings as a recipe file, which the command line builds too"

    filepath: _FILEPATH
    filter_glob: _RECIPES_ONLY
    check_existing: _ASKS_TO_OVERWRITE

    def suggested_path(self, context: bpy.types.Context) -> str:
        return "city.toml"

    def check(self, context: bpy.types.Context) -> bool:
        before, self.filepath = str(self.filepath), bpy.path.ensure_ext(self.filepath, ".toml")
        return before != str(self.filepath)

    def act(self, scene: bpy.types.Scene) -> None:
        path = Path(bpy.path.ensure_ext(str(self.chosen_path()), ".toml"))
        city = current_city(scene)
        write_recipe(with_rule_text(scene), path, edits=edits_of(city) if city else ())
