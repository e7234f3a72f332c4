import numpy as np
import pytest

from citywright.core.build import cache, materials
from citywright.core.city.settings import Settings
from citywright.core.features.materials.atlases import (
    FACADES,
    ROWS,
    SHOP_ATLAS,
    SHOP_ROW,
    SHOP_ROWS,
)
from citywright.core.features.materials.catalogue import (
    FACADE_ATLASES,
    NORMAL_MAPPED,
    Material,
    paint_material,
)
from citywright.core.features.materials.pbr import linear, normals

DAY, NIGHT = Settings(), Settings().updated({"view.night": True})
GROUNDS = (Material.ASPHALT, Material.PAVING, Material.GRASS, Material.FLAT_ROOF)

ROADS = Material.ASPHALT, Material.PAVING, Material.MARKING


def test_there_are_at_most_sixteen_materials():
    assert len(Material) <= 16


@pytest.mark.parametrize("material", Material)
def test_only_windows_and_props_shine_and_only_at_night(material):
    day, night = paint_material(material, DAY), paint_material(material, NIGHT)
    assert day.glow is None
    assert (day.normal is not None) == (material in NORMAL_MAPPED)
    assert day.colour.tobytes() == night.colour.tobytes()
    assert (night.glow is not None) == (material in (*FACADE_ATLASES, Material.PROPS, *ROADS))
    if material in FACADE_ATLASES:
        lit = np.asarray(night.glow.convert("L")) > 80
        assert 0.01 < lit.mean() < 0.4
        assert np.median(np.asarray(night.roughness)[lit]) < 50


@pytest.mark.parametrize("material", GROUNDS)
def test_ground_tiles_without_a_seam_or_a_patch_that_repeats(material):
    grey = np.asarray(paint_material(material, DAY).colour.convert("L"), float)
    steps = np.abs(grey - np.roll(grey, 1, axis=1)).mean(0)
    assert steps[0] <= 1.2 * steps[1:].max()
    quarters = grey.reshape(2, len(grey) // 2, 2, -1).mean((1, 3))
    assert np.ptp(quarters) < 0.015 * grey.mean()


def test_the_facades_fill_their_atlases_without_overlap():
    taken = [(each.atlas, each.row + row) for each in FACADES.values() for row in range(each.rows)]
    taken += [(SHOP_ATLAS, SHOP_ROW + row) for row in range(SHOP_ROWS)]
    assert sorted(taken) == [
        (atlas, row) for atlas in range(len(FACADE_ATLASES)) for row in range(ROWS)
    ]


def test_a_surface_that_rises_up_the_picture_has_normals_that_point_down_it():
    ramp = np.tile(np.arange(8.0)[:, None], 8)
    assert normals(ramp, 1.0)[4, 4] == pytest.approx(0.5 + np.array([0, -1, 1]) / 8**0.5)


def test_mid_grey_is_about_a_fifth_of_white():
    assert linear("#808080") == pytest.approx(0.2159, abs=1e-4)


def test_each_look_of_a_material_is_painted_once(monkeypatch):
    looks = DAY, NIGHT, DAY.updated({"buildings.style": "clay"})
    wanted = [(material, look) for material in (Material.ASPHALT, Material.WALL) for look in looks]
    first = [materials.painted(*each) for each in wanted]
    assert len({tuple(each.pictures.values()) for each in first}) == 4
    cache.forget()
    monkeypatch.delattr(materials, "paint_material")
    assert [materials.painted(*each) for each in wanted] == first
