"""Have a commit's own code store a small town in every format, and record its public surface.

    python tools/make_samples.py COMMIT [FORMAT-VERSION]

Run it for each release: that folder is named for the commit, and never changes. When a format's version
rises between releases, name that too, as in `saved-city-2`: such a folder may be made again.
"""

import io
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zlib
from dataclasses import replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NOWHERE = "/artist/town"
"""Takes the place of the working folder, wherever a format stores it."""
TOWER_HEIGHT = 45
TYPED = {
    "recipe.toml": """version = 1
description = "A small town on a slope"
seed = 3

[terrain]
hills = 6
hill_spacing = 2000

[streets]
method = "lsystem"

[site]
size = 400

[lsystem]
rules = "town.rules"
radius = 200

[buildings]
style_file = "styles.toml"
details = false

[roads]
driving_side = "left"
sections = "sections.toml"
margin = 20

[export]
tile_size = 250
""",
    "styles.toml": """version = 2

[styles.pavilions]
roofs = { pyramidal = 1 }
pitch = [55, 60]
walls = [{ facade = "panels", colours = ["#c04080"] }]
""",
    "sections.toml": """version = 1
kerb_height = 0.35

[street]
lane_width = 2.5
parking = 0
""",
    "town.rules": """// Two square blocks, side by side.
version: 1
steps: 2
length: 70

axiom: [B] +(90) B
B -> F +(90) F +(90) F +(90) F
""",
}


def main(commit: str, version: str = "") -> None:
    """Unpack the commit, and run `store` on it."""
    target = ROOT / "tests" / "released" / "samples" / (version or commit)
    if not re.fullmatch(r"([a-z]+-)+\d+" if version else r"[0-9a-f]{7}", version or commit):
        sys.exit(
            f"{version or commit}: give a release's short hash, or a version such as saved-city-2"
        )
    if target.exists() and not version:
        sys.exit(f"{target}: these samples exist, and must stay as they are")
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", commit], capture_output=True, check=True
    )
    with tempfile.TemporaryDirectory() as scratch:
        code, town = Path(scratch, "citywright"), Path(scratch, "town")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(code, filter="data")
        shutil.copytree(code / "examples", town)
        environment = os.environ | {"PYTHONPATH": scratch}
        subprocess.run([sys.executable, __file__, "--store"], cwd=town, env=environment, check=True)
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(town, target)


def store(folder: Path) -> None:
    """Fill the working folder with samples."""
    import bpy
    from surface import command, surface

    import citywright

    assert Path(citywright.__file__).is_relative_to(folder.parent), "not the commit's own code"
    for name, text in TYPED.items():
        (folder / name).write_text(text, encoding="utf-8")
    names = ["city.geojson", "city.fractal", "city.tif", "city.graphml", "city.blend"]
    status, _, errors = command("build", "recipe.toml", *(f"--output={name}" for name in names))
    assert status == 0, errors
    if json.loads((folder / "city.geojson").read_bytes())["citywright"]["version"] > 1:
        _add_features_and_an_edit(folder / "city.geojson")
    (folder / "city.geojson").write_bytes(_unplaced((folder / "city.geojson").read_bytes()))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "city.blend"))
    _save_small(folder / "city.blend")
    _write_json(folder / "measures.json", citywright.measure(citywright.build("recipe.toml")))

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    citywright.register()
    _write_json(folder / "surface.json", surface())
    bpy.ops.citywright.load_recipe(filepath=str(folder / "recipe.toml"))
    bpy.ops.citywright.build()
    _edit_plan()
    _save_small(folder / "edited.blend")
    citywright.unregister()


def _add_features_and_an_edit(path: Path) -> None:
    """One feature of each kind, and a locked building that has every decision."""
    import shapely

    import citywright
    from citywright.core.city.tagged_features import KINDS, TaggedFeatures

    city = citywright.build(path)
    shapes = [shapely.Point(0, 5), shapely.LineString([(0, 0), (9, 0)]), shapely.box(0, 0, 9, 4)]
    features = TaggedFeatures(
        [shapes[max(dimensions)] for dimensions in KINDS.values()],
        list(KINDS),
        [{"name": kind} for kind in KINDS],
    )
    edit = {
        "kind": "building",
        "at": city.buildings.outlines[0].point_on_surface().coords[0],
        "height": city.buildings.heights[0],
        "style": "pavilions",
        "roof": "dome",
        "colour": "#4080c0",
        "locked": True,
    }
    city = citywright.edit(replace(city, features=features), edit)
    citywright.save(city, path)


def _edit_plan() -> None:
    """Raise a tower and apply that; then draw a street, which waits for the next Update."""
    import bmesh
    import bpy

    bpy.ops.citywright.edit_plan(layer="footprints")
    mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    next(iter(mesh.faces)).select = True
    bpy.ops.citywright.set_height(height=TOWER_HEIGHT)
    bpy.ops.citywright.update()
    bpy.ops.citywright.edit_plan(layer="streets")
    mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    corner = max(mesh.verts, key=lambda vertex: vertex.co.x + vertex.co.y)
    mesh.edges.new([corner, mesh.verts.new((corner.co.x + 60, corner.co.y, corner.co.z))])
    bpy.ops.object.mode_set(mode="OBJECT")


def _save_small(path: Path) -> None:
    """Save with thumbnails for textures, and with no path of this machine."""
    import bpy

    for image in (each for each in bpy.data.images if each.packed_file):
        image.scale(4, 4)
        image.pack()
    # The thumbnails are not the artist's work.
    for material in (each for each in bpy.data.materials if "citywright_seal" in each):
        from citywright.scene.seals import seal_material

        seal_material(material)
    for screen in bpy.data.screens:
        for space in (space for area in screen.areas for space in area.spaces):
            if space.type == "FILE_BROWSER" and space.params:
                space.params.directory = b"//"
    # Saved twice, since a version that names its files from the .blend does so on saving.
    bpy.context.preferences.filepaths.save_version = 0
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    for scene in (each for each in bpy.data.scenes if hasattr(each, "citywright")):
        for key in ("lsystem.rules", "buildings.style_file", "roads.sections"):
            section, name = key.split(".")
            group = getattr(scene.citywright, section)
            setattr(group, name, _unplaced(getattr(group, name).encode()).decode())
    for city in (each for each in bpy.data.collections if "citywright_city" in each):
        saved = zlib.decompress(city.pop("citywright_city"))
        city["citywright_city"] = zlib.compress(_unplaced(saved))
        city["citywright_settings"] = _unplaced(city["citywright_settings"].encode()).decode()
    bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=True)


def _unplaced(stored: bytes) -> bytes:
    return stored.replace(os.getcwdb(), NOWHERE.encode())


def _write_json(path: Path, content: dict) -> None:
    path.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1:] == ["--store"]:
        store(Path.cwd())
    elif len(sys.argv) in (2, 3):
        main(*sys.argv[1:])
    else:
        sys.exit(__doc__)
