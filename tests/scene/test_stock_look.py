"""Each format, with vertex colours ignored and UVs of 16 bits, beside the scene."""

import bpy
import numpy as np
import pytest
from PIL import Image

from citywright.core.progress import silent
from citywright.outputs import write_outputs
from citywright.scene.meshes import read_array
from support import is_wine
from support.models import gltf_document
from support.stock import IMPORTERS, TILE, import_as_an_engine, rendered

NOT_UNDER_WINE = pytest.mark.skipif(is_wine(), reason="Wine crashes Blender's OBJ and USD code")
SLOW = pytest.mark.slow
CAMERAS = [((60, -130, 95), (0.95, 0, 0.45)), ((1, -45, 1.7), (1.62, 0, 0.3))]


def written(city, path, **changes):
    """No plants, whose light from behind only the scene has."""
    changes = {"model.detail": "middle", "props.trees": 0} | changes
    return write_outputs(city, city.settings.updated(changes), [path], silent)[0].with_name(
        path.name
    )


def views(folder):
    scene, pictures = bpy.context.scene, []
    scene.camera.parent, scene.camera.data.clip_start, scene.camera.data.lens = None, 0.1, 30
    scene.cycles.max_bounces = 1
    for scene.camera.location, scene.camera.rotation_euler in CAMERAS:
        pictures.append(rendered(folder / "view.png", (96, 64), 4).reduce(8))
    return np.array(pictures, float)


class Stage:
    """A city's .blend, whose light and cameras an export is seen with."""

    def __init__(self, city, folder, **changes):
        self.city, self.folder, self.changes = city, folder, changes
        self.blend = written(city, folder / "city.blend", **changes)
        bpy.ops.wm.open_mainfile(filepath=str(self.blend))
        # Street lights and their pools are the scene's alone.
        city = bpy.data.collections["City"].all_objects
        bpy.data.batch_remove([it for it in city if it.parent and not TILE.match(it.name)])
        self.seen = views(folder)

    def error_of(self, ending, **changes):
        """The mean difference from the scene, in levels of 255, in the worse view."""
        path = written(self.city, self.folder / f"city{ending}", **self.changes, **changes)
        bpy.ops.wm.open_mainfile(filepath=str(self.blend))
        bpy.data.batch_remove(list(bpy.data.collections["City"].all_objects))
        import_as_an_engine(path)
        return np.abs(views(self.folder) - self.seen).mean((1, 2, 3)).max()


@pytest.fixture(scope="module")
def stage(village, tmp_path_factory):
    return Stage(village, tmp_path_factory.mktemp("stock"))


@pytest.mark.parametrize(
    "ending",
    [
        ".glb",
        pytest.param(".fbx", marks=SLOW),
        *(pytest.param(it, marks=[SLOW, NOT_UNDER_WINE]) for it in (".obj", ".usd")),
    ],
)
def test_with_a_stock_material_a_format_looks_like_the_scene(stage, ending):
    error = stage.error_of(ending)
    assert error < 4


@SLOW
def test_the_vertex_colour_form_does_not(stage):
    error = stage.error_of(".glb", **{"export.colours": "vertices"})
    assert error > 15


@SLOW
def test_lit_windows_and_signs_at_close_detail_do(village, tmp_path):
    changes = {"model.detail": "close", "view.night": True}
    error = Stage(village, tmp_path, **changes).error_of(".glb")
    assert error < 4


def test_a_gltf_has_no_vertex_colours_and_no_texture_transform(village, tmp_path):
    document = gltf_document(written(village, tmp_path / "city.glb"))
    primitives = [each for mesh in document["meshes"] for each in mesh["primitives"]]
    assert not any("COLOR_0" in each["attributes"] for each in primitives)
    assert "KHR_texture_transform" not in document.get("extensionsUsed", [])
    names = [each["name"] for each in document["materials"]]
    assert len(names) <= 64
    assert len(set(names)) == len(names) == len({each["material"] for each in primitives})


@SLOW
def test_vertex_colours_in_fbx_are_linear(stage):
    def mean_colour():
        meshes = [each.data for each in bpy.data.objects if each.name.startswith("Ground")]
        colours = [read_array(it.color_attributes[0].data, "color", np.float32, 4) for it in meshes]
        return np.concatenate(colours).mean(0)

    path = written(stage.city, stage.folder / "city.fbx", **{"export.colours": "vertices"})
    IMPORTERS[".blend"](str(stage.blend))
    in_scene = mean_colour()
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.fbx(filepath=str(path), colors_type="LINEAR")
    assert mean_colour() == pytest.approx(in_scene, abs=0.01)


@SLOW
def test_a_users_maps_reach_the_scene_and_an_export_alike(village, tmp_path):
    (tmp_path / "maps" / "grass_8m").mkdir(parents=True)
    stripes = np.repeat([[(200, 40, 40), (40, 40, 200)]], 8, axis=1).repeat(16, axis=0)
    Image.fromarray(stripes.astype(np.uint8)).save(tmp_path / "maps/grass_8m/Red001_1K_Color.png")
    stage = Stage(village, tmp_path, **{"library.surfaces": str(tmp_path / "maps")})
    red, green, _ = stage.seen[0].mean((0, 1))
    assert red > 1.2 * green
    assert stage.error_of(".glb") < 4
