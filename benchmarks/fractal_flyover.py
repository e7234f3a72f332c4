"""Continuous fractal levels in a fly-over: how much the picture changes from frame to frame."""

import tempfile
import time
from pathlib import Path

import bpy
import numpy as np
from measuring import report
from PIL import Image

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.generate.fractal.refinement import city_automaton
from citywright.core.progress import silent
from citywright.scene.cities import new_city, objects_of
from citywright.scene.fractal_levels import DECODER, show_fractal_levels

FRAMES = 40
PATH = ((0, -900, 420), (0, -420, 200))
DETAIL = 0.35
"""Coarse, so that a square is some pixels wide in a small picture and a pop would show."""


def fly(scene: bpy.types.Scene) -> None:
    """Give the scene a camera that descends on the town."""
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.data.clip_end, scene.camera.rotation_euler = 5000, (np.radians(66), 0, 0)
    for frame, place in enumerate(np.linspace(*PATH, FRAMES), 1):
        scene.camera.location = place
        scene.camera.keyframe_insert("location", frame=frame)
    scene.frame_end, scene.render.engine = FRAMES, "BLENDER_WORKBENCH"
    scene.render.resolution_x, scene.render.resolution_y = 400, 250
    scene.display.render_aa = "FXAA"


def greatest_rise(scene: bpy.types.Scene, decoder: bpy.types.Object, step: float) -> float:
    """The most metres by which any of 2,000 spots rises or sinks in one step, over two frames."""
    spots, tops = np.random.default_rng(0).uniform(-450, 450, (2000, 2)), []
    for moment in np.arange(FRAMES - 2, FRAMES + step / 2, step):
        scene.frame_set(int(moment), subframe=moment % 1)
        shown = decoder.evaluated_get(bpy.context.evaluated_depsgraph_get())
        tops.append([shown.ray_cast((*spot, 1000), (0, 0, -1))[1].z for spot in spots])
    return float(np.abs(np.diff(np.clip(tops, 0, None), axis=0)).max())


def measure(folder: Path) -> None:
    """Render the flight into a folder, and print every figure."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene, settings = bpy.context.scene, settings_for("fractal-citadel")
    city = make_city(settings.updated({"streets.method": "none"}))
    shown = new_city(scene, "City")
    show_fractal_levels(shown, city_automaton(city, settings, silent), DETAIL)
    fly(scene)
    (decoder,) = objects_of(shown, DECODER)
    for frame in (1, FRAMES):
        start = time.process_time()
        scene.frame_set(frame)
        boxes = len(decoder.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices) // 8
        report(f"Frame {frame}", f"{boxes:,} boxes, {time.process_time() - start:.2f} s of CPU", "")
    # A pop is as high in a short step as in a long one.
    for step in (1, 1 / 8):
        report(
            f"Greatest rise in {step:g} frame", f"{greatest_rise(scene, decoder, step):.2f} m", ""
        )
    scene.render.filepath = f"{folder}/"
    bpy.ops.render.render(animation=True)
    frames = np.array([Image.open(it).convert("L") for it in sorted(folder.glob("*.png"))], float)
    changes = np.abs(np.diff(frames, axis=0)).mean(axis=(1, 2))
    jumps = 2 * changes[1:-1] / (changes[:-2] + changes[2:])
    report("Greatest change of a frame over its neighbours'", f"{jumps.max():.2f}", "near 1")


def main() -> None:
    """Print every figure."""
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch))


if __name__ == "__main__":
    main()
