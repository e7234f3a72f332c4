"""Render the gallery, its page, and the presets' thumbnails.

DATA=FOLDER python tools/make_pictures.py [NAME]...

FOLDER holds the real places, in districts/ and files/. docs/districts.md says where they come from.
"""

import contextlib
import os
import shlex
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.io.recipes import presets
from citywright.core.progress import silent
from citywright.scene.model_writer import ModelWriter

ROOT = Path(__file__).resolve().parents[1]
GALLERY, THUMBNAILS = ROOT / "docs" / "images" / "gallery", ROOT / "assets" / "thumbnails"
DISTRICTS, FILES = "districts", "files"
DATA = Path(os.environ.get("DATA") or ROOT.parent / "shared" / "data").resolve()
SIZE = {"view.width": 640, "view.height": 400, "view.samples": 6}
THUMBNAIL = (224, 224)
Changes = dict[str, object]

PLACES: dict[str, tuple[str, Changes]] = {
    "rouen": (f"{DISTRICTS}/rouen-centre/buildings.geojson", {}),
    "manhattan": (f"{DISTRICTS}/manhattan-midtown/manhattan-midtown.osm.gz", {}),
    "berlin": (f"{DISTRICTS}/berlin-prenzlauer-berg/buildings.geojson", {}),
    "bilbao": (
        f"{FILES}/bilbao_building_heights.tif",
        {"terrain.file": f"{FILES}/bilbao_dem.tif", "terrain.flood": 2.5},
    ),
    **{name: (name, {}) for name in presets()},
    "night": ("grid", {"view.night": "true"}),
}
AERIAL: dict[str, Changes] = {
    "rouen": {"view.zoom": 3.4, "view.north": 230},
    "manhattan": {"view.zoom": 2.1, "view.tilt": 16},
    "berlin": {"view.zoom": 6},
    "bilbao": {"view.zoom": 2.4, "view.tilt": 16},
    "fractal-citadel": {
        "view.zoom": 0.95,
        "view.tilt": 19,
        "view.north": 260,
        "view.time_of_day": 16.5,
    },
    "grid": {"view.zoom": 1.35, "view.tilt": 24},
    "night": {"view.zoom": 1.35, "view.tilt": 24},
    "sample": {"view.zoom": 1.25, "view.bearing": 15},
}
STREET: dict[str, Changes] = {
    "rouen": {"view.north": 230, "view.width": 1120, "view.height": 560},
    "night": {"view.north": 250},
}
HEAD = """# Gallery

`make pictures` renders these, and writes this page with the command for each.
Rouen, Manhattan and Berlin are from data © OpenStreetMap contributors (ODbL). Bilbao is from PNOA-LiDAR,
Instituto Geográfico Nacional (CC BY 4.0). Their files are not part of the project:
[Real districts](districts.md) says how to get such data. The presets need none.

## Views drawn by lot

No camera here was chosen: `tools/street_views.py` stands each in the middle of a street that it draws.
The real places are OpenStreetMap crops of 320 m, and the presets are made small, so the country is near.

![Streets drawn by lot](images/gallery/by-lot.jpg)
"""


def views_of(name: str) -> dict[str, Changes]:
    """The settings for each picture of a place, by the picture's name."""
    return {
        name: AERIAL.get(name, {"view.zoom": 1.9}),
        f"{name}-street": {"view.camera": "street", **STREET.get(name, {})},
    }


def render(name: str) -> None:
    """Write a place's pictures."""
    source, changes = PLACES[name]
    settings = settings_for(source).updated(changes | SIZE)
    city = make_city(settings)
    for picture, view in views_of(name).items():
        writer = ModelWriter(city, settings.updated(view), silent, {}, None)
        with tempfile.TemporaryDirectory() as scratch:
            writer.write(Path(scratch) / "view.png", Path(scratch) / "view.png")
            with Image.open(Path(scratch) / "view.png") as image:
                image.save(GALLERY / f"{picture}.jpg", quality=82)
                if picture in presets():
                    ImageOps.fit(image, THUMBNAIL).save(THUMBNAILS / f"{name}.jpg", quality=85)


def page() -> str:
    """The gallery's page."""
    lines = [HEAD]
    for name, (source, changes) in PLACES.items():
        views = views_of(name)
        lines += [f"## {name}", "", *([f"{presets()[name]}.", ""] if name in presets() else [])]
        lines += [
            " ".join(
                f'<img src="images/gallery/{each}.jpg" height="240" alt="{each}">' for each in views
            ),
            "",
            "```sh",
        ]
        for picture, view in views.items():
            sets = [
                word
                for key, value in (changes | SIZE | view).items()
                for word in ("--set", f"{key}={value}")
            ]
            lines.append(shlex.join(["citywright", "build", source, "-o", f"{picture}.png", *sets]))
        lines += ["```", ""]
    return "\n".join(lines)


if __name__ == "__main__":
    GALLERY.mkdir(parents=True, exist_ok=True)
    for place in sys.argv[1:] or PLACES:
        with contextlib.chdir(ROOT if PLACES[place][0] in presets() else DATA):
            render(place)
    (ROOT / "docs" / "gallery.md").write_text(page(), encoding="utf-8")
