from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import settings as runs
from hypothesis import strategies as st

from citywright.core.city.settings import Settings, declarations
from citywright.core.errors import CitywrightError
from citywright.core.io.recipes import read_recipe, write_recipe

RECIPE = 'version = 1\nseed = 4\n\n[source]\nfile = "cartes/vieux marché.png"\n\n[streets]\nmethod = "none"\n'


@given(st.text().filter(lambda text: "\0" not in text), st.floats(20, 4000), st.booleans())
def test_a_written_recipe_reads_back_the_same(tmp_path, text, size, night):
    settings = Settings().updated(
        {"lsystem.text": text, "export.tile_size": size, "view.night": night}
    )
    write_recipe(settings, tmp_path / "city.toml", text)
    assert read_recipe(tmp_path / "city.toml") == settings


def test_a_recipe_moves_with_the_files_beside_it_and_a_shipped_name_stays_one(tmp_path):
    named = {
        "source.file": tmp_path / "here" / "map.png",
        "site.density": tmp_path / "here" / "grid",
        "lsystem.rules": "radial",
    }
    write_recipe(Settings().updated(named), tmp_path / "here" / "city.toml")
    moved = (tmp_path / "here").rename(tmp_path / "there")
    settings = read_recipe(moved / "city.toml")
    assert [settings[key] for key in named] == [
        str(moved / "map.png"),
        str(moved / "grid"),
        "radial",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_recipe_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    (tmp_path / "city.toml").write_bytes(
        RECIPE.replace("\n", line_end).replace(" =", "\xa0=").encode(encoding)
    )
    expected = {
        "seed": 4,
        "source.file": tmp_path / "cartes" / "vieux marché.png",
        "streets.method": "none",
    }
    assert read_recipe(tmp_path / "city.toml") == Settings().updated(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2", "update Citywright"),
        ("seed = = 3", "line 1"),
        ("a = " + "[" * 9999, "not a TOML"),
        ("[streets.method]\nx = 1", "not text"),
    ],
    ids=["newer", "syntax", "nesting", "table"],
)
def test_a_bad_recipe_is_refused_with_its_name_and_the_cause(tmp_path, text, message):
    (tmp_path / "city.toml").write_text(text)
    with pytest.raises(CitywrightError, match=f"city.toml: .*{message}"):
        read_recipe(tmp_path / "city.toml")


values = st.sampled_from(
    ['"x"', "1", "-inf", "true", "[1]", "{a = 1}", "1979-05-27", '"\\u0000"', "9" * 5000]
)
lines = st.builds(
    "{} = {}".format, st.sampled_from([*declarations(), "version", "source", "description"]), values
)


@runs(max_examples=200)
@given(
    st.binary() | st.lists(lines | st.text(max_size=8)).map(lambda each: "\n".join(each).encode())
)
@pytest.mark.filterwarnings("ignore::citywright.CitywrightWarning")
def test_any_file_gives_settings_or_our_own_error(tmp_path, content):
    (tmp_path / "city.toml").write_bytes(content)
    with suppress(CitywrightError):
        assert isinstance(read_recipe(tmp_path / "city.toml"), Settings)
