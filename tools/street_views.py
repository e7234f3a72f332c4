"""Render streets from cameras chosen by lot, on one sheet.

    python tools/street_views.py SOURCE... -o sheet.jpg [--views 4] [--lot 0] [--set KEY=VALUE]...

A SOURCE may carry settings of its own: `grid,view.night=true`. A folder of docs/districts.md stands for
its OSM file, cropped to `--across` metres about its middle.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np
import shapely
from PIL import Image, ImageDraw

from citywright.core.analysis.viewpoint import open_sky
from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.camera import EYE_HEIGHT, STREET_LENS, Viewpoint
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.geometry.graph import StreetClass
from citywright.core.io.quiet import quiet
from citywright.core.progress import silent
from citywright.scene.backdrop import add_backdrop
from citywright.scene.model_writer import ModelWriter
from citywright.scene.view import render, set_view

METRES_PER_DEGREE = 111_320
AMONG_HOUSES = 40.0
"""Metres within which a street must have a building, to be drawn."""


def drawn_viewpoints(city: City, count: int, lot: int) -> list[Viewpoint]:
    """Each in the middle of a street that is drawn by its length, looking along it and a little aside."""
    random, streets = np.random.default_rng(lot), city.streets
    stations = [
        shapely.get_coordinates(shapely.line_interpolate_point(streets.lines, it, normalized=True))
        for it in (0.5, 0.55)
    ]
    houses = shapely.STRtree(city.buildings.outlines)
    room = houses.query_nearest(
        shapely.points(stations[0]), return_distance=True, all_matches=False
    )[1]
    is_fit = (streets.classes > StreetClass.PATH) & (streets.levels == 0)
    weights = streets.lengths * is_fit * (room > 1) * (room < AMONG_HOUSES)
    viewpoints = []
    for edge in random.choice(len(weights), count, replace=False, p=weights / weights.sum()):
        eye, ahead = stations[0][edge], stations[1][edge] - stations[0][edge]
        turn = np.arctan2(ahead[1], ahead[0]) + random.choice([0, np.pi]) + random.normal(0, 0.35)
        place = [*eye.tolist(), float(city.ground_at(eye[None])[0]) + EYE_HEIGHT]
        direction, sky = [np.cos(turn), np.sin(turn), 0.1], open_sky(city.buildings, eye)
        viewpoints.append(Viewpoint(place, direction, 4e4, STREET_LENS, 0.0, True, sky))
    return viewpoints


def source_settings(source: str, across: float) -> Settings:
    """Those of a source as it is typed."""
    name, *changes = source.split(",")
    if (folder := Path(name)).is_dir():
        box = shapely.from_geojson((folder / "boundary.geojson").read_text("utf-8")).bounds
        middle = np.reshape(box, (2, 2)).mean(axis=0)
        half = across / 2 / METRES_PER_DEGREE / np.array([np.cos(np.radians(middle[1])), 1])
        name = str(next(folder.glob("*.osm*")))
        changes.insert(0, "source.crop=" + ",".join(map(str, [*middle - half, *middle + half])))
    return settings_for(name).updated(dict(each.split("=", 1) for each in changes))


def views(settings: Settings, count: int, lot: int) -> Iterator[Image.Image]:
    """Pictures of one city, which is meshed once."""
    writer = ModelWriter(make_city(settings), settings, silent, {}, None)
    writer.viewpoints = drawn_viewpoints(writer.city, count, lot)
    with quiet():
        add_backdrop(city := writer.stage(writer.model))
    for seen_from in writer.viewpoints:
        with tempfile.TemporaryDirectory() as scratch:
            with quiet():
                set_view(bpy.context.scene, city, seen_from, settings.view)
                render(bpy.context.scene, Path(scratch) / "view.png", "")
            with Image.open(Path(scratch) / "view.png") as picture:
                yield picture.convert("RGB")


def main() -> None:
    """Write the sheet."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sources", nargs="+", metavar="SOURCE")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--views", type=int, default=4, help="of each source")
    parser.add_argument("--lot", type=int, default=0, help="another number draws other cameras")
    parser.add_argument("--across", type=float, default=400, help="metres of a district")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    changes = {"view.width": 560, "view.height": 350, "view.samples": 6, "export.tile_size": 250}
    changes |= dict(each.split("=", 1) for each in arguments.set)
    pictures = []
    for source in arguments.sources:
        settings = source_settings(source, arguments.across).updated(changes)
        for picture in views(settings, arguments.views, arguments.lot):
            name = Path(source.partition(",")[0]).name
            ImageDraw.Draw(picture).text((6, 4), name, "white", stroke_width=1, stroke_fill="black")
            pictures.append(picture)
    (width, height), columns = pictures[0].size, int(np.ceil(np.sqrt(0.75 * len(pictures))))
    sheet = Image.new("RGB", (columns * width, -(-len(pictures) // columns) * height))
    for number, picture in enumerate(pictures):
        sheet.paste(picture, (number % columns * width, number // columns * height))
    sheet.save(arguments.output, quality=85)


if __name__ == "__main__":
    main()
