from types import SimpleNamespace

import bpy
import pytest

import citywright
from citywright.operators.breeding import generations
from citywright.scene.thumbnail_grid import FAVOUR, TAKE, GridLayout


def test_the_sidebar_breeds_what_a_script_does_and_takes_a_child(scene):
    own = scene.citywright
    own.preset, own.lsystem.radius, own.evolution.goal = "grid", 220, "weights"
    generations.clear()
    assert bpy.ops.citywright.breed() == bpy.ops.citywright.breed(picks="2,5") == {"FINISHED"}
    with pytest.raises(RuntimeError, match="no child 12"):
        bpy.ops.citywright.take_child(number=12)
    assert bpy.ops.citywright.take_child(number=4) == {"FINISHED"}
    children = citywright.breed("grid", {"lsystem.radius": 220}, picks=[[2, 5]])
    assert own.rules_text.as_string() == children[4]["lsystem.text"]
    assert own.evolution.goal == "none"
    own.preset = "radial"
    assert own.rules_text is None


@pytest.mark.parametrize("size", [(1600, 900), (700, 1000), (2400, 500)])
def test_thumbnails_lie_apart_and_clear_of_the_sidebar(scene, size):
    width, height = size
    shared = {"y": 20, "height": height}
    main = SimpleNamespace(type="WINDOW", alignment="NONE", x=10, width=width, **shared)
    sidebar = SimpleNamespace(type="UI", alignment="RIGHT", x=width - 290, width=300, **shared)
    layout = GridLayout(SimpleNamespace(regions=[sidebar, main]), 9, ["close"])
    for child in range(9):
        left, bottom, right, top = layout.boxes[FAVOUR, child]
        assert 0 < left < right < width - 300
        assert layout.boxes["close", 0][3] < bottom < top < height
        assert layout.target_at(left + 1, bottom + 1) == (FAVOUR, child)
        assert layout.target_at(right - 1, top - 1) == (TAKE, child)
