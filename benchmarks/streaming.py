"""Ten copies of a district as 3D Tiles, streamed by 3d-tiles-renderer in Chromium.

python benchmarks/streaming.py [FOLDER]

The camera flies from the whole city down to a street. A FOLDER keeps the tileset and the pictures,
and a tileset that is there already is used as it is.
"""

import base64
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from districts import QUEENS, district
from measuring import MemoryWatch, report, run_command
from rebuild import write_copies

from citywright.core.io.gltf.reader import read_library

ROOT = Path(__file__).resolve().parents[1]
COLUMNS, ROWS = 5, 2
EYE_HEIGHT, PICTURE_WIDTH = 1.7, 960
VIEWS = ("the first picture", "the whole city", "from 1,500 m", "from 200 m", "in a street")


def export(tileset: Path) -> None:
    """Write the tileset with the command."""
    folder = district(QUEENS)
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "copies.geojson")
        count = write_copies(folder / "buildings.geojson", COLUMNS, ROWS, source)
        run = run_command(
            [sys.executable, "-P", "-m", "citywright", "build", source, "-o", tileset]
        )
    what = f"{COLUMNS * ROWS} × {folder.name}, {count:,} footprints, to 3D Tiles"
    report(what, f"{run.seconds:.0f} s", gigabytes=run.gigabytes)


def a_street(folder: Path) -> np.ndarray:
    """Two points (2, 3) along the longest triangle of asphalt, in the tile that holds the most."""
    tile = max(folder.glob("tile_*.glb"), key=lambda each: each.stat().st_size)
    library = read_library(tile.read_bytes(), "", folder)
    node = next(each for each in library.nodes if each["name"].startswith("Roads"))
    corners = np.concatenate(
        [
            each.attributes["POSITION"].values[each.indices.values.reshape(-1, 3)]
            for each in library.meshes[node["name"]].primitives
            if "asphalt" in library.materials[each.material]["name"]
        ]
    )
    corners = (corners * node["scale"] + node["translation"])[..., [0, 2, 1]] * (1, -1, 1)
    reaches = np.linalg.norm(corners - corners.mean(axis=1, keepdims=True), axis=2)
    triangle, corner = np.unravel_index(reaches.argmax(), reaches.shape)
    return np.array([corners[triangle].mean(axis=0), corners[triangle, corner]])


def flight(tileset: Path) -> dict[str, object]:
    """What the page is asked: the city's place, and each eye with its target."""
    root = json.loads(tileset.read_bytes())["root"]
    x, y, z = root["transform"][8:11]
    middle, *halves = np.reshape(root["boundingVolume"]["box"], (4, 3))
    size = 2 * np.linalg.norm(halves)
    here, ahead = a_street(tileset.parent) + np.array([0, 0, EYE_HEIGHT])
    backward = np.array([0, -1.5, 1])
    eyes = [
        (middle + 0.35 * size * backward, middle),
        *((here + height * backward, here) for height in (1500, 200)),
        (here, ahead),
    ]
    return {
        "longitude": np.degrees(np.arctan2(y, x)),
        "latitude": np.degrees(np.arcsin(z)),
        "eyes": np.reshape(eyes, (-1, 6)).tolist(),
        "width": PICTURE_WIDTH,
    }


def stream(tileset: Path, pictures: Path) -> bool:
    """Print the figures of each view, and say whether all went well."""
    sys.path.append(str(ROOT / "tests"))
    from support.browser import page_report

    folder, asked = tileset.parent, flight(tileset)
    sizes = {
        each.relative_to(folder).as_posix(): each.stat().st_size / 1e6
        for each in folder.rglob("*.*")
    }
    with MemoryWatch(os.getpid()) as memory:
        seen = page_report("tileset", folder, **asked)
    whole = f"of {sum(it.endswith('.glb') for it in sizes):,} and {sum(sizes.values()):.0f} MB"
    for number, (name, view) in enumerate(zip(VIEWS, seen["result"], strict=True)):
        fetched = set(view["fetched"])
        figures = (
            f"{view['seconds']:.1f} s, {view['processor']:.1f} s of the page's processor time",
            f"{view['triangles']:,} triangles in {view['calls']:,} draw calls",
            f"a cache of {view['cachedBytes'] / 1e6:.0f} MB" + ", which is full" * view["isFull"],
            f"so far {sum(it.endswith('.glb') for it in fetched):,} tiles and "
            f"{sum(sizes.get(it, 0) for it in fetched):.1f} MB fetched",
        )
        report(f"Streaming, {name}", "; ".join(figures), whole)
        picture = base64.b64decode(view["picture"].partition(",")[2])
        (pictures / f"view_{number}.png").write_bytes(picture)
    errors = "; ".join(dict.fromkeys(seen["errors"])) or "none"
    report("Streaming, errors in the whole flight", errors, gigabytes=memory.gigabytes)
    return not seen["errors"] and all(view["triangles"] for view in seen["result"])


def main() -> int:
    """Print the figures. Fails if the client reports an error or shows nothing."""
    packages = Path(os.environ.setdefault("NODE_PATH", str(ROOT / ".venv" / "node_modules")))
    if not shutil.which("chromium") or not (packages / "3d-tiles-renderer").exists():
        sys.exit("Streaming needs Chromium, and the packages that `make test-slow` takes from npm.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else scratch)
        if not (tileset := folder / "tiles" / "tileset.json").exists():
            export(tileset)
        return int(not stream(tileset, folder))


if __name__ == "__main__":
    sys.exit(main())
