"""Quick pictures for the sidebar: a city's plan, and a curve."""

from collections.abc import Sequence

import numpy as np
import shapely
from PIL import Image, ImageDraw

from ..city.city import City
from ..geometry.graph import StreetClass
from ..geometry.raster import Grid, rasterise
from ..geometry.shapes import Bounds

PLAN_PIXELS = 1400
CURVE_PIXELS = 256
PAPER, PARK, WATER, SQUARE = (226, 222, 210), (170, 200, 150), (140, 180, 215), (240, 234, 222)
STREET, MAIN_ROAD = (255, 255, 255), (250, 205, 120)
LOW, TALL = np.array([185, 150, 130]), np.array([55, 40, 50])


def plan_picture(city: City) -> tuple[Image.Image, Bounds]:
    """A square map, north up, with taller buildings darker, and the ground that it covers."""
    west, south, east, north = city.bounds(30.0)
    side = max(east - west, north - south)
    grid = Grid(
        (west + east - side) / 2,
        (south + north + side) / 2,
        side / PLAN_PIXELS,
        PLAN_PIXELS,
        PLAN_PIXELS,
    )
    streets = city.streets.take(city.streets.levels >= 0)
    roads = shapely.buffer(streets.lines, np.maximum(streets.widths / 2, grid.cell), quad_segs=2)
    layers = [
        (city.parks, PARK),
        (city.squares, SQUARE),
        (city.water, WATER),
        (roads, STREET),
        (roads[streets.classes > StreetClass.STREET], MAIN_ROAD),
    ]
    pixels = np.full((*grid.shape, 3), PAPER, np.uint8)
    for areas, colour in layers:
        pixels[rasterise(areas, grid).values > 0] = colour
    heights = rasterise(city.buildings.outlines, grid, city.buildings.heights).values
    built = heights > 0
    tallness = np.sqrt(heights[built] / max(heights.max(), 30.0))[:, None]
    pixels[built] = LOW + tallness * (TALL - LOW)
    return Image.fromarray(pixels), grid.bounds


def curve_picture(values: Sequence[float], title: str) -> Image.Image:
    """A line chart with its first and last values written on it."""
    picture = Image.new("RGB", (CURVE_PIXELS, CURVE_PIXELS), (40, 40, 40))
    pen, margin = ImageDraw.Draw(picture), 30
    shares = (np.array(values) - min(values)) / (max(values) - min(values) or 1.0)
    xs = np.linspace(margin / 2, CURVE_PIXELS - margin / 2, len(values))
    ys = CURVE_PIXELS - margin - shares * (CURVE_PIXELS - 2 * margin - 10)
    pen.line(np.column_stack([xs, ys]).ravel().tolist(), MAIN_ROAD, 3)
    pen.text((CURVE_PIXELS / 2, 6), title, STREET, anchor="ma", font_size=17)
    caption = f"{values[0]:.3g} to {values[-1]:.3g} in {len(values)}"
    pen.text((CURVE_PIXELS / 2, CURVE_PIXELS - 4), caption, STREET, anchor="md", font_size=17)
    return picture
