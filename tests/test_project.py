"""The project as it is packaged and described."""

import os
import re
import subprocess
import sys
import tomllib

import pytest
from build_extension import blender_extension_tool
from check_imports import LAYERS, faults

from citywright.cli import main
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


def test_registering_loads_no_heavy_library():
    code = "import sys, citywright; citywright.register(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=300).split()
    assert "citywright.addon" in loaded
    assert not {"scipy", "shapely", "PIL", "networkx", "pyproj", "rasterio"} & set(loaded)


def test_the_manifest_is_valid_and_has_the_packages_version():
    blender_extension_tool("validate", str(ROOT))
    assert (
        tomllib.loads((ROOT / "blender_manifest.toml").read_text("utf-8"))["version"]
        == PROJECT["project"]["version"]
    )


def written(root, **modules):
    for name, text in modules.items():
        path = root.joinpath(*name.split("__")).with_suffix(".py")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return root


def test_the_import_check_finds_each_kind_of_fault(tmp_path):
    bad = (
        "from ..city import city\ndef late():\n    import bpy\nfrom ...scene import view\n"
        "from ... import panels\nimport citywright\nfrom ..build.plan import CityPlan"
    )
    found = faults(written(tmp_path, core__io__bad=bad, core__loose=""))
    assert sorted(int(fault.split(":")[1]) for fault in found) == [1, 3, 4, 5, 6, 7]


@pytest.mark.parametrize(
    "modules",
    [
        {
            "jobs__job": "def late():\n    from .tasks import run",
            "jobs__tasks": "from . import job",
        },
        {
            "core__generate__lots__fill": "from ..growth.land import Land",
            "core__generate__growth__regrow": "from ..lots.plots import Plots",
        },
    ],
    ids=["modules", "packages"],
)
def test_the_import_check_finds_a_circle(tmp_path, modules):
    (fault,) = faults(written(tmp_path, **modules))
    assert "circle" in fault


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


def test_the_command_names_the_release_of_the_package_and_the_extension(capsys):
    extension = tomllib.loads((ROOT / "blender_manifest.toml").read_text("utf-8"))
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"citywright {extension['version']}\n"
    assert PROJECT["project"]["version"] == extension["version"]
