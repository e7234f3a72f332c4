"""A village on a hill, at close detail, in real engines.

Each engine is given `visit.json`. It takes a picture for each of the `views`, under an even sky and a
sun with no shadows, which all renderers can agree on. And it follows each of the `routes` on the
colliders: from the height that it has reached it looks for the ground at the next point, at most
`step_up` higher, and tries whether a ball of the route's `radius` has room above that.
"""

import base64
import json
import math
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import bpy
import numpy as np
import pytest
import shapely
from mathutils import Vector
from PIL import Image

import citywright
from citywright.core.build.targets import FileAxes
from citywright.core.progress import silent
from citywright.outputs import write_outputs
from support import ROOT
from support.browser import page_result
from support.stock import TILE, rendered

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("engines")]

GODOT = Path(os.environ.get("GODOT") or Path(__file__).parents[3] / "shared" / "tools" / "godot")
TOWN = {"model.detail": "close", "terrain.hills": 8, "plots.country": False, "export.levels": 1}
SKY, SUN, TO_SUN, FOV = 0.5, 0.7, (-0.5, -0.4, 0.77), 45
CAR, WALKER, STEP_UP = 0.9, 0.25, 0.3
"""Metres: half their widths, and the highest kerb."""
THROUGH_A_WALL, OFF_THE_MAP = (35, 15), (3000, 0)
AXES = FileAxes("Y")


def in_blender(point):
    return Vector((point[0], -point[2], point[1]))


def route(points, radius):
    line = shapely.segmentize(shapely.LineString(np.array(points)[:, [0, 2, 1]]), 0.4)
    places = shapely.get_coordinates(line, include_z=True)[:, [0, 2, 1]]
    return {"points": places.round(3).tolist(), "radius": radius}


class Visit:
    """What the engines are asked to do, and what Blender sees."""

    def __init__(self, city, folder):
        self.city, self.folder = city, folder
        self.report = self.export(folder, "godot")
        data = json.loads((folder / "town.gltf.gameplay.json").read_text())
        self.routes = [route(it["points"], CAR) for it in data["lanes"] + data["turns"]]
        self.routes += [route(it["points"], WALKER) for it in data["pavements"]]
        start = min((it["points"][0] for it in self.routes), key=np.linalg.norm)
        ends = AXES.place(np.array([[*THROUGH_A_WALL, start[1]], [*OFF_THE_MAP, start[1]]]))
        astray = [route([start, ends[0]], WALKER), route([ends[1], ends[1] + 1], WALKER)]
        inward = min((it["points"] for it in data["lanes"]), key=lambda it: np.linalg.norm(it[-1]))
        walk = np.array(route(inward, CAR)["points"]) + np.array([0, 1.7, 0])
        self.views = [[[70, 90, 130], [0, 10, 0]], [walk[5].tolist(), walk[45].tolist()]]
        light = {"sky": SKY, "sun": SUN, "to_sun": AXES.place(np.array(TO_SUN)).tolist()}
        asked = {"views": self.views, "fov": FOV, "routes": self.routes + astray}
        (folder / "visit.json").write_text(json.dumps(light | asked | {"step_up": STEP_UP}))
        self.seen = self._in_blender()

    def export(self, folder, target):
        settings, reports = self.city.settings.updated({"export.target": target}), {}
        write_outputs(self.city, settings, [folder / "town.gltf"], silent, reports=reports)
        return reports[folder / "town.gltf"]

    def _in_blender(self):
        write_outputs(self.city, self.city.settings, [self.folder / "blender.blend"], silent)
        bpy.ops.wm.open_mainfile(filepath=str(self.folder / "blender.blend"))
        scene = bpy.context.scene
        bpy.data.batch_remove([it for it in scene.objects if not TILE.match(it.name)])
        for each in bpy.data.objects:
            each.visible_shadow = each.visible_diffuse = each.visible_glossy = False
        scene.world = bpy.data.worlds.new("Even")
        scene.world.use_nodes = True
        scene.world.node_tree.nodes["Background"].inputs[0].default_value = (SKY, SKY, SKY, 1)
        bpy.ops.object.light_add(type="SUN", rotation=Vector(TO_SUN).to_track_quat("Z").to_euler())
        bpy.context.object.data.energy = math.pi * SUN
        bpy.context.object.data.use_shadow = False
        bpy.ops.object.camera_add()
        scene.camera = camera = bpy.context.object
        camera.data.sensor_fit, camera.data.clip_end = "VERTICAL", 2000
        camera.data.angle_y = math.radians(FOV)
        look = scene.view_settings
        look.view_transform, look.look, look.exposure = "Standard", "None", 0
        look.use_curve_mapping = False
        scene.render.use_compositing, pictures = False, []
        for number, (eye, target) in enumerate(map(in_blender, view) for view in self.views):
            camera.location, camera.rotation_euler = (
                eye,
                (eye - target).to_track_quat("Z", "Y").to_euler(),
            )
            pictures.append(rendered(self.folder / f"blender_{number}.png", (240, 160), 4))
        return pictures

    def check(self, folder, result):
        *heights, _, in_the_void = result["heights"]
        *blocked, at_the_wall, _ = result["blocked"]
        assert any(at_the_wall)
        assert set(in_the_void) == {None}
        points = np.concatenate([it["points"] for it in self.routes])
        assert len(points) > 5000
        off = np.abs(np.concatenate([np.array(it, float) for it in heights]) - points[:, 1])
        assert points[~(off < 0.2)].tolist() == []
        assert points[np.concatenate(blocked)].tolist() == []
        for number, ours in enumerate(self.seen):
            with Image.open(folder / f"view_{number}.png") as theirs:
                apart = np.array(theirs.convert("RGB").reduce(16), float) - np.array(ours.reduce(8))
            assert np.abs(apart).mean() < 5


@pytest.fixture(scope="module")
def visit(village_file, tmp_path_factory):
    return Visit(citywright.build(village_file, TOWN), tmp_path_factory.mktemp("visit"))


def test_the_colliders_are_light(visit):
    drawn, solid = (int(it.split(": ")[1].split()[0].replace(",", "")) for it in visit.report[:2])
    assert visit.report[1].startswith("Collision")
    assert solid < drawn / 10


def test_in_godot(request, tmp_path):
    if not GODOT.exists() or not shutil.which("xvfb-run"):
        pytest.skip("needs xvfb-run, and GODOT to name a Godot 3 editor")
    visit = request.getfixturevalue("visit")
    shutil.copytree(Path(__file__).with_name("godot"), tmp_path, dirs_exist_ok=True)
    shutil.copytree(
        visit.folder, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("blender*")
    )
    script = re.search(r"(?s)```gdscript\n(.*?)```", (ROOT / "docs/godot.md").read_text("utf-8"))[1]
    (tmp_path / "multimeshes.gd").write_text(script.replace("Instance3D", "Instance"))
    # A script that fails never quits, and `timeout` ends all that it has started.
    godot = ["timeout", "900", "xvfb-run", "-a", GODOT, "--audio-driver", "Dummy"]
    # Godot 3 has no argument that imports and ends. The checksum is the last thing that it writes.
    with subprocess.Popen([*godot, "--editor", "--video-driver", "GLES2"], cwd=tmp_path) as editor:
        while editor.poll() is None and not any(tmp_path.glob(".import/town.gltf-*.md5")):
            time.sleep(0.5)
        editor.terminate()
    assert (tmp_path / "town.gltf.import").exists()
    subprocess.run([*godot, "--script", "visit.gd"], cwd=tmp_path, check=True)
    result = json.loads((tmp_path / "result.json").read_text())
    visit.check(tmp_path, result)
    nodes, multimeshes = result["props"]
    assert sum(multimeshes) == len(nodes) > len(multimeshes)


def test_in_three_js(visit, tmp_path):
    """Unity's file has instances, and its colliders under plain names."""
    drawn, *_ = visit.export(tmp_path, "unity")
    shutil.copy(visit.folder / "visit.json", tmp_path)
    result = page_result("visit", tmp_path)
    for number, picture in enumerate(result["pictures"]):
        (tmp_path / f"view_{number}.png").write_bytes(base64.b64decode(picture.partition(",")[2]))
    visit.check(tmp_path, result)
    assert drawn == f"Level 0: {result['triangles']:,} triangles in {result['calls']:,} draw calls"
