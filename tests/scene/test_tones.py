import bpy
import numpy as np
import pytest
from PIL import Image

from citywright.core.features.materials.pbr import linear
from citywright.scene.view import set_tones


@pytest.mark.parametrize("exposure", [0, 1])
def test_shade_keeps_its_brightness_and_its_colour(scene, tmp_path, exposure):
    shades = np.array([(0.02, 0.02, 0.02), (0.06, 0.035, 0.025), (0.3, 0.3, 0.3)])
    light = bpy.data.images.new("Light", len(shades), 1, float_buffer=True)
    light.pixels = np.column_stack([shades / 2**exposure, np.ones(len(shades))]).ravel()
    set_tones(scene, exposure)
    light.save_render(str(tmp_path / "seen.png"), scene=scene)
    with Image.open(tmp_path / "seen.png") as picture:
        seen = [linear("#" + bytes(it[:3]).hex()) for it in np.array(picture)[0]]
    np.testing.assert_allclose(seen, shades, rtol=0.45)
