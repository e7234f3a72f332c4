"""Writing .blend files and renders. This clears Blender's data, so it runs only in a process of our own."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import bpy

from ..core.analysis.viewpoint import viewpoint
from ..core.build.assemble import make_model, without_unused_prototypes
from ..core.build.growth import growth_map
from ..core.build.hand_work import HandWork
from ..core.build.merging import Merging, with_materials
from ..core.build.model import Model, Revision
from ..core.build.tiles import TileGrid
from ..core.build.traffic import bake_traffic
from ..core.build.workers.executors import Executor
from ..core.city.camera import Viewpoint
from ..core.city.city import City
from ..core.city.regions import with_region
from ..core.city.settings import Settings
from ..core.generate.fractal.refinement import city_automaton
from ..core.io.packed_city import pack_city
from ..core.io.quiet import quiet
from ..core.progress import Progress
from .backdrop import add_backdrop
from .cities import new_city, store_city
from .formats import blender_writing, start_afresh
from .fractal_levels import show_fractal_levels
from .growth import add_growth
from .hand_work import mark_as_hand_work
from .overrides import LENT_LIBRARY, Overrides
from .packing import pack_borrowed_data
from .revising import RevisionDraft
from .traffic import show_traffic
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
        work: HandWork | None = None,
    ) -> None:
        """`materials` names, for a surface, the material in the settings' library that replaces it."""
        self.city, self.settings, self.progress, self.materials = (
            city,
            settings,
            progress,
            materials,
        )
        self.executor, self.work = executor, work

    @cached_property
    def viewpoints(self) -> list[Viewpoint]:
        """The cameras that the model is made for: that of the settings, unless others are set."""
        return [viewpoint(self.city, self.settings.view)]

    @cached_property
    def model(self) -> Model:
        """The city's meshes."""
        with quiet():
            stand_ins = self._start_afresh().sizes()
        city, settings = self.city, with_region(self.settings, self.city)
        eyes = [each.eye for each in self.viewpoints if not each.plan_width]
        model = make_model(city, settings, self.progress, stand_ins, self.executor, eyes)
        if self.work is None:
            return model
        merging = Merging(self.work, TileGrid.of(city, settings), settings.export, model)
        return with_materials(without_unused_prototypes(merging.whole(model)), settings)

    def write(self, path: Path, destination: Path) -> None:
        """Write a .blend or a render. They will move to `destination`."""
        model, ending = self.model, path.suffix.lower()
        self.progress("Rendering" if ending == ".png" else f"Writing {path.name}", 0.0)
        with blender_writing(path):
            if ending == ".png":
                add_backdrop(self.stage(model))
                render(bpy.context.scene, path, self.city.provenance.credit)
            else:
                collection = self.stage(model)
                if frames := self.settings.export.growth_frames:
                    scene = bpy.context.scene
                    scene.frame_end = scene.frame_current = max(frames, 2)
                    add_growth(collection, growth_map(self.city), 1, scene.frame_end)
                store_city(collection, pack_city(self.city), self._lasting(), destination)
                if self.settings.library.file:
                    pack_borrowed_data()
                bpy.ops.wm.save_as_mainfile(
                    filepath=str(path), copy=True, compress=True, relative_remap=False
                )

    def _lasting(self) -> Settings:
        """The settings to store, without those that were only for writing this file."""
        library = self.settings.library
        is_spent = Path(library.file).name == LENT_LIBRARY and not library.collection + library.kit
        spent = {"library.file": ""} if is_spent else {}
        return self.settings.updated(
            {**spent, "export.growth_frames": 0, "export.fractal_detail": 0}
        )

    def _start_afresh(self) -> Overrides:
        return start_afresh(self.settings.library, self.materials)

    def stage(self, model: Model) -> bpy.types.Collection:
        """The city in a scene, lit and framed."""
        overrides = self._start_afresh()
        scene, view = bpy.context.scene, self.settings.view
        collection = new_city(scene, "City")
        draft = RevisionDraft(Revision(model), overrides, {}).finished()
        draft.install(collection)
        if self.work is not None:
            mark_as_hand_work(collection, draft.objects, self.work)
        if traffic := bake_traffic(self.city, self.settings, self.progress):
            scene.frame_end = round(self.settings.traffic.seconds * scene.render.fps)
        show_traffic(collection, traffic, overrides, view.is_dark)
        set_view(scene, collection, self.viewpoints[0], view)
        detail = self.settings.export.fractal_detail
        if detail and (automaton := city_automaton(self.city, self.settings, self.progress)):
            show_fractal_levels(collection, automaton, detail)
        frame_city(bpy.data.screens, collection)
        use_cycles(scene, view.samples)
        return collection
