"""The project as it is packaged and described."""

import os
import re
import subprocess
import sys
import tomllib

import pytest
from build_extension import blender_extension_tool
from check_imports import LAYERS, faults

from support import ROOT
from support.models import node_names

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_package_is_listed_for_the_wheel():
    found = {
        ".".join(["citywright", *file.relative_to(ROOT).parent.parts])
        for layer in LAYERS
        for file in ROOT.glob(f"{layer}/**/*.py")
    }
    assert set(PROJECT["tool"]["setuptools"]["packages"]) == {"citywright", *found}


def test_the_manifest_is_valid_and_has_the_packages_version():
    blender_extension_tool("validate", str(ROOT))
    assert (
        tomllib.loads((ROOT / "blender_manifest.toml").read_text("utf-8"))["version"]
        == PROJECT["project"]["version"]
    )


def test_the_import_check_finds_each_kind_of_fault(tmp_path):
    (tmp_path / "core" / "streets").mkdir(parents=True)
    (tmp_path / "core" / "streets" / "bad.py").write_text(
        "from .. import city\ndef late():\n    import bpy\n"
        "from ...scene import view\nfrom ... import panels\nimport citywright"
    )
    assert sorted(int(fault.split(":")[1]) for fault in faults(tmp_path)) == [3, 4, 5, 6]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_picture_in_the_manual_is_there(page):
    prose = re.sub(r"(?s)```.*?```|`.*?`", "", page.read_text("utf-8"))
    links = re.findall(r"(?:\]\(|src=\")(?!https?:|#)([^)#\" ]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.slow
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_installed_outside_the_checkout_the_command_builds_the_sample(tmp_path, way):
    pip = [sys.executable, "-m", "pip"]
    source = f"git+{ROOT.as_uri()}"
    if way == "wheel":
        subprocess.run(["git", "clone", "-q", ROOT, tmp_path / "clone"], check=True)
        subprocess.run(
            [*pip, "wheel", "-q", "--no-deps", "-w", tmp_path, tmp_path / "clone"], check=True
        )
        source = next(tmp_path.glob("*.whl"))
    # The libraries are this environment's, which saves fetching Blender again; the product is not.
    subprocess.run(
        [*pip, "install", "-q", "--no-deps", "--target", tmp_path / "site", source], check=True
    )
    run = {
        "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        "cwd": tmp_path,
        "check": True,
        "text": True,
    }
    where = subprocess.run(
        [sys.executable, "-c", "import citywright; print(citywright.__file__)"],
        capture_output=True,
        **run,
    )
    assert where.stdout.startswith(str(tmp_path / "site"))
    subprocess.run(
        [tmp_path / "site" / "bin" / "citywright", "build", "sample", "-o", "city.glb"], **run
    )
    assert any(name.startswith("Roads") for name in node_names(tmp_path / "city.glb"))
