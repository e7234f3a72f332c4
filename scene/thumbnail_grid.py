"""A generation's thumbnails and their buttons, drawn over a viewport."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import blf
import bpy
import numpy as np
from numpy.typing import NDArray

from ..core.geometry.arrays import Floats
from .figures import DrapedPicture, Figure, draw_on_top, draw_words

Box = tuple[float, float, float, float]
"""Left, bottom, right and top, in a region's pixels."""
Target = tuple[str, int]
"""What a click would do, and to which child."""

FAVOUR, TAKE = "favour", "take"
_GAP, _BAR, _BUTTON = 10, 26, 104
"""Pixels before the interface's scale."""
_GAMMA = 2.2
"""The viewport takes a texture's colours as linear."""
_PLATE, _GREY, _LIT = (0.1, 0.1, 0.1, 0.94), (0.3, 0.3, 0.3, 1.0), (0.28, 0.45, 0.7, 1.0)
_FAVOURITE = (1.0, 0.62, 0.1, 1.0)


@dataclass(frozen=True, eq=False)
class Thumbnails:
    """Square pictures (N, side, side, 3) of bytes, top row first, with a caption for each."""

    pixels: NDArray[np.uint8]
    captions: Sequence[str]

    @cached_property
    def pictures(self) -> list[DrapedPicture]:
        """Each over the unit square. Only drawing code may ask, as they live on the graphics card."""
        square = np.array([[(0.0, 1, 0), (1, 1, 0)], [(0, 0, 0), (1, 0, 0)]])
        pictures = [DrapedPicture(square, 1.0) for _ in self.pixels]
        for picture, pixels in zip(pictures, self.pixels, strict=True):
            linear = (pixels / 255) ** _GAMMA
            picture.show(np.dstack([linear, np.ones(pixels.shape[:2])]).astype(np.float32))
        return pictures


class GridLayout:
    """Where everything lies, in the part of a viewport that its toolbar, header and sidebar leave free."""

    def __init__(self, area: bpy.types.Area, count: int, buttons: Sequence[str]) -> None:
        scale = bpy.context.preferences.system.ui_scale or 1
        gap, bar, button = _GAP * scale, _BAR * scale, _BUTTON * scale
        self.plate = left, bottom, right, top = _free_box(area)
        self.title = left + 2 * gap, top - gap - 0.7 * bar
        self.boxes: dict[Target, Box] = {}
        middle = (left + right - len(buttons) * (button + gap) + gap) / 2
        for place, name in enumerate(buttons):
            x = middle + place * (button + gap)
            self.boxes[name, 0] = x, bottom + gap, x + button, bottom + gap + bar
        width, height = right - left - gap, top - bottom - 2 * bar - 3 * gap
        steps = {it: min(width / it, height / math.ceil(count / it)) for it in range(1, count + 1)}
        columns = max(steps, key=steps.__getitem__, default=1)
        step = steps.get(columns, 0)
        for child in range(count):
            x = (left + right - columns * step + gap) / 2 + child % columns * step
            y = top - bar - 2 * gap - child // columns * step
            side = max(step - gap, 1)
            self.boxes[TAKE, child] = x + side - button / 2, y - bar, x + side, y
            self.boxes[FAVOUR, child] = x, y - side, x + side, y

    def target_at(self, x: float, y: float) -> Target | None:
        """What is under a pixel of the region."""
        return next((target for target, box in self.boxes.items() if holds(box, x, y)), None)

    def draw(
        self,
        title: str,
        labels: Mapping[str, str],
        thumbnails: Thumbnails | None,
        favourites: Collection[int],
        pointed: Target | None,
    ) -> None:
        """Draw it all. The child under the pointer shows its caption and its own button."""
        draw_on_top([_filled(self.plate, _PLATE)])
        draw_words(title, self.title)
        for name, label in labels.items():
            _draw_button(self.boxes[name, 0], label, pointed == (name, 0))
        for child, picture in enumerate(thumbnails.pictures if thumbnails else ()):
            left, bottom, right, top = box = self.boxes[FAVOUR, child]
            is_pointed = pointed in ((FAVOUR, child), (TAKE, child))
            if child in favourites or is_pointed:
                frame = _grown(box, 0.45 * _GAP)
                draw_on_top([_filled(frame, _FAVOURITE if child in favourites else _LIT)])
            draw_on_top([picture], (left, bottom), right - left)
            draw_words(f"{child + 1}{' ★' * (child in favourites)}", (left + 7, top - 18))
            if is_pointed and thumbnails:
                draw_words(thumbnails.captions[child], (left + 7, bottom + 8))
                _draw_button(self.boxes[TAKE, child], "Take", pointed == (TAKE, child))


def holds(box: Box, x: float, y: float) -> bool:
    """Whether a pixel lies in a box."""
    return box[0] <= x < box[2] and box[1] <= y < box[3]


def main_region(area: bpy.types.Area) -> bpy.types.Region:
    """The region of a viewport that shows the scene."""
    return next(region for region in area.regions if region.type == "WINDOW")


def _free_box(area: bpy.types.Area) -> Box:
    main = main_region(area)
    left, bottom, right, top = 0, 0, main.width, main.height
    for region in area.regions:
        x, y = region.x - main.x, region.y - main.y
        if min(region.width, region.height) <= 1 or region.type == "HUD":
            continue
        match region.alignment:
            case "LEFT":
                left = max(left, x + region.width)
            case "RIGHT":
                right = min(right, x)
            case "TOP":
                top = min(top, y)
            case "BOTTOM":
                bottom = max(bottom, y + region.height)
    return left, bottom, right, top


def _draw_button(box: Box, label: str, is_lit: bool) -> None:
    draw_on_top([_filled(box, _LIT if is_lit else _GREY)])
    scale = bpy.context.preferences.system.ui_scale
    blf.size(0, 12 * scale)
    blf.color(0, 1, 1, 1, 1)
    x, y = (box[0] + box[2] - blf.dimensions(0, label)[0]) / 2, (box[1] + box[3]) / 2 - 4 * scale
    blf.position(0, round(x), round(y), 0)
    blf.draw(0, label)


def _grown(box: Box, by: float) -> Box:
    return box[0] - by, box[1] - by, box[2] + by, box[3] + by


def _filled(box: Box, colour: Sequence[float]) -> Figure:
    left, bottom, right, top = box
    quad: Floats = np.array([[(left, bottom), (right, bottom), (right, top), (left, top)]], float)
    return Figure.of_quads(quad, colour)
