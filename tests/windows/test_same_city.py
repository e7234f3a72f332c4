"""The same command here and on Windows' Python. `make test-windows` names that in WINDOWS_PYTHON."""

import json
import os
import subprocess
import sys

import pytest
import shapely

import citywright
from support import ROOT, shared
from support.models import node_names

WINDOWS_PYTHON = os.environ.get("WINDOWS_PYTHON")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not WINDOWS_PYTHON, reason="`make test-windows` runs it"),
]
MILLIMETRE = 1e-8
"""In degrees."""


@pytest.fixture
def build(tmp_path):
    """Run `citywright build` in a folder whose name no western code page holds."""
    folder = tmp_path / "Łódź 東京"
    folder.mkdir()
    (tmp_path / "citywright").symlink_to(ROOT)

    def run(python, *arguments):
        done = subprocess.run(
            [python, "-m", "citywright", "build", *arguments],
            capture_output=True,
            cwd=folder,
            env=os.environ | {"PYTHONPATH": ".."},
        )
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return folder

    return run


def assert_same_plan(*paths):
    ours, theirs = (json.loads(path.read_bytes())["features"] for path in paths)
    assert len(ours) == len(theirs) > 0
    for one, other in zip(ours, theirs, strict=True):
        properties = [each["properties"] for each in (one, other)]
        assert properties[0].pop("tags", None) == properties[1].pop("tags", None)
        assert properties[0] == pytest.approx(properties[1])
        shapes = [shapely.geometry.shape(each["geometry"]) for each in (one, other)]
        assert shapely.hausdorff_distance(*shapes) < MILLIMETRE, properties[0]


@pytest.mark.parametrize(
    "source", [*citywright.presets(), "data/districts/rouen-centre/buildings.geojson"]
)
def test_a_source_gives_the_same_plan(source, build):
    source = shared(source) if "/" in source else source
    build(sys.executable, source, "-o", "here.geojson")
    folder = build(WINDOWS_PYTHON, source, "-o", "Łódź.geojson")
    assert_same_plan(folder / "here.geojson", folder / "Łódź.geojson")


def test_sixty_thousand_roofs_make_thirty_thousand_houses_with_porches(build):
    source = shared("data/cases/porches.tif")
    folder = build(WINDOWS_PYTHON, source, "--set", "streets.method=none", "-o", "city.geojson")
    features = json.loads((folder / "city.geojson").read_bytes())["features"]
    assert sum(each["properties"]["kind"] == "building" for each in features) == 30_000


def test_a_whole_build_gives_the_same_objects_and_leaves_nothing_else(build):
    build(sys.executable, "sample", "-o", "here.glb")
    folder = build(WINDOWS_PYTHON, "sample", "-o", "Łódź.glb", "-o", "Łódź.blend")
    assert node_names(folder / "Łódź.glb") == node_names(folder / "here.glb")
    assert sorted(os.listdir(folder)) == ["here.glb", "Łódź.blend", "Łódź.glb"]
