"""Writing .blend files and renders. This clears Blender's data, so it runs only in a process of our own."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import bpy

from ..core.analysis.viewpoint import viewpoint
from ..core.build.assemble import make_model
from ..core.build.model import Model, Revision
from ..core.build.workers.executors import Executor
from ..core.city.city import City
from ..core.city.settings import Settings
from ..core.io.packed_city import pack_city
from ..core.io.quiet import quiet
from ..core.progress import Progress
from .backdrop import add_backdrop
from .cities import new_city, store_city
from .formats import blender_writing, start_afresh
from .overrides import Overrides
from .packing import pack_borrowed_data
from .revising import RevisionDraft
from .view import render, set_view, use_cycles
from .viewports import frame_city


class ModelWriter:
    """Writes one city's .blend files and renders, meshing it once for them all."""

    def __init__(
        self,
        city: City,
        settings: Settings,
        progress: Progress,
        materials: Mapping[str, str],
        executor: Executor | None,
    ) -> None:
        """`materials` names, for a surface, the material in the settings' library that replaces it."""
        self.city, self.settings, self.progress, self.materials = (
            city,
            settings,
            progress,
            materials,
        )
        self.executor = executor

    @cached_property
    def model(self) -> Model:
        """The city's meshes."""
        with quiet():
            stand_ins = self._start_afresh().sizes()
        return make_model(self.city, self.settings, self.progress, stand_ins, self.executor)

    def write(self, path: Path, destination: Path) -> None:
        """Write a .blend or a render. They will move to `destination`."""
        model, ending = self.model, path.suffix.lower()
        self.progress("Rendering" if ending == ".png" else f"Writing {path.name}", 0.0)
        with blender_writing(path):
            if ending == ".png":
                add_backdrop(self._stage(model))
                render(bpy.context.scene, path, self.city.provenance.credit)
            else:
                store_city(self._stage(model), pack_city(self.city), self.settings, destination)
                if self.settings.library.file:
                    pack_borrowed_data()
                bpy.ops.wm.save_as_mainfile(
                    filepath=str(path), copy=True, compress=True, relative_remap=False
                )

    def _start_afresh(self) -> Overrides:
        return start_afresh(self.settings.library, self.materials)

    def _stage(self, model: Model) -> bpy.types.Collection:
        """The city in a scene, lit and framed."""
        overrides = self._start_afresh()
        scene, view = bpy.context.scene, self.settings.view
        collection = new_city(scene, "City")
        RevisionDraft(Revision(model), overrides, {}).finished().install(collection)
        seen_from = viewpoint(self.city, view)
        set_view(scene, collection, seen_from, view)
        frame_city(bpy.data.screens, collection)
        use_cycles(scene, view.samples)
        return collection
