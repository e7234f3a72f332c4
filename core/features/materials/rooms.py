"""Window glass, and the rooms behind it.

Each room is a box drawn in one-point perspective from straight ahead, with its furniture against
the back wall. An export shows that picture, with curtains and blinds drawn over it. The scene looks
the same picture up along the ray of sight, so that the room has depth: interior mapping (van Dongen,
2008). For that it also gets the rooms bare, where they are covered, and each room's lamp.
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from PIL import Image, ImageChops, ImageDraw

from .panes import BACK_WALL, FIRST_ROWS, ROOMS_ACROSS, Interior
from .pbr import PbrMaterial, srgb

ROOMS_SPAN = (float(ROOMS_ACROSS), float(ROOMS_ACROSS))
_DAYLIGHT = 0.42
"""How bright a room looks from a sunlit street, as a share of its sRGB colours."""
_THROUGH_GLASS = np.array([0.88, 0.97, 1.0])
_LIT_SHARES = {Interior.HOME: 0.36, Interior.OFFICE: 0.45, Interior.SHOP: 0.9}
_BRIGHTNESS = {Interior.HOME: (115, 200), Interior.OFFICE: (125, 165), Interior.SHOP: (185, 225)}
_LAMPS = {
    Interior.HOME: ("#ffc27a", "#ffd49a", "#ffb060", "#ffe4bd", "#ffcf8f", "#c9d6f5"),
    Interior.OFFICE: ("#e6efff", "#fff3dc"),
    Interior.SHOP: ("#fff0d4", "#ffe0ae", "#f4f6ff"),
}
_WALLS = ("#e2d9c6", "#d8d6d0", "#cdb99c", "#b9c4bd", "#d9c3b4", "#aeb7c4", "#e8e4da")
_WOODS = ("#6b4a30", "#8a6a48", "#40322a", "#a88a62")
_CLOTHS = ("#b9b2a2", "#c2bfb6", "#a39478", "#7d4a42", "#5d6b78", "#6e765e", "#bdb49c")
_GOODS = ("#a5564a", "#c9aa68", "#58788f", "#687f60", "#30343c", "#b98a62")
_DOUBLE_GLAZING_IOR = 2.0
"""Gives the 11% that the four faces of two panes reflect between them."""

Box = tuple[float, float, float, float]
"""Left, bottom, right and top, as shares of the whole."""


@dataclass
class _Sketch:
    """One room's picture in the making."""

    image: Image.Image
    random: np.random.Generator

    def __post_init__(self) -> None:
        self._draw = ImageDraw.Draw(self.image)
        self.goods = (self.pick(_GOODS), self.pick(_GOODS), *_WALLS[:2], self.pick(_CLOTHS))

    def pick(self, colours: tuple[str, ...]) -> str:
        return colours[self.random.integers(len(colours))]

    def polygon(
        self, points: list[tuple[float, float]], colour: str, shade: float = 1, cover: float = 1
    ) -> None:
        side = self.image.width
        red, green, blue = _levels(colour)
        ink = int(shade * red), int(shade * green), int(shade * blue), int(255 * cover)
        self._draw.polygon([(x * side, (1 - y) * side) for x, y in points], ink)

    def box(self, box: Box, colour: str, shade: float = 1, cover: float = 1) -> None:
        left, low, right, high = box
        self.polygon([(left, low), (right, low), (right, high), (left, high)], colour, shade, cover)

    def on_back(self, box: Box, colour: str, shade: float = 0.8) -> None:
        left, low, right, high = (0.5 + BACK_WALL * (each - 0.5) for each in box)
        self.box((left, low, right, high), colour, shade)

    def on_ceiling(self, across: tuple[float, float], deep: tuple[float, float]) -> None:
        """A lamp, between two shares of the width and two of the depth."""
        near, far = (1 / (1 + each * (1 / BACK_WALL - 1)) for each in deep)
        corners = (across[0], near), (across[1], near), (across[1], far), (across[0], far)
        self.polygon([(0.5 + (x - 0.5) * size, 0.5 + size / 2) for x, size in corners], "white")


@cache
def _levels(colour: str) -> tuple[float, ...]:
    return tuple((255 * srgb(colour)).tolist())


def glass(side: int, *, night: bool) -> PbrMaterial:
    """A picture of so many pixels a side, of rooms behind reflecting glass."""
    cell = side // ROOMS_ACROSS
    bare, covers = Image.new("RGB", (side, side)), Image.new("RGBA", (side, side))
    lamps = Image.new("RGB", (ROOMS_ACROSS, ROOMS_ACROSS))
    for number in range(ROOMS_ACROSS**2):
        row, column = divmod(number, ROOMS_ACROSS)
        interior = Interior(int(np.searchsorted(FIRST_ROWS, row, "right")) - 1)
        random, top = np.random.default_rng(number), ROOMS_ACROSS - 1 - row
        room, cover = (_Sketch(Image.new(mode, (cell, cell)), random) for mode in ("RGB", "RGBA"))
        _furnish(room, interior)
        _dress(cover, interior)
        bare.paste(room.image, (column * cell, top * cell))
        covers.paste(cover.image, (column * cell, top * cell))
        # Steps of the golden ratio light the wanted share of even a few rooms.
        if number * 0.618 % 1 < _LIT_SHARES[interior]:
            lamp = srgb(room.pick(_LAMPS[interior])) * random.uniform(*_BRIGHTNESS[interior])
            lamps.putpixel((column, top), tuple(lamp.astype(np.int64).tolist()))
    levels = np.outer(_DAYLIGHT * _THROUGH_GLASS, np.arange(256)).round().astype(np.int64)
    by_day, cloth, covered = (
        bare.point(levels.ravel().tolist()),
        covers.convert("RGB"),
        covers.getchannel("A"),
    )
    layers, glow = {"rooms": by_day, "covers": covered}, None
    if night:
        light = lamps.resize(bare.size, Image.Resampling.NEAREST)
        glow = ImageChops.multiply(Image.composite(cloth, bare, covered), light)
        layers["lit_rooms"] = ImageChops.multiply(bare, light)
    shown = Image.composite(cloth, by_day, covered)
    return PbrMaterial(shown, ROOMS_SPAN, 0.04, glow=glow, ior=_DOUBLE_GLAZING_IOR, layers=layers)


def _furnish(room: _Sketch, interior: Interior) -> None:
    wall = room.pick(_WALLS if interior != Interior.OFFICE else ("#d4d8dc", "#c4ccd4"))
    floor = room.pick(_WOODS) if interior == Interior.HOME else "#8b8d90"
    # Rings from the window inwards, each a little darker.
    for size in np.linspace(1, BACK_WALL, 6)[:-1].tolist():
        low, high, shade = 0.5 - size / 2, 0.5 + size / 2, 0.55 + 0.4 * size
        room.box((low, low, high, high), wall, shade * 0.85)
        room.polygon([(low, low), (high, low), (0.5, 0.5)], floor, shade)
        room.polygon([(low, high), (high, high), (0.5, 0.5)], "#ecebe6", shade)
    room.on_back((0, 0, 1, 1), wall, 0.78)
    if interior == Interior.HOME:
        _furnish_home(room)
        return
    for left in (0.14, 0.62):
        for near in (0.1, 0.55):
            room.on_ceiling((left, left + 0.24), (near, near + 0.16))
    if interior == Interior.SHOP:
        _shelves(room, (0.04, 0.04, 0.96, 0.8), 4, 12)
        _side_shelves(room)
        return
    room.on_back((0, 0, 1, 0.28), "#7d838a")
    for left in room.random.uniform(0.02, 0.8, 3).tolist():
        room.on_back((left, 0.3, left + 0.17, 0.43), "#1d2126")


def _furnish_home(room: _Sketch) -> None:
    door, seat = (0.06, 0.42) if room.random.random() < 0.5 else (0.66, 0.06)
    if room.random.random() < 0.5:
        room.on_back((door, 0, door + 0.28, 0.78), room.pick((*_WOODS, "#f0eee8", "#1c1a18")))
    else:
        _shelves(room, (door, 0, door + 0.28, 0.8), 4, 4)
    cloth, width = room.pick(_CLOTHS), room.random.uniform(0.14, 0.34)
    room.on_back((seat, 0, seat + 0.52, 0.32), cloth, 0.6)
    room.on_back((seat - 0.02, -0.05, seat + 0.54, 0.15), cloth, 0.75)
    room.on_back((seat + 0.1, 0.48, seat + 0.1 + width, 0.76), room.pick(_WOODS))
    room.on_back((seat + 0.12, 0.51, seat + 0.08 + width, 0.73), room.pick(_GOODS))
    room.on_ceiling((0.42, 0.58), (0.35, 0.55))


def _shelves(room: _Sketch, box: Box, rows: int, across: int) -> None:
    left, low, right, high = box
    room.on_back(box, room.pick(_WOODS), 0.6)
    width, height = (right - left) / across, (high - low) / rows
    for row, column in np.ndindex(rows, across):
        x, y = left + column * width, low + (row + 0.12) * height
        top = y + height * room.random.uniform(0.35, 0.75)
        room.on_back((x + 0.15 * width, y, x + 0.85 * width, top), room.pick(room.goods), 0.85)


def _side_shelves(room: _Sketch) -> None:
    """Along both side walls, which are all that a passer-by sees."""
    wood, sizes = room.pick(_WOODS), np.linspace(0.93, BACK_WALL, 6).tolist()
    for side in (-0.5, 0.5):
        panels = [(wood, sizes[0], sizes[-1], -0.48, 0.3)]
        for low in (-0.42, -0.18, 0.06):
            panels += [
                (room.pick(room.goods), near - 0.02, far, low, low + room.random.uniform(0.1, 0.18))
                for near, far in pairwise(sizes)
            ]
        for colour, near, far, low, high in panels:
            corners = (near, low), (far, low), (far, high), (near, high)
            room.polygon([(0.5 + side * size, 0.5 + y * size) for size, y in corners], colour, 0.85)


def _dress(cover: _Sketch, interior: Interior) -> None:
    """What hangs or stands right behind the glass."""
    random, kind = cover.random, cover.random.random()
    if interior == Interior.SHOP:
        cover.box((0, 0, 1, 0.1), cover.pick(_WOODS), 0.7)
        for left in np.arange(0.08, 0.9, 0.11).tolist():
            size = random.uniform(0.04, 0.09), random.uniform(0.04, 0.2)
            cover.box((left, 0.1, left + size[0], 0.1 + size[1]), cover.pick(cover.goods), 0.68)
    elif kind < (0.5 if interior == Interior.OFFICE else 0.28):
        _blind(cover, random.uniform(0.35, 0.85), 0.6 if interior == Interior.OFFICE else 0.85)
    elif interior == Interior.HOME and kind < 0.88:
        if kind > 0.7:  # A net, over the whole window or its lower half.
            _curtain(cover, (0, 0, 1, 1 if kind > 0.8 else 0.5), "#b4b4ae", 0.55)
        cloth, width = cover.pick(_CLOTHS), random.uniform(0.14, 0.32)
        _curtain(cover, (0, 0, width, 1), cloth, 1)
        _curtain(cover, (1 - width * random.uniform(0.7, 1.3), 0, 1, 1), cloth, 1)


def _blind(cover: _Sketch, foot: float, shade: float) -> None:
    cloth = cover.pick(_CLOTHS[:2])
    cover.box((0, foot, 1, 1), cloth, shade)
    has_slats = cover.random.random() < 0.6
    for low in np.arange(foot, 1 if has_slats else foot + 0.01, 1 / 24).tolist():
        cover.box((0, low, 1, low + 0.008), cloth, 0.7 * shade)


def _curtain(cover: _Sketch, box: Box, cloth: str, opacity: float) -> None:
    left, low, right, high = box
    for x in np.arange(left, right, 1 / 64).tolist():
        fold = 0.76 + 0.13 * np.sin(85 * x + 2 * np.sin(23 * x))
        cover.box((x, low, x + 1 / 64, high), cloth, fold, opacity)
