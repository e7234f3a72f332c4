import bpy
import pytest
from PIL import Image

from citywright.scene.materials import images_of
from citywright.scene.worn import worn_by


@pytest.mark.slow
def test_an_update_puts_on_the_maps_that_the_sidebar_names_and_takes_them_off(city, tmp_path):
    def sizes():
        return {tuple(image.size) for image in images_of(worn_by(city)["grass"])}

    ours, library = sizes(), bpy.context.scene.citywright.library
    Image.new("RGB", (6, 4), "red").save(tmp_path / "grass_color.png")
    for folder, wanted in ((str(tmp_path), {(6, 4)}), ("", ours)):
        library.surfaces = folder
        assert bpy.ops.citywright.update() == {"FINISHED"}
        assert sizes() == wanted
