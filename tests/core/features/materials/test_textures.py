import io

import numpy as np
import pytest
from PIL import Image

from citywright.core.build import cache, materials
from citywright.core.city.settings import Settings
from citywright.core.features.materials.bonds import herringbone, running_bond
from citywright.core.features.materials.canvas import Canvas
from citywright.core.features.materials.catalogue import (
    Material,
    has_normal_map,
    paint_material,
    span_of,
    variant_of,
)
from citywright.core.features.materials.panes import ROOMS_ACROSS, Interior, pane_uvs
from citywright.core.features.materials.pbr import linear, normals
from citywright.core.features.materials.sampling import sample_surface
from citywright.core.features.materials.surfaces import MEANS

CLOSE = Settings().updated({"model.detail": "close"})
MIDDLE = Settings().updated({"model.detail": "middle"})
NIGHT = MIDDLE.updated({"view.night": True})
TILING = [Material[name] for name in MEANS]
BUILT = ["BRICK", "STONE", "WALL", "TIMBER", "CONCRETE", "METAL", "TILED_ROOF", "SLATE", "THATCH"]


def grey_of(material, settings):
    content = materials.painted(material, settings).pictures["colour"]
    return np.asarray(Image.open(io.BytesIO(content)).convert("L"), np.float32)


@pytest.mark.parametrize("settings", [MIDDLE, CLOSE], ids=["middle", "close"])
@pytest.mark.parametrize("material", TILING, ids=MEANS)
def test_a_surface_tiles_without_a_seam_or_a_patch_and_is_as_foretold(material, settings):
    grey, made = grey_of(material, settings), materials.painted(material, settings)
    for axis in (0, 1):
        steps = np.abs(grey - np.roll(grey, 1, axis)).mean(1 - axis)
        assert steps[0] <= 1.3 * steps[1:].max() + 1
    quarters = grey.reshape(2, len(grey) // 2, 2, -1).mean((1, 3))
    assert np.ptp(quarters) < 0.025 * grey.mean()
    assert made.tint == pytest.approx(linear(MEANS[material.name]), abs=0.02)
    assert made.size == span_of(material, variant_of(material, settings))
    assert ("normal" in made.pictures) == has_normal_map(material, settings)


@pytest.mark.parametrize("name", BUILT)
def test_close_walls_and_roofs_have_all_their_maps_and_pixels_under_a_centimetre(name):
    made = materials.painted(Material[name], CLOSE)
    assert made.pictures.keys() == {"colour", "normal", "roughness"}
    assert made.size[0] / len(grey_of(Material[name], CLOSE)) < 0.01


@pytest.mark.parametrize("settings", [MIDDLE, CLOSE], ids=["middle", "close"])
def test_brick_courses_are_75_mm_high(settings):
    rows = grey_of(Material.BRICK, settings).mean(1)
    spectrum = np.abs(np.fft.rfft(rows - rows.mean()))
    courses = np.argmax(spectrum > spectrum.max() / 2)
    assert materials.painted(Material.BRICK, settings).size[1] / courses == pytest.approx(0.075)


def test_every_unit_of_a_bond_has_its_area():
    canvas = Canvas(128, 1.6)
    for bond, area in (herringbone(canvas, 0.1), 0.02), (running_bond(canvas, (0.4, 0.2), 1), 0.08):
        pixels = np.unique(bond.units, return_counts=True)[1]
        assert pixels * canvas.pixel**2 == pytest.approx(area)


@pytest.mark.parametrize("material", [*TILING[:3], Material.GLASS, Material.SIGNS, Material.PROPS])
def test_only_windows_signs_and_lamps_shine_and_only_at_night(material):
    day, night = paint_material(material, MIDDLE), paint_material(material, NIGHT)
    assert day.glow is None
    assert day.colour.tobytes() == night.colour.tobytes()
    assert (night.glow is None) == (material in TILING)


def test_some_homes_are_lit_at_night_and_shops_more_brightly():
    def light(interior):
        middles = pane_uvs(np.full(40, interior), np.arange(40) / 40).mean(1)
        return sample_surface(Material.GLASS, middles, 1.0).glow.mean(1)

    homes, shops = light(Interior.HOME), light(Interior.SHOP)
    assert 0.2 < (homes > 0).mean() < 0.6
    assert len(np.unique(homes)) > 10
    assert shops.mean() > 2 * homes.mean()


def test_a_pane_stays_within_one_room_and_each_interior_has_its_own():
    random = np.random.default_rng(0)
    interiors = random.integers(len(Interior), size=2000)
    cells = np.floor(pane_uvs(interiors, np.append(random.random(1999), 1.0)))
    assert (cells == cells[:, :1]).all()
    rooms = (cells[:, 0] @ (1, ROOMS_ACROSS)).tolist()
    assert len(set(zip(rooms, interiors.tolist(), strict=True))) == len(set(rooms)) == 64


def test_a_sample_wider_than_a_surface_is_its_mean():
    sample = sample_surface(Material.BRICK, np.array([[-7.0, 130.0]]), 10.0)
    assert sample.colour[0] == pytest.approx(linear(MEANS["BRICK"]), abs=0.01)


def test_a_surface_that_rises_up_the_picture_has_normals_that_point_down_it():
    ramp = np.tile(np.arange(8.0)[:, None], 8)
    assert normals(ramp, 1.0)[4, 4] == pytest.approx(0.5 + np.array([0, -1, 1]) / 8**0.5)


def test_mid_grey_is_about_a_fifth_of_white():
    assert linear("#808080") == pytest.approx(0.2159, abs=1e-4)


def test_each_look_of_a_material_is_painted_once(monkeypatch):
    looks = MIDDLE, NIGHT, MIDDLE.updated({"buildings.style": "clay"})
    wanted = [(material, look) for material in (Material.PROPS, Material.WALL) for look in looks]
    first = [materials.painted(*each) for each in wanted]
    assert len({tuple(each.pictures.values()) for each in first}) == 4
    cache.forget()
    monkeypatch.delattr(materials, "paint")
    assert [materials.painted(*each) for each in wanted] == first
