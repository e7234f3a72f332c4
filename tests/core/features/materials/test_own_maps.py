import io
import os

import numpy as np
import pytest
from PIL import Image

from citywright.core.build.materials import painted
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.features.materials.catalogue import Material, has_normal_map

RED = (150, 60, 40)


def library(folder, files):
    for name, fill in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(fill, bytes):
            (folder / name).write_bytes(fill)
        else:
            Image.fromarray(np.full((8, 16, *np.shape(fill)), fill, _depth(fill))).save(
                folder / name
            )
    return Settings().updated({"library.surfaces": str(folder), "model.detail": "middle"})


def _depth(fill):
    return np.uint16 if np.max(fill) > 255 else np.uint8


def pixels(material):
    return {
        use: Image.open(io.BytesIO(it)).getpixel((0, 0)) for use, it in material.pictures.items()
    }


def test_a_download_from_ambientcg_replaces_a_surface(tmp_path):
    stem = "Brick/Bricks075A_1K-PNG"
    files = {f"{stem}_Color.png": RED, f"{stem}_NormalDX.png": (128, 100, 250)}
    files |= {
        f"{stem}_Roughness.png": 0x8000,
        f"{stem}_Displacement.png": 9,
        "Brick/Bricks075A.png": 9,
    }
    settings = library(tmp_path, files)
    brick = painted(Material.BRICK, settings)
    assert pixels(brick) == {"colour": RED, "normal": (128, 155, 250), "roughness": 128}
    assert (brick.size, brick.is_tinted) == ((2, 1), False)
    assert has_normal_map(Material.BRICK, settings)
    assert painted(Material.PALE_BRICK, settings).size == (3.6, 3.6)


def test_a_download_from_poly_haven_does_and_a_name_may_give_its_size(tmp_path):
    stem = "pale_brick 1.5m/textures/rough_metal_diff_wall"
    files = {f"{stem}_diff_4k.png": (200, 198, 190), f"{stem}_arm_4k.png": (9, 77, 255)}
    files |= {f"{stem}_nor_gl_4k.png": (128, 100, 250), f"{stem}_nor_gl_4k.exr": b"?"}
    made = painted(Material.PALE_BRICK, library(tmp_path, files))
    assert pixels(made) == {"colour": (200, 198, 190), "normal": (128, 100, 250), "roughness": 77}
    assert (made.size, made.metalness, made.is_tinted) == ((1.5, 0.75), 1, True)


def test_a_map_that_is_saved_again_is_read_again(tmp_path):
    settings = library(tmp_path, {"asphalt_02_diff_1k.png": RED})
    assert pixels(painted(Material.ASPHALT, settings))["colour"] == RED
    library(tmp_path, {"asphalt_02_diff_1k.png": (1, 2, 3)})
    os.utime(tmp_path / "asphalt_02_diff_1k.png", (1, 1))
    assert pixels(painted(Material.ASPHALT, settings))["colour"] == (1, 2, 3)


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"notes.txt": b""}, "no maps here"),
        ({"bricks/a_Color.png": RED}, "did you mean brick"),
        ({"brick/a_Roughness.png": 9}, "no colour map"),
        ({"brick/a_Color.png": RED, "brick/b_Color.png": RED}, "remove one"),
        ({"brick/a_Color.png": b"no picture"}, "a_Color.png: cannot read"),
        ({"brick/a_diff_1k.exr": b"v/1"}, "JPG or PNG"),
    ],
)
def test_a_folder_that_cannot_be_used_says_why(tmp_path, files, said):
    with pytest.raises(CitywrightError, match=said):
        painted(Material.BRICK, library(tmp_path, files))
