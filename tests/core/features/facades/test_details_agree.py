import numpy as np
import pytest
import shapely

from citywright.core.build.painters import foretold_span, look_of, paint
from citywright.core.city.settings import Settings
from citywright.core.features.buildings.style_file import read_styles, style_path
from citywright.core.features.facades.colourways import DEEPEST_TINT, colourways_of
from citywright.core.features.materials.catalogue import FIRST_ATLAS, Material
from citywright.core.features.materials.pbr import linear
from citywright.core.features.surface.detail import CLOSE, MIDDLE
from support.facades import one_building, seen, styled

FACADE = """
bays = 4
ground_storey = 4.2
symmetric = true
downpipes = false
[facades.own.paints]
shutter = { colours = ["#2050c0", "#c02020"] }
[facades.own.modules]
plain = [{ element = "window", bar = 0, x = 0.4 }]
shuttered = [{ element = "window", bar = 0 }, { element = "shutters", look = "panelled" }]
corner = [{ element = "block", x = -0.1, width = 0.3, height = 0, paint = "shutter" }]
[[facades.own.floors]]
when = ["top"]
bays = [{ plain = 1, blank = 1 }]
[[facades.own.floors]]
bays = ["shuttered", { plain = 2, blank = 1 }]
door = "door"
corner = "corner"
"""


def colours_seen(mesh, settings, origins):
    """Linear, as picture times tint; and the material."""
    _, hit, uvs, tints = seen(mesh, origins)
    materials, colours = mesh.materials[hit], np.zeros((len(hit), 3))
    for number in np.unique(materials).tolist():
        pbr, rows = paint(number, settings), materials == number
        pixels = np.asarray(pbr.colour)[::-1, :, :3]
        column, row = (uvs[rows] / pbr.size % 1 * pbr.colour.size).astype(np.int64).T
        colours[rows] = linear(pixels[row, column] / 255) * tints[rows]
    return colours, materials


@pytest.mark.parametrize(("length", "height"), [(7, 7.4), (19, 13.0), (28, 20.0)])
def test_the_baked_facade_shows_what_the_modelled_one_does(length, height):
    settings = styled(FACADE, colours='["#d6cdb6", "#c9c0b0", "#a05040"]')
    settings = settings.updated({"model.detail": "middle"})
    mesher = one_building(settings, shapely.box(0, 6, length, 16), height)
    origins = np.random.default_rng(0).uniform((0, 0, 0.3), (length, 0, height - 0.8), (400, 3))
    front = mesher.mesh(CLOSE).realised()
    front = front.take(front.corners[..., 1].max(axis=1) < 6.5)
    close, materials = colours_seen(front, settings, origins)
    middle, baked = colours_seen(mesher.mesh(MIDDLE), settings, origins)
    assert (baked >= FIRST_ATLAS).all()
    for material in (Material.WALL, Material.GLASS, Material.PROPS):
        rows = materials == material
        assert rows.sum() > 10
        errors = np.abs(close[rows] ** 0.45 - middle[rows] ** 0.45).max(axis=1)
        assert np.median(errors) < 0.07
        assert (errors < 0.2).mean() > 0.8


def test_only_glass_glows_at_night_and_the_atlas_spans_what_was_foretold():
    day = styled(FACADE)
    night = day.updated({"view.night": True})
    assert look_of(FIRST_ATLAS, day) != look_of(FIRST_ATLAS, night)
    assert look_of(FIRST_ATLAS, day) != look_of(FIRST_ATLAS, styled(FACADE.replace("0.4", "0.5")))
    assert paint(FIRST_ATLAS, day).glow is None
    pbr = paint(FIRST_ATLAS, night)
    is_lit = np.asarray(pbr.glow.reduce(2)).max(axis=2) > 90
    assert 0.001 < is_lit.mean() < 0.2
    assert np.median(np.asarray(pbr.roughness)[is_lit]) < 80 < np.median(np.asarray(pbr.roughness))
    assert pbr.size == foretold_span(FIRST_ATLAS, night)


def test_the_sheets_of_an_atlas_lie_apart_and_within_it():
    for style in read_styles(style_path(Settings())).styles.values():
        places = [it for each in colourways_of(style.atlas) for it in each.places.values()]
        left, bottom, width, height, whole = np.array(places).T
        boxes = shapely.box(left, bottom, left + width, bottom + height)
        assert shapely.union_all(boxes).area == shapely.area(boxes).sum()
        assert shapely.within(boxes, shapely.box(0, 0, 512, whole[0])).all()
        assert whole[0] <= 4096


def test_colours_share_a_colourway_only_while_the_tint_is_slight():
    file = styled(colours='["#d6d6d6", "#d0ccc4", "#a03020", "#2040a0"]').buildings.style_file
    tones = read_styles(file).styles["only"].atlas.tones
    assert len(tones) == 3
    assert min(np.divide(it.usual, it.lightest).min() for it in tones) > DEEPEST_TINT


def test_what_repeats_is_instanced():
    mesh = one_building(styled(), shapely.box(0, 6, 40, 26), 30.0).mesh(CLOSE)
    assert len(mesh.copies) <= 4
    assert len(mesh) < mesh.drawn_triangles / 3
