"""A canvas the size of one bay of one storey, painted in metres."""

from functools import cache

import numpy as np
from scipy import ndimage

from ...geometry.arrays import Floats
from ...geometry.noise import tiling_noise
from .pbr import channels_last, normals, srgb

WIDTH, HEIGHT = 3.0, 3.0
PIXELS = 128
MIDDLE = WIDTH / 2
WHITE = "#fbfaf6"
GLASS_ROUGHNESS = 0.08
_PIXEL = WIDTH / PIXELS
_BLINDS = ("#d9d2c0", "#bdb8ac", "#e6e3dc", "#a79c88")


class Bay:
    """Colour, relief, roughness and the light behind the glass. Row 0 is at the floor."""

    def __init__(self, wall: str, random: np.random.Generator) -> None:
        self.wall, self.random = wall, random
        self.colour = channels_last(np.repeat(srgb(wall), PIXELS**2).reshape(3, PIXELS, PIXELS))
        self.relief = np.zeros((PIXELS, PIXELS), np.float32)
        self.roughness = np.full((PIXELS, PIXELS), 0.9, np.float32)
        self.light = np.zeros((PIXELS, PIXELS), np.float32)

    def pick(self, *choices: str) -> str:
        """One of the choices."""
        return choices[self.random.integers(len(choices))]

    def box(
        self,
        across: tuple[float, float],
        up: tuple[float, float],
        paint: str | float,
        relief: float | None = None,
    ) -> None:
        """Paint a rectangle in a colour, or in a shade of the wall's, and perhaps raise or sink it."""
        where = area(across, up)
        self.colour[where] = srgb(paint) if isinstance(paint, str) else srgb(self.wall) * paint
        self.roughness[where], self.light[where] = 0.8, 0
        if relief is not None:
            self.relief[where] = relief

    def band(
        self, up: tuple[float, float], paint: str | float, relief: float | None = None
    ) -> None:
        """Paint right across the bay."""
        self.box((0, WIDTH), up, paint, relief)

    def shade(self, across: tuple[float, float], up: tuple[float, float], factor: float) -> None:
        """Darken or lighten what is there."""
        self.colour[area(across, up)] *= factor

    def beam(self, start: tuple[float, float], end: tuple[float, float], paint: str) -> None:
        """A slanting timber, from a lower point to a higher."""
        rows = np.arange(PIXELS)[_pixels((start[1], end[1]))]
        middles = np.linspace(start[0], end[0], len(rows)) / _PIXEL
        row, column = np.nonzero(np.abs(np.arange(PIXELS) - middles[:, None]) < 3)
        self.colour[rows[row], column], self.relief[rows[row], column] = srgb(paint), 0.02

    def glass(
        self,
        across: tuple[float, float],
        up: tuple[float, float],
        tones: tuple[str, str] = ("#1b2127", "#46545f"),
        relief: float = -0.12,
    ) -> None:
        """A pane that passes from one tone to the other going up, as it catches more sky."""
        where = area(across, up)
        low, high = (srgb(tone) for tone in tones)
        ramp = np.linspace(0, 1, len(self.light[where]))[:, None]
        self.colour[where] = (low + (high - low) * ramp)[:, None]
        self.relief[where], self.roughness[where] = relief, GLASS_ROUGHNESS
        self.light[where] = 0.7 + 0.3 * ramp

    def window(
        self,
        across: tuple[float, float],
        up: tuple[float, float],
        panes: tuple[int, int] = (2, 1),
        frame: str = WHITE,
    ) -> None:
        """A framed window of so many panes across and up, perhaps with a blind or curtains."""
        (left, right), (sill, head) = across, up
        self.box(across, up, frame, -0.1)
        self.glass((left + 0.06, right - 0.06), (sill + 0.06, head - 0.06))
        self._dress((left + 0.06, right - 0.06), (sill + 0.06, head - 0.06))
        for x in np.linspace(left, right, panes[0] + 1)[1:-1]:
            self.box((x - 0.025, x + 0.025), up, frame, -0.1)
        for y in np.linspace(sill, head, panes[1] + 1)[1:-1]:
            self.box(across, (y - 0.018, y + 0.018), frame, -0.1)

    def _dress(self, across: tuple[float, float], up: tuple[float, float]) -> None:
        (left, right), (sill, head) = across, up
        drawn = self.random.uniform(0.2, 0.6)
        curtain = (right - left) * drawn / 2
        cloths = [
            [],
            [(across, (head - (head - sill) * drawn, head))],
            [((left, left + curtain), up), ((right - curtain, right), up)],
        ][self.random.integers(3)]
        cloth = srgb(self.pick(*_BLINDS))
        for cloth_across, cloth_up in cloths:
            where = area(cloth_across, cloth_up)
            self.colour[where] = 0.45 * self.colour[where] + 0.5 * cloth
            self.light[where] *= 0.72

    def door(self, width: float, height: float, paint: str) -> None:
        """A panelled door in the middle of the bay, under a fanlight and above a step."""
        left, right = about(width)
        self.box((left, right), (0, height), paint, -0.14)
        leaves = np.linspace(left, right, 3)
        for leaf in zip(leaves[:-1] + 0.1, leaves[1:] - 0.1, strict=True):
            self.shade(leaf, (0.35, 0.95), 0.78)
            self.shade(leaf, (1.1, height - 0.55), 0.78)
        self.glass((left + 0.08, right - 0.08), (height - 0.38, height - 0.08), relief=-0.15)
        self.box(about(width + 0.2), (0, 0.17), "#a8a49c", 0.05)

    def railing(self, across: tuple[float, float], up: tuple[float, float]) -> None:
        """Thin iron bars under a rail."""
        for x in np.arange(across[0], across[1], 4 * _PIXEL):
            self.box((x, x + _PIXEL), up, "#2b2c2e")
        self.box(across, (up[1] - 0.04, up[1]), "#2b2c2e")

    def arch(self, across: tuple[float, float], head: float) -> None:
        """Round off the top of an opening by walling up its corners."""
        radius = (across[1] - across[0]) / 2
        where = area(across, (head - radius, head))
        rows, columns = self.light[where].shape
        outside = np.hypot(np.linspace(0, 1, rows)[:, None], np.linspace(-1, 1, columns)) > 1
        self.colour[where][outside], self.relief[where][outside] = srgb(self.wall), 0
        self.roughness[where][outside], self.light[where][outside] = 0.9, 0

    def courses(self, length: float, height: float, joint: float, scatter: float) -> None:
        """Lay the wall in bricks or blocks, with the shade of their joints and their own spread."""
        self.colour = _shaded(self.colour, _bond_shades(length, height, joint, scatter))

    def finished(self) -> tuple[Floats, Floats]:
        """The colours, with grain and the shadows of the relief, and the normal map's."""
        above = ndimage.uniform_filter(np.roll(self.relief, -3, axis=0), (7, 5), mode="nearest")
        shadow = 1 - (5 * (above - self.relief)).clip(0, 0.5)
        shade = shadow * (1 + _grain() * (self.roughness > 0.5))
        return _shaded(self.colour, shade), normals(0.4 * self.relief, _PIXEL)


def about(width: float, middle: float = MIDDLE) -> tuple[float, float]:
    """The left and right of something centred in the bay, or on another place."""
    return middle - width / 2, middle + width / 2


def area(across: tuple[float, float], up: tuple[float, float]) -> tuple[slice, slice]:
    """The rows and columns of a rectangle given in metres."""
    return _pixels(up), _pixels(across)


def _pixels(span: tuple[float, float]) -> slice:
    first = max(round(span[0] / _PIXEL), 0)
    return slice(first, max(round(span[1] / _PIXEL), first + 1))


def _shaded(colour: Floats, shade: Floats) -> Floats:
    return channels_last(colour.transpose(2, 0, 1) * shade)


@cache
def _bond_shades(length: float, height: float, joint: float, scatter: float) -> Floats:
    across, courses = round(WIDTH / length), round(HEIGHT / height)
    course, up = np.divmod(np.arange(PIXELS, dtype=np.int64)[:, None] * courses, PIXELS)
    unit, along = np.divmod(
        np.arange(PIXELS, dtype=np.int64) * across + course % 2 * PIXELS // 2, PIXELS
    )
    # The same in every bay, as a unit runs on into the next.
    shades = 1 + scatter * np.random.default_rng(0).standard_normal((courses, across))
    joints = (up < courses) | (along < across)
    return np.where(joints, joint, shades[course, unit % across]).astype(np.float32)


@cache
def _grain() -> Floats:
    return 0.009 * tiling_noise(PIXELS, 24, 2, 20, stretch=2)
