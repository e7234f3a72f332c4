"""Writing a model to files. This clears Blender's data, so it runs only in a process of our own."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy

from ..core.city import City
from ..core.model.gltf import add_copies
from ..core.model.model import Model
from ..core.settings import Settings
from ..core.viewpoint import viewpoint
from .building import Draft, Dressing
from .cities import new_city, root_of
from .exporters import write_gltf
from .view import render, set_view, use_cycles


def write_model(city: City, model: Model, settings: Settings, path: Path) -> None:
    """Write a model or a render."""
    with _quiet():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        scene = bpy.context.scene
        draft = Draft(model, Dressing()).finished()
        if path.suffix in (".png", ".blend"):
            collection = new_city(scene, "City")
            draft.install(collection)
            set_view(
                scene,
                collection,
                root_of(collection).matrix_world,
                viewpoint(city, settings.view),
                settings.view,
            )
            use_cycles(scene, settings.view.samples)
            if path.suffix == ".png":
                render(scene, path)
            else:
                bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True, compress=True)
            return
        for piece in model.pieces:
            scene.collection.objects.link(draft.objects[piece])
        names = {}
        for scatter in model.scatters:
            bpy.data.objects.remove(draft.objects[scatter])
            empty = bpy.data.objects.new(model.name_of(scatter), None)
            empty.location = scatter.tile.origin
            scene.collection.objects.link(empty)
            names[empty.name] = scatter
        for each in draft.prototypes.values():
            for prototype in each:
                scene.collection.objects.link(prototype)
        write_gltf(path, embed=True)
        add_copies(path, names, {k: [o.name for o in v] for k, v in draft.prototypes.items()})


@contextmanager
def _quiet() -> Iterator[None]:
    """Drop what Blender prints, as standard output is for results."""
    sys.stdout.flush()
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)
