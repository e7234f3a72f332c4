from dataclasses import replace
from pathlib import Path
from statistics import mode

import numpy as np
import pytest
import shapely

from citywright.core.city.assets import shipped
from citywright.core.city.settings import Settings
from citywright.core.city.settings.buildings import STYLES
from citywright.core.city.settings.locales import locales
from citywright.core.errors import CitywrightError
from citywright.core.features.buildings.plan import plan_buildings
from citywright.core.features.buildings.style_file import read_styles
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
    assert set(STYLES) - {"auto", "clay"} <= set(read_styles(STANDARD).styles)


def styles_in(city, **changes):
    plan = plan_buildings(
        city, Settings().updated({k.replace("__", "."): v for k, v in changes.items()})
    )
    return [plan.styles[number].name for number in plan.style_numbers]


DETACHED, JOINED = (rows_of(9, 11, 20), 8.0), (rows_of(7, 13, 7), 13.0)
BLOCKS, SLABS = (rows_of(20, 16, 20), 22.0), (rows_of(40, 14, 70), 25.0)


@pytest.mark.parametrize(
    ("region", "fabric", "expected"),
    [
        ("auto", DETACHED, "suburb"),
        ("auto", JOINED, "old_town"),
        ("auto", BLOCKS, "nineteenth_century"),
        ("auto", SLABS, "modern"),
        ("auto", (rows_of(30, 30, 50), 120.0), "towers"),
        ("britain", DETACHED, "british_semi"),
        ("britain", JOINED, "british_terrace"),
        ("france", BLOCKS, "haussmann"),
        ("germany", BLOCKS, "central_european"),
        ("low_countries", JOINED, "dutch"),
        ("russia", SLABS, "slabs"),
        ("japan", DETACHED, "japanese"),
        ("north_america", JOINED, "new_york"),
        ("north_africa", BLOCKS, "desert_flats"),
        ("anatolia", BLOCKS, "turkish_flats"),
        ("brazil", JOINED, "self_built"),
    ],
)
def test_the_style_follows_region_size_and_neighbours(region, fabric, expected):
    assert mode(styles_in(town(*fabric), buildings__region=region)) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"building": "church"}, "monument"),
        ({"building": "yes", "amenity": "place_of_worship", "religion": "muslim"}, "mosque"),
        ({"building": "yes", "amenity": "school"}, "school"),
        ({"building": "train_station"}, "station"),
        ({"building": "retail", "shop": "supermarket"}, "supermarket"),
        ({"building": "yes", "shop": "car_repair"}, "garage"),
        ({"building": "apartments", "shop": "supermarket"}, "mediterranean"),
    ],
)
def test_the_use_comes_before_the_region(tags, expected):
    assert styles_in(town([L_SHAPE], 9.0, tags), buildings__region="italy") == [expected]


@pytest.mark.parametrize(
    "tags", [{"building": "parking"}, {"building": "yes", "amenity": "parking"}]
)
def test_a_multi_storey_car_park_is_no_block_of_flats(tags):
    assert styles_in(town([shapely.box(0, 0, 60, 35)], 15.0, tags)) == ["car_park"]


def test_a_stated_style_comes_before_the_region_and_an_old_era_before_the_usual_mix():
    city = town(*JOINED)
    assert set(styles_in(city, buildings__region="japan", buildings__style="suburb")) == {"suburb"}
    assert set(styles_in(city, buildings__region="britain", roads__era="medieval")) == {"medieval"}


def test_every_region_has_its_mix():
    assert {locale.mix for locale in locales().values()} <= set(read_styles(STANDARD).mixes)


def test_neighbours_are_alike_and_quarters_differ(tmp_path):
    path, greys = tmp_path / "rows.toml", [f"#{it}{it}{it}" for it in range(2, 10)]
    path.write_text(f"version = 2\n[styles.a]\nuniformity = 0.9\nwalls = [{{ colours = {greys} }}]")
    street = [shapely.box(x, 0, x + 6, 9) for x in range(0, 3000, 6)]
    settings = Settings().updated({"buildings.style_file": path})
    walls = mesher_of(town(street, 9.0), settings).shells.looks.walls
    next_door, far_off = ((walls == np.roll(walls, by, axis=0)).all(1).mean() for by in (1, 100))
    # Both follow their quarter, or else they draw the same of eight by luck.
    assert next_door == pytest.approx(0.81 + 0.19 / 8, abs=0.08)
    assert far_off == pytest.approx(1 / 8, abs=0.12)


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
    assert (first.looks.walls != second.looks.walls).any(1).mean() > 0.6


def test_the_earth_style_has_no_pitched_roofs():
    assert Material.TILED_ROOF not in built(town(rows_of(7, 13, 7), 7.0), "earth").materials


def test_a_users_own_style_is_used(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('version = 1\n[mine]\nroofs = { hipped = 1 }\ntile_colours = ["blue"]\n')
    mesh = built(town([L_SHAPE]), style_file=path)
    assert (mesh.take(mesh.materials == Material.TILED_ROOF).colours.argmax(1) == 2).all()
    with pytest.raises(CitywrightError, match=r"mine\.toml: it has no style \[suburb\]"):
        built(town([L_SHAPE]), "suburb", style_file=path)


def test_a_file_of_version_1_chooses_by_its_order_in_any_region(tmp_path):
    path = tmp_path / "old.toml"
    path.write_text("version = 1\n[styles]\nsuits = [{ height = [10, 20] }]\n[mixes]\n")
    city = town(DETACHED[0][:3], np.array([5.0, 15, 25]))
    found = styles_in(city, buildings__style_file=path, buildings__region="japan")
    assert found == ["mixes", "styles", "mixes"]


def test_the_manuals_example_extends_the_standard_styles(tmp_path):
    manual = (Path(__file__).parents[4] / "docs" / "styles.md").read_text(encoding="utf-8")
    path = tmp_path / "mine.toml"
    path.write_text(manual.split("```toml")[1].split("```")[0])
    own, standard = read_styles(path).styles, read_styles(STANDARD).styles
    assert own["british_terrace"].pots == standard["british_terrace"].pots > 0
    assert len(own["british_terrace"].trim_colours) == 1
    assert own["harbour"].verge == standard["nordic"].verge > 0
    city = town([shapely.box(x, 0, x + 9, 9) for x in range(0, 3000, 30)], 8.0)
    found = styles_in(city, buildings__style_file=path, buildings__region="britain")
    assert set(found) == {"harbour", "british_semi"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[a]", "no version"),
        ("version = 3\n[a]", "version 3 is not known"),
        ("version = 1", "holds no style"),
        ("version = 1\n[a", "not a TOML"),
        ("version = 1\na = 3", "a: 3 is not a table"),
        ("version = 1\n[a]\nchimney = 1", "did you mean chimneys"),
        ("version = 1\n[a]\neaves = 2", r"a\.eaves: 2 .* 0 to 1\.6"),
        ("version = 1\n[a]\nbay = nan", r"a\.bay"),
        ("version = 1\n[a]\npitch = [50, 20]", r"a\.pitch: .* not a range"),
        ("version = 1\n[a]\nroofs = { gable = 1 }", "did you mean gabled"),
        ("version = 1\n[a]\nroofs = { flat = 0 }", r"a\.roofs"),
        ("version = 1\n[a]\nwalls = []", r"a\.walls: .* not a list"),
        ("version = 1\n[a]\nwalls = [{ facade = 'briks' }]", r"a\.walls\[0\]\.facade: .* brick"),
        ("version = 1\n[a]\ntile_colours = ['#12']", "not a colour"),
        ("version = 2\n[a]", r"line 2: a: .*\[styles\.a\]"),
        ("version = 2\nextends = 'standart'", "line 2: .*did you mean standard"),
        ("version = 2\n[styles.a]\n\nlike = 'b'", r"line 4: styles\.a\.like"),
        ("version = 2\n[styles.a]\nwalls = [\n{},\n{ share = 0 },\n]", "line 5: "),
        ("version = 2\n[styles.a]\n[mixes]\nbritsh = ['a']", "line 4: .*did you mean british"),
        ("version = 2\n[styles.a]\n[mixes]\nalpine = [\n{ height = [0, 9] }]", "line 5: "),
    ],
)
def test_a_fault_in_a_style_file_is_named_in_one_line(tmp_path, text, said):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with pytest.raises(CitywrightError, match=rf"mine\.toml\b.*{said}") as raised:
        read_styles(path)
    assert "\n" not in str(raised.value)
