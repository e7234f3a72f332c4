"""The artist's kit of facade modules: in the sidebar, in its exports, and from a library."""

from collections import Counter

import bpy
import numpy as np
import pytest
import shapely

from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.features.buildings.mesh import BuildingMesher
from citywright.core.features.buildings.plan import plan_buildings
from citywright.core.features.facades.kit import Kit, own_modules_in
from citywright.scene.overrides import Overrides, load_library
from citywright.scene.own_kit import kit_of
from support.blender import add_box, add_mesh, instances, layer
from support.facades import styled
from support.models import node_names
from support.solids import level_ground, town

ops = bpy.ops.citywright


def panel(name, depth=0.0, width=2.0):
    """Its origin is at its left foot, and it reaches `depth` in front of that."""
    corners = [(0, 0, 0), (width, 0, 0), (width, -depth, 2.5), (0, -depth, 2.5)]
    made = add_mesh(name, corners, faces=[(0, 1, 2, 3)])
    made.location = (500, 40, 7)
    return made


def kit_with(*objects, name="Kit"):
    collection = bpy.data.collections.new(name)
    for each in objects:
        collection.objects.link(each)
    return collection


@pytest.fixture
def kit(scene):
    rare = panel("Rare")
    rare["weight"] = 0.25
    made = kit_with(
        panel("WallPlain"), panel("front door", 0.3), add_box("Corner.001", (0.4, 0.4, 2.5))
    )
    made.children.link(kit_with(panel("Common"), rare, name="Windows"))
    return made


def test_modules_fill_the_walls_at_their_own_size_and_by_their_weights(kit):
    overrides, settings = Overrides(kit=kit_of(kit)), styled("one_door = true")
    names = [each.name for each in overrides.kit]
    plan = plan_buildings(town([shapely.box(0, 0, 30, 20)], 15.0), settings)
    mesher = BuildingMesher(plan, settings, level_ground, Kit.among(overrides.sizes()))
    placed = {names[row]: copies for row, copies in own_modules_in(mesher.mesh(0))[1][::-1]}
    counts = Counter()
    for row, copies in own_modules_in(mesher.mesh(0))[1]:
        counts[names[row]] += len(copies)
        assert copies.scales == pytest.approx(1)
    assert (counts["front door"], counts["Corner.001"]) == (1, 4 * 6)
    assert counts["Common"] + counts["Rare"] == 50 * 6 - 1
    assert counts["Rare"] == pytest.approx(299 / 5, abs=3 * np.sqrt(299 * 0.16))
    door = placed["front door"]
    assert (*door.positions[0], door.turns[0]) == pytest.approx((15, 0, 0, 0))
    mesh = overrides.stand_in_meshes()[names.index("front door")]
    assert np.array([it.co for it in mesh.vertices]).min(axis=0) == pytest.approx(
        (-1, -0.3, 0), abs=1e-4
    )


@pytest.mark.slow
def test_the_sidebars_kit_is_built_exported_and_taken_away_again(own, kit, tmp_path):
    own.kit, own.model.detail = kit, "middle"
    ops.build()
    shown = Counter(name.partition(".")[0] for name, *_ in instances(layer(own.city, "Buildings")))
    assert {"Common", "Rare", "front door", "Corner"} <= set(shown)
    assert ops.export(filepath=str(tmp_path / "city.glb")) == {"FINISHED"}
    points = sum(len(it.data.vertices) for it in layer(own.city, "Buildings") if "_own" in it.name)
    assert sum("_own_" in name for name in node_names(tmp_path / "city.glb")) == points > 100
    own.kit = None
    ops.update()
    assert not [each for each in layer(own.city, "Buildings") if "_own" in each.name]


def test_a_library_lends_its_kit(kit, tmp_path):
    bpy.data.libraries.write(str(path := tmp_path / "mine.blend"), {kit}, fake_user=True)
    library = Settings().updated({"library.file": path, "library.kit": "Kit"}).library
    roles = sorted(each.group for each in load_library(library, {}).kit)
    assert roles == ["corner", "door", "wall", "window", "window"]
    with pytest.raises(CitywrightError, match=r"library\.kit: .* none called 'Kid'"):
        load_library(Settings().updated({"library.file": path, "library.kit": "Kid"}).library, {})


def test_what_is_no_module_is_named(scene):
    with pytest.raises(CitywrightError, match="no facade module"):
        kit_of(kit_with(panel("Cube")))
    with pytest.raises(CitywrightError, match=r"Window: it is 0\.02 m wide"):
        kit_of(kit_with(panel("Window", width=0.02)))
    with pytest.warns(CitywrightWarning, match="left out Wallaby"):
        assert len(kit_of(kit_with(panel("Wall"), panel("Wallaby")))) == 1
