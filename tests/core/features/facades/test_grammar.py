import re

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from citywright.core.city.assets import ASSETS
from citywright.core.city.settings.packed import PackedFile
from citywright.core.errors import CitywrightError
from citywright.core.features.buildings.style_file import read_styles
from citywright.core.features.facades.elements.kinds import ELEMENTS
from citywright.core.features.facades.grammar import Condition, parameters_of
from citywright.core.features.facades.reading import shipped_facades
from citywright.core.features.facades.sheets import column_runs, cover, row_runs, sheet_of
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.surface.detail import CLOSE
from support.facades import one_building, styled
from support.solids import mesher_of, town

MANUAL = (ASSETS.parent / "docs" / "facades.md").read_text("utf-8")
SIZED = """
[facades.own.modules]
a = [{ element = "window", width = 0.5 }]
b = [{ element = "window", width = 1.0 }]
c = [{ element = "window", width = 2.0 }]
"""


def floor(**keys):
    return "[[facades.own.floors]]\n" + "".join(f"{key} = {it}\n" for key, it in keys.items())


def windows(mesh, y):
    """The letters of the windows on the wall at that Y, as a word for each floor from the ground up."""
    panes = mesh.corners[mesh.materials == Material.GLASS][::2]
    panes = panes[np.abs(panes[..., 1] - y).max(axis=1) < 0.3]
    rows = {}
    for pane in sorted(panes, key=lambda it: (it[0, 2].round(2), it[0, 0])):
        letter = "abc"[round(np.log2(np.ptp(pane[:, 0]) / 0.5))]
        rows[pane[0, 2].round(2)] = rows.get(pane[0, 2].round(2), "") + letter
    return list(rows.values())


def front_of(rules, head="", bays=5, height=12.0, tags=None, y=6):
    settings = styled(head + SIZED + rules)
    # The width of a bay varies by a tenth, so try until a length holds so many.
    for length in 3 * bays + np.array([0, 0.6, -0.6, 1.2, -1.2]):
        mesher = one_building(settings, shapely.box(0, 6, length, 15), height, tags)
        if mesher.shells.bays.max() == bays:
            return windows(mesher.mesh(CLOSE), y)
    raise AssertionError


@pytest.mark.parametrize(
    ("head", "keys", "expected"),
    [
        ('door_at = "left"', {"bays": '["a", "b", "c"]'}, "abcabca"),
        ("symmetric = true", {"bays": '["a", "b", "c"]'}, "abcacba"),
        ("", {"bays": '["a"]', "ends": '"c"', "middle": '"b"'}, "caabaac"),
        ('door_at = "left"\nbays = 3', {"bays": '["a"]', "door": '"c"'}, "caacaac"),
        (
            'door_at = "right"\nbays = 3\none_door = true',
            {"bays": '["a"]', "door": '"c"'},
            "aaaaaac",
        ),
        ('door_at = "left"\ngarages = 1', {"bays": '["a"]', "garage": '"b"'}, "aaaaaab"),
    ],
)
def test_bays_follow_their_rhythm(head, keys, expected):
    assert front_of(floor(**keys), head, bays=7) == [expected] * 4


def test_each_floor_takes_the_first_rule_that_suits_it():
    rules = (
        floor(when='["ground", "not street"]', bays='["blank"]')
        + floor(when='["first"]', uses='["school"]', bays='["c"]')
        + floor(when='["top", "street"]', bays='["a"]')
        + floor(bays='["b"]')
    )
    assert front_of(rules, bays=4) == ["bbbb", "bbbb", "bbbb", "aaaa"]
    assert front_of(rules, bays=4, tags={"building": "school"})[1] == "cccc"
    assert front_of(rules, bays=4, y=15) == ["bbbb"] * 3


def test_choices_come_as_often_as_their_weights_say():
    rules = floor(bays="[{ a = 3, b = 1 }]")
    letters = "".join(front_of(rules, "bays = 8\nstoreys = 12", bays=8, height=36.0))
    assert letters.count("a") / 96 == pytest.approx(0.75, abs=3 * (0.75 * 0.25 / 96) ** 0.5)


def test_a_party_wall_has_windows_only_if_a_rule_names_it():
    city = town([shapely.box(0, 6, 12, 16), shapely.box(0, 16, 12, 26)], [15.0, 9.0])
    rules = SIZED + floor(when='["party"]', bays='["a"]') + floor(bays='["b"]')
    assert windows(mesher_of(city, styled(rules)).mesh(CLOSE), 16) == ["aaaa"] * 2
    assert windows(mesher_of(city, styled(SIZED + floor(bays='["b"]'))).mesh(CLOSE), 16) == []


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ('a = [{ element = "windw" }]', "window"),
        ('a = [{ element = "window", widht = 1 }]', "width"),
        ('a = [{ element = "window", width = "__import__(1)" }]', "use a number"),
        ('a = [{ element = "window", width = nan }]', "use a number"),
        ('a = [{ element = "window", panes = [1, 2, 3] }]', "not a pair"),
        ('a = [{ element = "window", paint = "fram" }]', "frame"),
        ('a = [{ element = "shutters" }]', "before it"),
        ("a = [{ width = 1 }]", "no element"),
        ('[[facades.own.floors]]\nbays = ["nothing"]', "blank"),
        ('[[facades.own.floors]]\n[[facades.own.floors]]\nwhen = ["not gruond"]', "not ground"),
        ('[facades.own.paints]\ntrim = { colours = ["reddish"] }', "not a colour"),
        ('[facades.other]\nlike = "other"', "not known"),
        ('[styles.more]\nwalls = [{ facade = "gone" }]', "not known"),
    ],
)
def test_an_error_names_its_line_and_its_mend(wrong, said):
    file = styled(f"[facades.own.modules]\n\n{wrong}\n# end").buildings.style_file
    line = file.text.splitlines().index("# end")
    with pytest.raises(CitywrightError, match=rf"^own.toml, line {line}: .*{said}"):
        read_styles(file)


def test_a_shipped_facade_can_be_replaced_by_one_like_itself():
    text = (
        'version = 2\n[styles.a]\nwalls = [{ facade = "brick" }]\n[facades.brick]\nlike = "brick"\n'
    )
    atlases = [
        read_styles(PackedFile("own.toml", text + more)).styles["a"].atlas
        for more in ("", "bay = 5")
    ]
    assert atlases[0].grammars != atlases[1].grammars


def test_a_file_with_more_styles_than_materials_is_read():
    text = "version = 1\n" + "".join(f"[s{number}]\n" for number in range(70))
    styles = read_styles(PackedFile("many.toml", text)).styles.values()
    assert len(styles) == 70
    assert max(style.atlas.material for style in styles) < 127


def test_the_manual_has_every_element_and_parameter_and_its_example_builds():
    for kind in ELEMENTS:
        (row,) = re.findall(
            rf"^\| `{kind}` \|.*", re.split("## Elements|## Your own kit", MANUAL)[1], re.M
        )
        common = {"paint", "x", "y", "width", "height", "reveal", "arch"}
        assert [it for it in parameters_of(kind).keys() - common if f"`{it}`" not in row] == []
    example = re.search(r"```toml\n(.*?)```", MANUAL, re.S)[1]
    settings = styled(f'like = "boulevard"\n{example}')
    assert one_building(settings, height=20.0).mesh(CLOSE).drawn_triangles > 3000


@given(st.text("ab", min_size=1, max_size=20), st.text("ab", max_size=5), st.booleans())
def test_runs_spell_what_is_wanted(wanted, more, wraps):
    held = more + "ab"
    runs = cover(wanted, range(len(wanted) + 1), held, 0, wraps=wraps)
    assert "".join((held * (1 + 20 * wraps))[it.first :][: it.length] for it in runs) == wanted
    assert len(cover(held, range(len(held) + 1), held, 3, wraps=wraps)) == 1


@settings(max_examples=80)
@given(st.data())
def test_every_wall_of_every_shipped_facade_is_on_its_sheet(data):
    facade = shipped_facades()[data.draw(st.sampled_from(sorted(shipped_facades())))]
    side = data.draw(st.sampled_from([Condition.STREET, Condition.BACK]))
    sheet, count, luck = (
        sheet_of(facade, side),
        data.draw(st.integers(1, 14)),
        data.draw(st.integers(0, 3)),
    )
    held = data.draw(st.integers(0, 15)) << 3 & (
        ~0 if side == Condition.STREET else Condition.BALCONIES
    )
    use, first = (
        data.draw(st.sampled_from(["", *sheet.uses])),
        data.draw(st.integers(-2, count - 1)),
    )
    assert sum(it.length for it in row_runs(sheet, held, use, first, count, luck)) == count - first
    door, garage = (data.draw(st.integers(-1, count - 1)) for _ in "dg")
    runs = column_runs(sheet, count, door, garage, data.draw(st.booleans()), luck)
    assert runs[-1].end == pytest.approx(count * facade.bay + sheet.corner_strips)
