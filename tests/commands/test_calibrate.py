import json

import pytest

from citywright.cli import main
from citywright.core.io.recipes import read_recipe

QUICK = ["--generator", "blocks", "--samples", "20", "--repetitions", "1"]


def test_the_recipe_holds_the_printed_parameters(tmp_path, capsys):
    assert main(["calibrate", "--type", "3", *QUICK, "--json", "-o", str(tmp_path / "r.toml")]) == 0
    printed = json.loads(capsys.readouterr().out)
    recipe = vars(read_recipe(tmp_path / "r.toml").fabric)
    assert recipe["generator"] == printed["generator"] == "blocks"
    assert printed["parameters"].items() <= recipe.items()
    assert len(printed["indicators"]) == 9


def test_a_preset_can_be_the_model(capsys):
    assert main(["calibrate", "--like", "scattered-large", *QUICK]) == 0
    assert capsys.readouterr().out.startswith("Fabric like scattered-large")


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ([], "--type"),
        (["--type", "5"], "--type"),
        (["--type", "1", "--like", "old-centre"], "--like"),
        (["--type", "1", "-o", "city.glb"], "city.glb"),
        (["--type", "1", "--seed", "-1"], "seed"),
        (["--like", "gone.geojson"], "gone.geojson"),
    ],
)
def test_bad_arguments_get_one_line(arguments, named, capsys):
    assert main(["calibrate", *arguments]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert named in line
