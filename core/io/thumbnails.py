"""Small plans of a generation's children, and a contact sheet of them."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from PIL import Image, ImageDraw

from ..city.city import City
from ..geometry.graph import StreetClass
from ..geometry.raster import Grid, Raster, rasterise
from ..geometry.shapes import Bounds, segments_of
from .plan_picture import LOW, PAPER, TALL, WATER

THUMBNAIL_PIXELS = 320
_FINER = 3
"""Lines are drawn so many times as large, as Pillow does not smooth them."""
_MINOR, _MAIN = (70, 64, 66), (200, 90, 30)
_DARKEST_HEIGHT = 45.0
"""Metres. It is the same for every child, so that their shades can be compared."""
_GAP, _CAPTION, _SHEET = 10, 26, (40, 40, 40)


def street_thumbnail(city: City, bounds: Bounds) -> Image.Image:
    """The streets in the square about some bounds, over the water and the buildings."""
    west, south, east, north = bounds
    side, pixels = max(east - west, north - south), _FINER * THUMBNAIL_PIXELS
    corner = np.array([west + east - side, south + north + side]) / 2
    grid = Grid(corner[0], corner[1], side / pixels, pixels, pixels)
    picture = Image.new("RGB", (pixels, pixels), PAPER)
    for areas, colour in ((city.water, WATER), (city.buildings.outlines, tuple(LOW.tolist()))):
        if len(areas):
            picture.paste(colour, mask=Image.fromarray(rasterise(areas, grid).values > 0))
    pen, is_main = ImageDraw.Draw(picture), city.streets.classes > StreetClass.STREET
    lines = shapely.transform(city.streets.lines, lambda it: (it - corner) * (1, -1) / grid.cell)
    for chosen, colour, width in ((~is_main, _MINOR, 5), (is_main, _MAIN, 9)):
        for segment in np.hstack(segments_of(lines[chosen])[:2]).tolist():
            pen.line(segment, colour, width)
    return picture.reduce(_FINER)


def height_thumbnail(heights: Raster) -> Image.Image:
    """A height map in the middle of a square, with taller buildings darker."""
    values = heights.values[..., None]
    roofs = LOW + np.sqrt(np.clip(values / _DARKEST_HEIGHT, 0, 1)) * (TALL - LOW)
    plan = Image.fromarray(np.where(values > 1, roofs, PAPER).astype(np.uint8))
    side = max(plan.size)
    square = Image.new("RGB", (side, side), PAPER)
    square.paste(plan, ((side - plan.width) // 2, (side - plan.height) // 2))
    return square.resize((THUMBNAIL_PIXELS, THUMBNAIL_PIXELS), Image.Resampling.BILINEAR)


def contact_sheet(pictures: Sequence[Image.Image], captions: Sequence[str]) -> Image.Image:
    """The thumbnails in rows, each over its number, from 1, and its caption."""
    columns = math.ceil(math.sqrt(len(pictures)))
    across, down = THUMBNAIL_PIXELS + _GAP, THUMBNAIL_PIXELS + _CAPTION + _GAP
    rows = math.ceil(len(pictures) / columns)
    sheet = Image.new("RGB", (columns * across + _GAP, rows * down + _GAP), _SHEET)
    pen = ImageDraw.Draw(sheet)
    for index, (picture, caption) in enumerate(zip(pictures, captions, strict=True)):
        left, top = _GAP + index % columns * across, _GAP + index // columns * down
        sheet.paste(picture, (left, top))
        pen.text((left, top + THUMBNAIL_PIXELS + 3), str(index + 1), "white", font_size=21)
        pen.text((left + 30, top + THUMBNAIL_PIXELS + 7), caption, PAPER, font_size=15)
    return sheet
