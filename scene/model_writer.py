"""Writing models and renders. This clears Blender's data, so it runs only in a process of our own."""

import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import bpy

from ..core.analysis.viewpoint import viewpoint
from ..core.build.assemble import make_model
from ..core.build.export_files import model_files, tile_index
from ..core.build.gameplay import gameplay_data
from ..core.build.model import Model
from ..core.build.targets import TARGETS
from ..core.city.city import City
from ..core.city.settings import Settings
from ..core.errors import CitywrightError
from ..core.io.packed_city import pack_city
from ..core.io.quiet import quiet
from ..core.progress import Progress
from .backdrop import add_backdrop
from .building import Draft
from .cities import new_city, store_city
from .dressing import Dressing, load_library
from .engine_scene import export_model
from .packing import pack_borrowed_data
from .view import render, set_view, use_cycles
from .viewports import frame_city


class ModelWriter:
    """Writes one city's model files and renders, meshing it once for them all."""

    def __init__(
        self, city: City, settings: Settings, progress: Progress, materials: Mapping[str, str]
    ) -> None:
        """`materials` names, for a surface, the material in the settings' library that replaces it."""
        self.city, self.settings, self.progress, self.materials = (
            city,
            settings,
            progress,
            materials,
        )

    @cached_property
    def model(self) -> Model:
        """The city's meshes."""
        with quiet():
            stand_ins = self._start_afresh().sizes()
        return make_model(self.city, self.settings, self.progress, stand_ins)

    def write(self, path: Path, destination: Path) -> None:
        """Write a file, and beside it whatever belongs with it. They will move to `destination`."""
        model, ending = self.model, path.suffix.lower()
        self.progress("Rendering" if ending == ".png" else f"Writing {path.name}", 0.0)
        try:
            with quiet():
                if ending == ".png":
                    add_backdrop(self._stage(model))
                    render(bpy.context.scene, path)
                elif ending == ".blend":
                    store_city(self._stage(model), pack_city(self.city), self.settings, destination)
                    if self.settings.library.file:
                        pack_borrowed_data()
                    bpy.ops.wm.save_as_mainfile(
                        filepath=str(path), copy=True, compress=True, relative_remap=False
                    )
                else:
                    self._export(model, path)
        except RuntimeError as error:
            cause = next(
                (line for line in reversed(str(error).splitlines()) if "Error" in line), error
            )
            raise CitywrightError(f"{path.name}: Blender could not write it ({cause})") from error

    def _start_afresh(self) -> Dressing:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        return load_library(self.settings.library, self.materials)

    def _stage(self, model: Model) -> bpy.types.Collection:
        """The city in a scene, lit and framed."""
        dressing = self._start_afresh()
        scene, view = bpy.context.scene, self.settings.view
        collection = new_city(scene, "City")
        Draft(model, dressing).finished().install(collection)
        seen_from = viewpoint(self.city, view)
        set_view(scene, collection, seen_from, view)
        frame_city(bpy.data.screens, collection)
        use_cycles(scene, view.samples)
        return collection

    def _export(self, model: Model, path: Path) -> None:
        export = self.settings.export
        files = model_files(model, export, path)
        for done, file in enumerate(files):
            self.progress(f"Writing {path.name}", done / len(files))
            textures = path.with_name(f"{path.stem}_textures")
            export_model(file.model, self._start_afresh(), export, file.path, textures)
        frame = TARGETS[export.target].frame_of(path.suffix.lower())
        # Named with the ending, as one city's .glb and .fbx can differ in their coordinates.
        if export.split:
            _write_json(
                path.with_name(f"{path.name}.tiles.json"), tile_index(self.city, files, frame)
            )
        if model.gameplay is not None:
            _write_json(
                path.with_name(f"{path.name}.gameplay.json"),
                gameplay_data(self.city, model.gameplay, frame),
            )


def _write_json(path: Path, content: dict[str, Any]) -> None:
    path.write_text(json.dumps(content, separators=(",", ":")), encoding="utf-8")
