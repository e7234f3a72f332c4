"""Build and validate the extension's zips, one for each platform and Python, with their wheels inside."""

import argparse
import importlib.util
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from viewer_library import fetch_library

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.13")
MOST_BYTES = 200_000_000
"""Of a zip. With the wheels of both Pythons in it, it would be larger."""
PLATFORM_TAGS = {
    "linux-x64": ["manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux2014_x86_64"],
    "macos-arm64": ["macosx_14_0_arm64"],
    "windows-x64": ["win_amd64"],
}


def product_files() -> list[Path]:
    """What the pip package holds too: the packages that pyproject.toml lists, and the assets."""
    packages = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"][
        "packages"
    ]
    code = [
        file for package in packages for file in ROOT.joinpath(*package.split(".")[1:]).glob("*.py")
    ]
    return [
        *code,
        *(file for file in (ROOT / "assets").rglob("*") if file.is_file()),
        ROOT / "LICENSE",
    ]


def pinned(python: str) -> list[str]:
    """The requirements that a zip holds for one Python."""
    pins = tomllib.loads((ROOT / "tools" / "wheels.toml").read_text("utf-8"))
    return [*pins[python], *pins["both"]]


def download_wheels(platform: str, python: str, folder: Path) -> None:
    """Fetch the pinned wheels for one platform and Python."""
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
    command += ["--only-binary=:all:", f"--python-version={python}", f"--dest={folder}"]
    command += [f"--platform={tag}" for tag in PLATFORM_TAGS[platform]]
    subprocess.run([*command, *pinned(python)], check=True)


def blender_extension_tool(*arguments: str) -> None:
    """Run Blender's own builder, which the bpy module carries."""
    spec = importlib.util.find_spec("bpy")
    if spec is None or spec.origin is None:
        sys.exit("The bpy module is missing; run this through `make extension`.")
    tool = next(Path(spec.origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))
    subprocess.run([sys.executable, str(tool), *arguments], check=True)


def build(platform: str, python: str, output: Path) -> Path:
    """Write the zip for one platform and Python."""
    manifest = (ROOT / "blender_manifest.toml").read_text("utf-8")
    declared = tomllib.loads(manifest)
    with tempfile.TemporaryDirectory() as scratch:
        stage = Path(scratch)
        for file in product_files():
            (stage / file.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, stage / file.relative_to(ROOT))
        download_wheels(platform, python, stage / "wheels")
        wheels = [f"./wheels/{file.name}" for file in sorted((stage / "wheels").iterdir())]
        manifest = manifest.replace("wheels = []", f"wheels = {json.dumps(wheels, indent=2)}")
        manifest = manifest.replace(json.dumps(declared["platforms"]), json.dumps([platform]))
        (stage / "blender_manifest.toml").write_text(manifest, "utf-8")
        tag = "cp" + python.replace(".", "")
        archive = output / f"citywright-{declared['version']}-{tag}-{platform}.zip"
        blender_extension_tool("build", f"--source-dir={stage}", f"--output-filepath={archive}")
    blender_extension_tool("validate", str(archive))
    if (size := archive.stat().st_size) >= MOST_BYTES:
        sys.exit(f"{archive}: {size / 1e6:.0f} MB is over the limit of {MOST_BYTES / 1e6:.0f} MB.")
    return archive


def main() -> None:
    """Build the zips that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--platform", action="append", choices=PLATFORM_TAGS, help="all if left out"
    )
    parser.add_argument("--python", action="append", choices=PYTHONS, help="all if left out")
    parser.add_argument("--output", type=Path, default=ROOT / "dist")
    parser.add_argument("--pins", choices=PYTHONS, help="only print the pins for this Python")
    arguments = parser.parse_args()
    if arguments.pins:
        print(*pinned(arguments.pins))
        return
    if hindrance := fetch_library():
        sys.exit(hindrance)
    arguments.output.mkdir(parents=True, exist_ok=True)
    for platform in arguments.platform or PLATFORM_TAGS:
        for python in arguments.python or PYTHONS:
            print(build(platform, python, arguments.output.resolve()))


if __name__ == "__main__":
    main()
