"""What the scene's materials show, seen in small renders of one square."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from PIL import Image

from citywright.core.build.materials import painted
from citywright.core.build.model import Model, ModelMaterial
from citywright.core.city.settings import Settings
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.materials.panes import BACK_WALL
from citywright.core.geometry.mesh import Mesh
from citywright.core.io.png import png_bytes
from citywright.scene.materials import images_of, new_material, show_textures_directly
from citywright.scene.meshes import new_mesh
from citywright.scene.stock_scene import with_back_faces
from support.models import gltf_document
from support.stock import rendered

MIDDLE = Settings().updated({"model.detail": "middle"})
UPRIGHT = np.array([[(-1.0, 0, -1), (1, 0, -1), (1, 0, 1), (-1, 0, 1)]])
WHOLE = UPRIGHT[..., [0, 2]] / 2 + 0.5


def picture(pixels):
    return png_bytes(Image.fromarray(np.asarray(pixels, np.uint8)))


def stage(source, *, size=2.0, turn=0.0, sky=1.0, uvs=WHOLE):
    """A square that faces south, seen from so many radians to its right."""
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    scene.render.engine, scene.view_settings.view_transform = "CYCLES", "Standard"
    scene.render.dither_intensity, scene.world = 0, bpy.data.worlds.new("Sky")
    scene.world.color = (sky,) * 3
    if scene.world.node_tree:
        scene.world.node_tree.nodes["Background"].inputs[0].default_value = (sky, sky, sky, 1)
    mesh = Mesh.from_faces(UPRIGHT * size / 2, uvs, 0, (0.5, 1, 1))
    square = bpy.data.objects.new("Square", new_mesh("Square", mesh, {0: new_material(source)}))
    scene.camera = camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.data.type, camera.data.ortho_scale = "ORTHO", size
    camera.location, camera.rotation_euler = (np.sin(turn), -np.cos(turn), 0), (np.pi / 2, 0, turn)
    for each in (square, camera):
        scene.collection.objects.link(each)
    return scene


def seen(tmp_path):
    return np.asarray(rendered(tmp_path / "seen.png", (48, 48), 8), float)


def test_a_room_lies_behind_its_pane_and_a_blind_on_it(tmp_path):
    across = np.abs(np.linspace(-1, 1, 64))
    back_wall = np.dstack([255 * (np.maximum(across, across[:, None]) < BACK_WALL)] * 3)
    blind = np.repeat([255, 0], [16, 48])[:, None] * np.ones(64)
    black = picture(0 * back_wall)
    pictures = {"colour": black, "glow": black, "rooms": black, "covers": picture(blind)}
    source = ModelMaterial(
        0, "glass", (1, 1), 0.1, (0, 0, 0), pictures | {"lit_rooms": picture(back_wall)}
    )
    stage(source, sky=0)
    ahead = seen(tmp_path)[..., 1] > 128
    assert ahead[14:-2, 2:-2].all()
    assert not ahead[2:11].any()
    stage(source, sky=0, turn=0.4)
    lit = np.flatnonzero(seen(tmp_path)[30, :, 1] > 128)
    # Seen from the right, the left wall hides the left 1.5 tan(0.4) m of the 1.3 m of the room.
    edge = 24 + 24 * np.cos(0.4) * (2 * 1.5 * np.tan(0.4) / 1.3 - 1)
    assert lit[0] == pytest.approx(edge, abs=2.5)


def test_weathering_hides_the_repeat_and_keeps_the_mean(tmp_path):
    source = painted(Material.WALL, MIDDLE)
    views = []
    for each in (source, source.portable()):
        stage(each, size=48, uvs=48 * WHOLE)
        views.append(seen(tmp_path)[..., 1].reshape(12, 4, 12, 4).mean((1, 3)))
    stained, plain = (np.abs(it - np.roll(it, 3, 1)).mean() for it in views)  # 12 m apart.
    assert stained > 2 * plain
    assert views[0].mean() == pytest.approx(views[1].mean(), rel=0.02)


def test_a_leaf_is_cut_out_and_light_from_behind_passes_through_it(tmp_path):
    leaf = np.full((8, 8, 4), 200)
    leaf[:, 4:, 3] = 100
    source = ModelMaterial(0, "leaves", (1, 1), 1, (1, 1, 1), {"colour": picture(leaf)})
    source = replace(source, cut_out=True, two_sided=True, translucency=0.35)
    scene = stage(source, sky=0)
    sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.rotation_euler, sun.data.energy = (-1.2, 0, 0), 3
    scene.collection.objects.link(sun)
    view = seen(tmp_path)[..., 1]
    assert view[:, 6:18].mean() > 80
    assert view[:, 30:42].max() == 0


def test_a_two_sided_face_gets_a_back_where_a_format_cannot_say_so():
    mesh = Mesh.from_faces(np.tile(UPRIGHT, (2, 1, 1)), np.tile(WHOLE, (2, 1, 1)), [0, 1])
    leaves = ModelMaterial(1, "leaves", (1, 1), 1, (1, 1, 1), {}, two_sided=True)
    model = Model(1, 500, prototypes={"Tree": mesh}, materials=[leaves])
    backed = with_back_faces(model).prototypes["Tree"]
    assert backed.welded()[2].all()
    assert backed.area_vectors()[backed.materials == 1][:, 1].tolist() == [-2, -2, 2, 2]
    assert len(backed) == 6


@pytest.mark.parametrize("material", [Material.BRICK, Material.GLASS])
def test_blenders_own_exporters_find_the_plain_picture(material, tmp_path):
    stage(painted(material, MIDDLE))
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "square.glb"))
    document = gltf_document(tmp_path / "square.glb")
    assert [each["name"] for each in document["images"]] == [f"{material.name.lower()}_colour"]
    assert "COLOR_0" in document["meshes"][0]["primitives"][0]["attributes"]
    show_textures_directly(made := bpy.data.materials[0])
    (link,) = made.node_tree.nodes["Principled BSDF"].inputs["Base Color"].links
    assert images_of(made) == [link.from_node.image]
