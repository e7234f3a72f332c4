import io

import numpy as np
import pytest
from PIL import Image

from citywright.core.build.materials import painted
from citywright.core.build.painters import foretold_span
from citywright.core.build.stock_materials import (
    EXTRA_MATERIALS,
    KnownTints,
    file_tints,
    stock_material,
    with_tint_baked,
)
from citywright.core.build.stock_meshes import EXTRA_TINTS, FIRST_TINTED, StockMesher, TintedSurface
from citywright.core.city.settings import Settings
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.materials.pbr import encoded, linear, srgb
from citywright.core.features.materials.surfaces import SWATCHES
from citywright.core.geometry.mesh import Mesh
from citywright.core.geometry.shaded_mesh import ShadedMesh

SETTINGS = Settings().updated({"model.detail": "middle", "view.night": True})
SQUARE = np.array([(0.0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])
TILING = [Material.BRICK, Material.GRASS, Material.MARKING]


def squares(materials, colours, seed=0, side=1.0):
    random = np.random.default_rng(seed)
    corners = side * SQUARE + random.uniform(-1000, 1000, (len(colours), 1, 3))
    return Mesh.from_faces(corners, corners[..., :2], materials, colours)


def shown_tints(made, tinted):
    return np.array([each.tint for each in tinted])[made.materials - FIRST_TINTED]


def pixel_at(content, uvs):
    pixels = np.asarray(Image.open(io.BytesIO(content)))[::-1]
    columns, rows = np.moveaxis((uvs * len(pixels)).astype(np.int64), -1, 0)
    return pixels[rows, columns] / 255


@pytest.mark.parametrize("form", ["materials", "vertices"])
@pytest.mark.parametrize("material", TILING)
def test_uvs_show_the_same_place_of_a_picture_and_survive_16_bits(material, form):
    mesh = squares(material, np.ones((300, 3)), side=3.0)
    made, _ = StockMesher.of(SETTINGS.updated({"export.colours": form}), [])(mesh)
    span = np.array(painted(material, SETTINGS).size)
    unit = span if form == "vertices" else 1
    uvs = made.uvs[made.triangles].astype(np.float16) / unit
    moved = uvs - mesh.uvs[mesh.triangles] / span
    assert np.array_equal(made.corners, mesh.corners)
    assert np.abs(moved - np.rint(moved[:, :1])).max() < 1 / 400


def test_a_road_marking_a_kilometre_out_keeps_its_shape_in_16_bits():
    mesh = squares(Material.MARKING, np.ones((300, 3)), side=0.12)
    made, _ = StockMesher.of(SETTINGS, [])(mesh)
    sides = np.diff(made.uvs[made.triangles].astype(np.float16).astype(float), axis=1)
    span = painted(Material.MARKING, SETTINGS).size[0]
    assert np.linalg.det(sides) == pytest.approx((0.12 / span) ** 2, rel=0.04)


def test_a_short_palette_arrives_exactly_however_small_its_patches():
    palette = linear(np.array([srgb(it) for it in ("#c86040", "#404448", "#e8e0c8", "#607838")]))
    colours = palette[np.repeat(np.arange(4), [400, 1, 30, 2])]
    made, tinted = StockMesher.of(SETTINGS, [])(squares(Material.WALL, colours))
    assert shown_tints(made, tinted) == pytest.approx(np.repeat(colours, 2, axis=0), abs=1e-3)
    assert (made.colours == 1).all()


@pytest.mark.parametrize("seed", range(4))
def test_any_colours_become_few_materials_of_their_own_surfaces_with_the_same_mean(seed):
    random = np.random.default_rng(seed)
    mesh = squares(random.choice(TILING, 500), random.random((500, 3)), seed)
    made, tinted = StockMesher.of(SETTINGS, [])(mesh)
    surfaces = np.array([each.surface for each in tinted])[made.materials - FIRST_TINTED]
    assert len(tinted) <= len(TILING) + EXTRA_TINTS
    assert np.array_equal(surfaces, mesh.materials)
    assert shown_tints(made, tinted).mean(0) == pytest.approx(mesh.colours.mean(0), abs=1e-3)
    uses = [TintedSurface(int(random.choice(TILING)), tuple(random.random(3))) for _ in range(300)]
    rounded = file_tints(uses)
    assert len(set(rounded)) <= len(TILING) + EXTRA_MATERIALS
    assert [each.surface for each in rounded] == [each.surface for each in uses]


def test_a_lawn_with_a_gentle_gradient_is_one_colour_and_shows_no_triangles():
    corners = SQUARE + np.arange(40.0)[:, None, None] * (1, 0, 0)
    colours = (0.2, 0.3, 0.1) * (1 + corners[..., :1] / 80)
    mesh = Mesh.from_faces(corners, corners[..., :2], Material.GRASS, colours)
    (only,) = StockMesher.of(SETTINGS, [])(mesh)[1]
    assert only.tint == pytest.approx((0.25, 0.375, 0.125), abs=1e-3)


def test_plain_paint_of_any_colour_is_one_material_and_its_lamps_still_shine():
    random = np.random.default_rng(0)
    colours, swatches = random.random((400, 3)), random.integers(len(SWATCHES), size=400)
    uvs = (
        0.3 + random.uniform(0, 0.4, (400, 1, 1)) * SQUARE[:, :2] + swatches[:, None, None] * (1, 0)
    )
    mesh = Mesh.from_faces(np.tile(SQUARE, (400, 1, 1)), uvs, Material.PROPS, linear(colours))
    made, tinted = StockMesher.of(SETTINGS, [])(mesh)
    pictures = stock_material(Material.PROPS, SETTINGS, uses_palette=True).pictures
    seen = made.uvs[made.triangles].astype(np.float16).astype(float).reshape(400, 6, 2)
    lights = np.array([srgb(each) for each in SWATCHES.values()])[swatches]
    assert [each.tint for each in tinted] == [(1, 1, 1)]
    assert np.abs(pixel_at(pictures["colour"], seen) - colours[:, None]).max() < 6 / 255
    assert np.abs(pixel_at(pictures["glow"], seen) - lights[:, None]).max() < 1 / 255
    assert np.abs(np.linalg.det(np.diff(seen[:, :3], axis=1))).min() > 0


def test_the_artists_materials_keep_their_uvs_colours_and_normals():
    mesh = squares([Material.BRICK, Material.WALL], [(0.2, 0.3, 0.4)] * 2)
    mesh = ShadedMesh(**vars(mesh), normals=np.random.default_rng(0).random((8, 3)))
    made, tinted = StockMesher.of(SETTINGS, [Material.BRICK])(mesh)
    assert [each.surface for each in tinted] == [Material.WALL]
    assert np.array_equal(made.normals[made.triangles], mesh.normals[mesh.triangles])
    for column in ("uvs", "colours"):
        before, after = (getattr(it, column)[it.triangles[:2]] for it in (mesh, made))
        assert np.array_equal(before, after)


def test_a_baked_tint_multiplies_light_and_not_levels():
    baked = with_tint_baked(painted(Material.WALL, SETTINGS), (0.5, 0.25, 1))
    mean = np.asarray(Image.open(io.BytesIO(baked.pictures["colour"]))).mean((0, 1)) / 255
    assert mean == pytest.approx(encoded(linear("#d6d6d6") * (0.5, 0.25, 1)), abs=0.005)


def test_a_later_tile_takes_an_earlier_ones_tint_only_if_it_is_near():
    known, first = KnownTints(), TintedSurface(3, (0.2, 0.3, 0.1))
    near, far = first._replace(tint=(0.2, 0.31, 0.1)), first._replace(tint=(0.3, 0.2, 0.1))
    known.matched([first])
    assert known.matched([near, far, near._replace(surface=4)])[:2] == [first, far]


@pytest.mark.parametrize("material", Material)
def test_a_foretold_span_is_the_painted_one(material):
    if span := foretold_span(material, SETTINGS):
        assert span == painted(material, SETTINGS).size
