"""Render streets from cameras chosen by lot, on one sheet.

    python tools/street_views.py SOURCE... -o sheet.jpg [--views 4] [--lot 0] [--set KEY=VALUE]...

A SOURCE may carry settings of its own: `grid,view.night=true`. A folder of docs/districts.md stands for
its OSM file, cropped to `--across` metres about its middle.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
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
from citywright.core.city.settings.view import ViewSettings
from citywright.core.geometry.arrays import Floats
from citywright.core.geometry.graph import StreetClass
from citywright.core.io.quiet import quiet
from citywright.core.progress import silent
from citywright.scene.backdrop import add_backdrop
from citywright.scene.model_writer import ModelWriter
from citywright.scene.view import render, set_view

METRES_PER_DEGREE = 111_320
AMONG_HOUSES = 40.0
"""Metres within which a street must have a building, to be drawn."""
SMALL_VIEWS = {
    "view.camera": "street",
    "view.width": 560,
    "view.height": 350,
    "view.samples": 6,
    "export.tile_size": 250,
}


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
    inner = shapely.box(*city.bounds()).buffer(-AMONG_HOUSES)
    # From the rim, half of the cameras would look out of the city.
    weights *= np.where(shapely.contains_xy(inner, *stations[0].T), 1, 1e-3)
    viewpoints = []
    for edge in random.choice(len(weights), count, replace=False, p=weights / weights.sum()):
        eye, ahead = stations[0][edge], stations[1][edge] - stations[0][edge]
        turn = np.arctan2(ahead[1], ahead[0]) + random.choice([0, np.pi]) + random.normal(0, 0.35)
        place = [*eye.tolist(), float(city.ground_at(eye[None])[0]) + EYE_HEIGHT]
        direction, sky = [np.cos(turn), np.sin(turn), 0.1], open_sky(city.buildings, eye)
        viewpoints.append(Viewpoint(place, direction, 4e4, STREET_LENS, 0.0, True, sky))
    return viewpoints


def district_box(folder: Path) -> Floats:
    """Its south-west and north-east corners (2, 2), in degrees."""
    boundary = shapely.from_geojson((folder / "boundary.geojson").read_text("utf-8"))
    return np.reshape(boundary.bounds, (2, 2))


def square_about(middle: Floats, across: float) -> Floats:
    """The corners (2, 2) of a square of so many metres, in degrees."""
    half = across / 2 / METRES_PER_DEGREE / np.array([np.cos(np.radians(middle[1])), 1])
    return np.array([middle - half, middle + half])


def district_settings(folder: Path, crop: Floats) -> Settings:
    """Those of a district's OSM file, cropped to two corners."""
    source = str(next(folder.glob("*.osm*")))
    return settings_for(source).updated({"source.crop": ",".join(map(str, crop.ravel()))})


def source_settings(source: str, across: float) -> Settings:
    """Those of a source as it is typed."""
    name, *changes = source.split(",")
    if (folder := Path(name)).is_dir():
        settings = district_settings(folder, square_about(district_box(folder).mean(0), across))
    else:
        settings = settings_for(name)
    return settings.updated(dict(each.split("=", 1) for each in changes))


def pictures_of(
    city: City, settings: Settings, shots: Sequence[tuple[Viewpoint, ViewSettings]]
) -> Iterator[Image.Image]:
    """Renders of one city, which is meshed once."""
    writer = ModelWriter(city, settings, silent, {}, None)
    writer.viewpoints = [seen_from for seen_from, _ in shots]
    with quiet():
        add_backdrop(collection := writer.stage(writer.model))
    for seen_from, view in shots:
        with tempfile.TemporaryDirectory() as scratch:
            with quiet():
                set_view(bpy.context.scene, collection, seen_from, view)
                render(bpy.context.scene, Path(scratch) / "view.png", "")
            with Image.open(Path(scratch) / "view.png") as picture:
                yield picture.convert("RGB")


def views(settings: Settings, count: int, lot: int) -> Iterator[Image.Image]:
    """Pictures from the streets of one city."""
    city = make_city(settings)
    shots = [(each, settings.view) for each in drawn_viewpoints(city, count, lot)]
    return pictures_of(city, settings, shots)


def caption(picture: Image.Image, text: str) -> None:
    """Write in a picture's corner."""
    ImageDraw.Draw(picture).text((6, 4), text, "white", stroke_width=1, stroke_fill="black")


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
    changes = SMALL_VIEWS | dict(each.split("=", 1) for each in arguments.set)
    pictures = []
    for source in arguments.sources:
        settings = source_settings(source, arguments.across).updated(changes)
        for picture in views(settings, arguments.views, arguments.lot):
            caption(picture, Path(source.partition(",")[0]).name)
            pictures.append(picture)
    (width, height), columns = pictures[0].size, int(np.ceil(np.sqrt(0.75 * len(pictures))))
    sheet = Image.new("RGB", (columns * width, -(-len(pictures) // columns) * height))
    for number, picture in enumerate(pictures):
        sheet.paste(picture, (number % columns * width, number // columns * height))
    sheet.save(arguments.output, quality=85)


if __name__ == "__main__":
    main()
