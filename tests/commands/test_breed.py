import numpy as np
import pytest
from PIL import Image

import citywright
from citywright.cli import main
from citywright.core.build.broods import Breeder
from citywright.core.build.pipeline import settings_for
from citywright.core.build.workers.executors import InProcess
from citywright.core.io.recipes import read_recipe

SMALL = {"lsystem.radius": 220, "lots.fill": "never", "junctions.method": "none"}
BREED = ["breed", "grid", "--jobs", "1", *(f"--set={key}={it}" for key, it in SMALL.items())]


def test_the_child_that_is_taken_is_the_one_that_was_shown(tmp_path):
    sheet, recipe, rules = (tmp_path / f"a.{ending}" for ending in ("png", "toml", "rules"))
    outputs = [f"-o{path}" for path in (sheet, recipe, rules)]
    assert main([*BREED, "--pick", "5,2", "--take", "4", *outputs]) == 0
    brood = Breeder(settings_for("grid").updated(SMALL), None, InProcess()).after([[2, 5]])
    assert len({child.picture.tobytes() for child in brood}) == 9
    assert read_recipe(recipe).lsystem.text == rules.read_text("utf-8")
    length = citywright.build(recipe).streets.lengths.sum()
    assert brood[3].caption.startswith(f"{length / 1000:.1f} km")
    with Image.open(sheet) as picture:
        assert np.array_equal(picture.crop((10, 366, 330, 686)), brood[3].picture)


def test_children_take_after_their_favourite():
    breeder = Breeder(settings_for("grid").updated(SMALL), "streets", InProcess())
    first = np.array([child.heredity for child in breeder.generation(1, [])])
    second = np.array([child.heredity for child in breeder.generation(2, [first[6].tolist()])])
    edits_shared = ((second[:, None] == first) & (first != 0)).sum(axis=2)
    assert (edits_shared.argmax(axis=1) == 6).all()


@pytest.mark.slow
def test_a_script_breeds_fractal_children(village_file, tmp_path):
    mutating = {"fractal.operation": "mutate", "streets.method": "none"}
    children = citywright.breed(village_file, mutating, picks=[[1, 3]], sheet=tmp_path / "a.png")
    assert list(children) == list(range(1, 10))
    assert (tmp_path / "a.png").exists()
    one, other = (citywright.build(village_file, children[number]).buildings for number in (1, 2))
    assert sorted(one.heights) != sorted(other.heights)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "a.png", "--pick", "2,10"], "no child 10"),
        (["-o", "a.png", "--pick", "two"], "--pick two"),
        (["-o", "a.toml"], "--take"),
        (["-o", "a.png", "--take", "1"], "--take"),
        (["-o", "a.toml", "--take", "0"], "no child 0"),
        (["-o", "a.glb"], ".png, .toml and .rules"),
        (["-o", "a.png", "--kind", "fractal"], "no fractal to breed"),
        (["-o", "a.png", "--set", "streets.method=morphogenesis"], "no rule set to breed"),
        (["-o", "a.png", "--set", "lsystem.text=axiom: F"], "no child grows a new town"),
    ],
)
def test_what_cannot_be_bred_is_refused(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main([*BREED, *arguments]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
