"""Put a square of a district beside its map: the map, the model from above, and two street views.

    python tools/beside_map.py DISTRICT -o sheet.jpg [--lot 0] [--at=LON,LAT] [--set KEY=VALUE]...

The map is drawn from the OSM file by osmium and Pillow alone, so that it shares no fault with the
product's readers. The square lies about a building that is drawn by lot, unless `--at` is given.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import shapely
from PIL import Image, ImageDraw
from street_views import (
    SMALL_VIEWS,
    caption,
    district_box,
    district_settings,
    drawn_viewpoints,
    pictures_of,
    square_about,
)

from citywright.core.build.pipeline import make_city
from citywright.core.city.camera import Viewpoint
from citywright.core.geometry.arrays import Floats

PAPER, BUILDING, WALL, SPECIAL, CAMERA = "#f2efe9", "#c9b8a8", "#8a7868", "#d0208a", "#e01010"
AREAS = {
    "#e2dfdc": "landuse=residential,retail,commercial",
    "#e3d3e3": "landuse=industrial,railway,garages,construction,brownfield,quarry",
    "#eef0d0": "landuse=farmland,farmyard,orchard,vineyard,allotments",
    "#c8e8b0": "landuse=grass,meadow,village_green,recreation_ground leisure=park,garden "
    "natural=grassland,heath",
    "#9cc88c": "landuse=forest natural=wood,scrub",
    "#a8c8b0": "landuse=cemetery amenity=grave_yard",
    "#80d8b8": "leisure=pitch,track,playground",
    "#f5e9b8": "natural=sand,beach,bare_rock,scree",
    "#d4d4dc": "amenity=parking highway=pedestrian place=square railway=platform man_made=pier",
    "#98c4e0": "natural=water waterway=riverbank,dock leisure=swimming_pool",
}
LINES = (
    ("#5898d0", 3, "waterway=river,canal,stream,drain,ditch natural=coastline"),
    ("#e08878", 1, "highway=footway,path,steps,cycleway,track"),
    ("#ffffff", 3, "highway=service,pedestrian"),
    ("#ffffff", 6, "highway=residential,unclassified,living_street,tertiary,tertiary_link"),
    ("#f8d070", 6, "highway=secondary_link,primary_link,trunk_link,motorway_link"),
    ("#f8d070", 9, "highway=secondary,primary,trunk,motorway"),
    ("#303030", 2, "railway=rail,tram,light_rail,subway,narrow_gauge,funicular"),
    ("#707050", 1, "barrier=wall,fence,retaining_wall,city_wall"),
    ("#308030", 2, "barrier=hedge natural=tree_row"),
)
"""A colour, a width in metres, and the tags that are drawn so."""
NAMED = (
    "man_made=tower,water_tower,chimney,storage_tank,silo,gasometer,mast,lighthouse,crane "
    "building=tower,water_tower,storage_tank,silo,grandstand,stadium,greenhouse,church,cathedral,"
    "chapel,mosque,temple,shrine,synagogue,roof,train_station,parking,ruins "
    "leisure=bleachers,stadium power=tower amenity=place_of_worship,fuel"
)
"""What is no ordinary building, and has its kind written on the map."""
SHARPNESS = 2
"""The map is drawn this many times too large, as Pillow does not smooth edges."""
ABOVE = 600.0
"""Metres from the ground to the camera that looks down: over any tower."""


class Mapped(NamedTuple):
    """A node, a way or an area."""

    tags: dict[str, str]
    shape: shapely.Geometry

    def value_among(self, wanted: str) -> str:
        """The value of its first tag among those written as `key=one,other key=one`, if any."""
        pairs = (each.split("=") for each in wanted.split())
        return next((self.tags[k] for k, them in pairs if self.tags.get(k) in them.split(",")), "")


def read_map(path: Path) -> Iterator[Mapped]:
    """All that has tags and is not in a tunnel, in degrees."""
    factory = osmium.geom.WKBFactory()
    for item in osmium.FileProcessor(path).with_areas().with_filter(osmium.filter.EmptyTagFilter()):
        if item.tags.get("tunnel", "no") not in ("no", "building_passage"):
            continue
        if isinstance(item, osmium.osm.Node):
            yield Mapped(dict(item.tags), shapely.Point(item.lon, item.lat))
        elif isinstance(item, osmium.osm.Way) and "building" not in item.tags:
            points = [(node.lon, node.lat) for node in item.nodes if node.location.valid()]
            if len(points) > 1:
                yield Mapped(dict(item.tags), shapely.LineString(points))
        elif isinstance(item, osmium.osm.Area) and item.num_rings()[0]:
            yield Mapped(dict(item.tags), shapely.from_wkb(factory.create_multipolygon(item)))


def drawn_middle(things: list[Mapped], box: Floats, across: float, lot: int) -> Floats:
    """A building's place, moved as far as it takes for the square about it to lie in the box."""
    houses = [each.shape for each in things if "building" in each.tags]
    place = shapely.get_coordinates(houses[np.random.default_rng(lot).integers(len(houses))])[0]
    half = np.minimum(np.diff(square_about(place, across), axis=0), np.diff(box, axis=0))[0] / 2
    return np.clip(place, box[0] + half, box[1] - half)


class PlainMap:
    """A square picture of the map, north up."""

    def __init__(self, square: Floats, across: float, side: int) -> None:
        self.square, self.side, self.metre = square, side, SHARPNESS * side / across
        self.picture = Image.new("RGB", (SHARPNESS * side,) * 2, PAPER)
        self.pen = ImageDraw.Draw(self.picture)

    def pixels(self, shape: shapely.Geometry) -> list[tuple[float, float]]:
        """A shape's points in the picture."""
        shares = (shapely.get_coordinates(shape) - self.square[0]) / np.diff(self.square, axis=0)
        return [(x, self.picture.height - y) for x, y in (shares * self.picture.width).tolist()]

    def draw(self, things: list[Mapped]) -> None:
        """Land, lines, buildings, trees and the names of kinds, in that order."""
        box = shapely.box(*self.square.ravel())
        things = [each for each in things if box.intersects(each.shape.envelope)]
        points, lines, areas = (
            [each for each in things if shapely.get_dimensions(each.shape) == it] for it in range(3)
        )
        for area in sorted(areas, key=lambda each: -each.shape.area):
            for colour in (colour for colour, tags in AREAS.items() if area.value_among(tags)):
                self._fill(area.shape, colour, colour)
        for colour, width, tags in LINES:
            for line in (each for each in lines if each.value_among(tags)):
                if line.tags.get("bridge", "no") != "no":
                    self.pen.line(self.pixels(line.shape), "black", round((width + 2) * self.metre))
                self.pen.line(self.pixels(line.shape), colour, round(width * self.metre), "curve")
        for area in (each for each in areas if "building" in each.tags):
            self._fill(area.shape, BUILDING, SPECIAL if area.value_among(NAMED) else WALL)
        for tree in (each for each in points if each.value_among("natural=tree")):
            self.pen.circle(self.pixels(tree.shape)[0], 2 * self.metre, "#308030")
        for each in points + areas:
            if kind := each.value_among(NAMED):
                self._label(self.pixels(each.shape.centroid)[0], kind, SPECIAL)

    def mark_camera(self, place: Floats, direction: list[float], name: str) -> None:
        """A dot at a place in degrees, with the camera's line of sight."""
        x, y = self.pixels(shapely.Point(place))[0]
        length = 30 * self.metre
        self.pen.line([(x, y), (x + length * direction[0], y - length * direction[1])], CAMERA, 4)
        self._label((x, y), name, CAMERA)

    def finished(self) -> Image.Image:
        """The picture at its true size."""
        return self.picture.reduce(SHARPNESS)

    def _fill(self, shape: shapely.Geometry, colour: str, outline: str) -> None:
        for polygon in shapely.get_parts(shape):
            self.pen.polygon(self.pixels(polygon.exterior), colour, outline)
            for hole in polygon.interiors:
                self.pen.polygon(self.pixels(hole), PAPER, outline)

    def _label(self, at: tuple[float, float], text: str, colour: str) -> None:
        self.pen.circle(at, 3 * SHARPNESS, colour)
        beside = at[0] + 5 * SHARPNESS, at[1]
        self.pen.text(
            beside, text, colour, font_size=12 * SHARPNESS, stroke_width=2, stroke_fill="white"
        )


def main() -> None:
    """Write the sheet."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("district", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--lot", type=int, default=0, help="another number draws another square")
    parser.add_argument("--at", metavar="LON,LAT", help="the middle of the square")
    parser.add_argument("--across", type=float, default=500, help="metres of the square")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    folder, across = arguments.district, arguments.across
    things = list(read_map(next(folder.glob("*.osm*"))))
    middle = (
        np.array(arguments.at.split(","), float)
        if arguments.at
        else drawn_middle(things, district_box(folder), across, arguments.lot)
    )
    square = square_about(middle, across)
    changes = SMALL_VIEWS | dict(each.split("=", 1) for each in arguments.set)
    settings = district_settings(folder, square).updated(changes)
    city, street = make_city(settings), settings.view
    assert city.georeference is not None

    cameras, side = drawn_viewpoints(city, 2, arguments.lot), 2 * street.height
    centre = city.georeference.to_metres(middle[None])
    eye = [*centre[0].tolist(), float(city.ground_at(centre)[0]) + ABOVE]
    above = Viewpoint(eye, [0, 0, -1], cameras[0].reach, plan_width=across)
    shots = [(above, replace(street, camera="plan", width=side, height=side))]
    from_above, *from_streets = pictures_of(
        city, settings, shots + [(each, street) for each in cameras]
    )

    plain = PlainMap(square, across, side)
    plain.draw(things)
    sheet = Image.new("RGB", (2 * side + street.width, side))
    for row, (name, camera, picture) in enumerate(zip("AB", cameras, from_streets, strict=True)):
        place = city.georeference.to_degrees(np.array([camera.eye[:2]]))[0]
        plain.mark_camera(place, camera.direction, name)
        caption(picture, name)
        sheet.paste(picture, (2 * side, row * street.height))
    sheet.paste(plain.finished(), (0, 0))
    sheet.paste(from_above, (side, 0))
    caption(sheet, f"{folder.name} --at={middle[0]:.5f},{middle[1]:.5f}")
    sheet.save(arguments.output, quality=88)


if __name__ == "__main__":
    main()
