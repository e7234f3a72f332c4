"""The zip, in the real Blender that the environment variable BLENDER names."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from build_extension import build

from support import ROOT
from support.models import node_names

pytestmark = [
    pytest.mark.slow,
    pytest.mark.xdist_group("blender"),
    pytest.mark.skipif(
        not os.environ.get("BLENDER"), reason="BLENDER does not name a Blender executable"
    ),
]
PLATFORM = {"linux": "linux-x64", "darwin": "macos-arm64", "win32": "windows-x64"}[sys.platform]


@pytest.fixture(scope="module")
def blender(tmp_path_factory):
    """Runs a Blender that has the zip installed and nothing else."""
    home = tmp_path_factory.mktemp("blender")

    def run(*arguments, prefix=(), check=True):
        done = subprocess.run(
            [*prefix, os.environ["BLENDER"], "--offline-mode", *map(str, arguments)],
            env=os.environ | {"BLENDER_USER_RESOURCES": str(home)},
            cwd=ROOT,
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert not check or (done.returncode == 0 and "Traceback" not in done.stderr), (
            done.stdout + done.stderr
        )
        return done

    asked = run("--background", "--python-expr", "import sys; print('Python', sys.version)")
    archive = build(PLATFORM, re.search(r"Python (3\.\d+)", asked.stdout)[1], home)
    run("--command", "extension", "install-file", "-r", "user_default", "-e", archive)
    return run


def test_the_command_builds_and_refuses(blender, village_file, tmp_path):
    blender(
        "--command",
        "citywright",
        "build",
        village_file,
        "-o",
        tmp_path / "city.glb",
        "-o",
        tmp_path / "city.png",
        "--set",
        "view.width=64",
        "--set",
        "view.height=40",
    )
    assert any(name.startswith("Buildings") for name in node_names(tmp_path / "city.glb"))
    assert (tmp_path / "city.png").exists()
    refused = blender("--command", "citywright", "build", "medeival", check=False)
    assert refused.returncode == 2
    assert "did you mean medieval" in refused.stderr


@pytest.mark.parametrize("example", sorted(path.name for path in (ROOT / "examples").glob("*.py")))
def test_an_example_script_runs_in_the_background(blender, example, tmp_path):
    blender(
        "--background",
        "--python-exit-code",
        1,
        "--python",
        ROOT / "examples" / example,
        "--",
        tmp_path,
    )
    assert any(name.startswith("Roads") for name in node_names(next(tmp_path.glob("*.glb"))))


def test_enabling_loads_no_heavy_library_and_disabling_leaves_nothing(blender):
    script = """
import sys, addon_utils, bpy
assert not {"scipy", "shapely", "PIL", "networkx", "pyproj", "osmium"} & set(sys.modules)
assert not {"rasterio", "pyogrio", "arro3"} & set(sys.modules)
assert hasattr(bpy.types, "CITYWRIGHT_PT_city")
addon_utils.disable("bl_ext.user_default.citywright")
assert not [name for name in dir(bpy.types) if name.startswith("CITYWRIGHT")]
assert not hasattr(bpy.types.Scene, "citywright")
"""
    blender("--background", "--python-exit-code", 1, "--python-expr", script)


def seen_in_window(blender, script, folder, *arguments):
    needs_display = sys.platform == "linux" and not os.environ.get("DISPLAY")
    if needs_display and not shutil.which("xvfb-run"):
        pytest.skip("there is no display, and xvfb-run is not installed")
    prefix = ["xvfb-run", "-a", "-s", "-screen 0 1000x700x24"] if needs_display else []
    blender(
        "--enable-event-simulate",
        "--python",
        Path(__file__).with_name(script),
        "--",
        *arguments,
        folder / "seen.json",
        prefix=prefix,
    )
    seen = json.loads((folder / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    return seen


@pytest.mark.parametrize(
    "story",
    [
        "moving_a_junction",
        "extruding_a_street",
        "moving_during_other_jobs",
        "undoing_during_a_job",
        "away_in_another_scene",
        "one_worker_for_every_job",
    ],
)
def test_in_a_window_the_artist_works_on_during_a_job(blender, village_file, tmp_path, story):
    assert seen_in_window(blender, "meanwhile.py", tmp_path, story, village_file) == {"ended": True}


def test_in_a_window_live_follows_the_artist_alone(blender, village_file, tmp_path):
    assert len(seen_in_window(blender, "live.py", tmp_path, village_file)["ended"]) == 7


def test_in_a_window_the_tools_pick_draw_and_paint(blender, village_file, tmp_path):
    ended = seen_in_window(blender, "toolbar.py", tmp_path, village_file)["ended"]
    assert ended == ["picking", "drawing", "painting", "disabling"]


def test_in_a_window_a_build_cancels_finishes_undoes_and_redoes(blender, tmp_path):
    seen = seen_in_window(blender, "in_window.py", tmp_path)
    assert seen["started"] == ["RUNNING_MODAL"]
    assert (
        seen["cancelled while working"]
        == seen["cancelled while placing"]
        == seen["undone"]
        == seen["before"]
    )
    assert any(name.startswith("Buildings") for name in seen["built"]), seen["messages"]
    assert seen["redone"] == seen["failed"] == seen["built"]
    assert seen["failure"][0][0] == "ERROR"
    assert "map.geojson" in seen["failure"][0][1]
