from dataclasses import replace

import numpy as np
import pytest
import shapely

from citywright.core.city.assets import shipped
from citywright.core.city.settings import Settings
from citywright.core.city.settings.buildings import STYLES
from citywright.core.errors import CitywrightError
from citywright.core.features.buildings.styles import read_styles
from citywright.core.features.materials.catalogue import Material
from support.solids import L_SHAPE, built, mesher_of, town

STANDARD = shipped("styles")["standard"]


def rows_of(width, depth, step):
    return [
        shapely.box(i * step, y, i * step + width, y + depth)
        for i in range(8)
        for y in np.arange(4) * (depth + step / 2)
    ]


def test_every_style_that_can_be_chosen_is_in_the_standard_file():
    assert set(STYLES) - {"auto", "clay"} <= set(read_styles(STANDARD))


@pytest.mark.parametrize(
    ("outlines", "height", "use", "expected"),
    [
        (rows_of(9, 11, 20), 8, "yes", "suburb"),
        (rows_of(7, 13, 7), 13, "yes", "old_town"),
        (rows_of(20, 16, 20), 22, "yes", "nineteenth_century"),
        (rows_of(40, 14, 70), 25, "yes", "modern"),
        (rows_of(30, 30, 50), 120, "yes", "towers"),
        (rows_of(12, 30, 50), 20, "church", "monument"),
    ],
)
def test_the_style_follows_size_place_and_use(outlines, height, use, expected):
    plan = mesher_of(town(outlines, float(height), {"building": use}), Settings()).shells
    assert list(read_styles(STANDARD))[np.bincount(plan.looks.style_numbers).argmax()] == expected
    assert len(np.unique(plan.looks.walls, axis=0)) > 0.9 * len(outlines)


def test_an_edit_leaves_distant_buildings_as_they_were():
    far = rows_of(7, 13, 7)
    near = [shapely.box(x, -900, x + 9, -890) for x in (0, 20, 40)]
    before, after = built(town(near + far)), built(town(near[:1] + far))
    before, after = before.take(before.owners >= 3), after.take(after.owners >= 1)
    assert np.array_equal(before.vertices, after.vertices)
    assert np.array_equal(before.colours, after.colours)
    assert np.array_equal(before.uvs, after.uvs)


def test_another_seed_paints_the_town_afresh():
    city = town(rows_of(7, 13, 7))
    first, second = (mesher_of(city, replace(Settings(), seed=seed)).shells for seed in (0, 1))
    assert (first.looks.walls != second.looks.walls).any(1).all()


def test_the_earth_style_has_no_pitched_roofs():
    assert Material.TILED_ROOF not in built(town(rows_of(7, 13, 7), 7.0), "earth").materials


def test_a_users_own_style_is_used(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('version = 1\n[mine]\nroofs = { hipped = 1 }\ntile_colours = ["blue"]\n')
    mesh = built(town([L_SHAPE]), style_file=path)
    assert (mesh.take(mesh.materials == Material.TILED_ROOF).colours.argmax(1) == 2).all()
    with pytest.raises(CitywrightError, match=r"mine\.toml: it has no style \[suburb\]"):
        built(town([L_SHAPE]), "suburb", style_file=path)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[a]", "no version"),
        ("version = 2\n[a]", "version 2 is not known"),
        ("version = 1", "holds no style"),
        ("version = 1\n[a", "not a TOML"),
        ("version = 1\na = 3", "a: 3 is not a table"),
        ("version = 1\n[a]\nchimney = 1", "did you mean chimneys"),
        ("version = 1\n[a]\neaves = 2", r"a\.eaves: 2 .* 0 to 0\.55"),
        ("version = 1\n[a]\nbay = nan", r"a\.bay"),
        ("version = 1\n[a]\npitch = [50, 20]", r"a\.pitch: .* not a range"),
        ("version = 1\n[a]\nroofs = { gable = 1 }", "did you mean gabled"),
        ("version = 1\n[a]\nroofs = { flat = 0 }", r"a\.roofs"),
        ("version = 1\n[a]\nwalls = []", r"a\.walls: .* not a list"),
        ("version = 1\n[a]\nwalls = [{ facade = 'briks' }]", r"a\.walls\.facade: .* brick"),
        ("version = 1\n[a]\ntile_colours = ['#12']", "not a colour"),
    ],
)
def test_a_fault_in_a_style_file_is_named_in_one_line(tmp_path, text, said):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with pytest.raises(CitywrightError, match=rf"mine\.toml: .*{said}") as raised:
        read_styles(path)
    assert "\n" not in str(raised.value)
