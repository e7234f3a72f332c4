"""How each facade's bays are painted."""

from enum import Enum, auto

import numpy as np

from .bay import HEIGHT, WHITE, WIDTH, Bay, about, area
from .pbr import srgb

_DOORS = ("#5a3a28", "#27413a", "#2b3550", "#6b2a26", "#3a3a3c")
_METAL = "#3b3e42"


class Place(Enum):
    """Where in a facade a bay is."""

    DOOR = auto()
    GROUND = auto()
    UPPER = auto()


def siding(bay: Bay, place: Place) -> None:
    """Clapboards and sash windows."""
    for y in np.arange(0, HEIGHT, HEIGHT / 16):
        bay.band((y, y + 0.02), 0.8, -0.012)
    _house_openings(bay, place)


def house_brick(bay: Bay, place: Place) -> None:
    """A brick house with white woodwork."""
    bay.courses(0.25, 0.094, 1.13, 0.05)
    _house_openings(bay, place)


def _house_openings(bay: Bay, place: Place) -> None:
    if place is Place.DOOR:
        bay.box(about(1.4), (0, 2.6), WHITE, 0.03)
        bay.door(1.05, 2.45, bay.pick(*_DOORS))
        return
    width = 1.5 if place is Place.GROUND else 1.0
    bay.box(about(width + 0.2), (0.9, 2.5), WHITE, 0.02)
    bay.window(about(width), (1.0, 2.4), (3 if place is Place.GROUND else 1, 2))


def shutters(bay: Bay, place: Place) -> None:
    """Plaster, with tall casements between louvred shutters."""
    if place is not Place.UPPER:
        bay.band((0, 0.6), 0.8, 0.02)
    if place is Place.DOOR:
        bay.box(about(1.6), (0, 2.75), 1.08, 0.03)
        bay.door(1.2, 2.55, bay.pick(*_DOORS))
        return
    bay.box(about(1.2), (0.72, 2.58), 1.1, 0.02)
    bay.window(about(1.0), (0.82, 2.48), (2, 3))
    bay.box(about(1.3), (0.72, 0.82), 1.12, 0.07)
    reach = 0.25 if bay.random.random() < 0.15 else 0.76
    for middle in about(2 * reach):
        bay.box(about(0.47, middle), (0.84, 2.48), "#8e9ca0", 0.04)
        for y in np.arange(0.92, 2.4, 0.094):
            bay.shade(about(0.33, middle), (y, y + 0.03), 0.72)


def timber(bay: Bay, place: Place) -> None:
    """Half-timbering over a stone ground floor."""
    oak = "#5d4636"
    if place is Place.UPPER:
        for x in np.linspace(0, WIDTH, 9):
            if x in (0, WIDTH) or 0.7 < x < 2.3:
                bay.box(about(0.14, x), (0, HEIGHT), oak, 0.02)
        bay.beam((0.1, 0.95), (0.7, 2.85), oak)
        bay.beam((2.9, 0.95), (2.3, 2.85), oak)
        bay.beam((0.7, 0.15), (0.1, 0.85), oak)
        bay.beam((2.3, 0.15), (2.9, 0.85), oak)
        bay.band((0, 0.16), oak, 0.04)
        bay.band((0.82, 0.95), oak, 0.02)
    else:
        bay.courses(0.6, 0.3, 0.84, 0.035)
    bay.band((2.82, HEIGHT), oak, 0.05)
    if place is Place.DOOR:
        bay.box(about(1.5), (0, 2.6), oak, 0.02)
        bay.door(1.2, 2.45, bay.pick(*_DOORS))
    else:
        bay.box(about(1.5), (0.9, 2.52), oak, 0.02)
        bay.window(about(1.25), (0.98, 2.4), (2, 3))


def earth(bay: Bay, place: Place) -> None:
    """Rammed earth with few and small openings."""
    for y in (0, 1, 2):
        bay.shade((0, WIDTH), (y, y + 0.03), 0.95)
    if place is Place.DOOR:
        bay.door(1.3, 2.5, bay.pick("#3f6f96", "#5a3a28"))
        bay.arch(about(1.3), 2.5)
    elif bay.random.random() < (0.75 if place is Place.UPPER else 0.4):
        up = (bay.random.uniform(1.1, 1.6), 2.2)
        bay.box(about(0.9), (up[0] - 0.12, 2.32), 1.14, 0.01)
        bay.window(about(0.64), up, (3, 3), "#4b382b")
    if place is Place.UPPER:
        for x in np.arange(0.375, WIDTH, 0.75):
            bay.box(about(0.1, x), (2.8, 2.9), 0.5, 0.08)


def stucco(bay: Bay, place: Place) -> None:
    """Moulded surrounds and string courses over a rusticated ground floor."""
    if place is Place.UPPER:
        bay.band((0, 0.13), 1.1, 0.05)
        bay.box(about(1.56), (0.62, 2.6), 1.12, 0.03)
        bay.box(about(1.3), (0.22, 0.55), 0.95, -0.015)
        bay.box(about(1.8), (2.64, 2.75), 1.15, 0.1)
        bay.window(about(1.22), (0.7, 2.45))
        bay.box(about(1.22), (1.95, 2.02), WHITE, -0.1)
        bay.box(about(1.66), (0.6, 0.7), 1.15, 0.08)
        return
    for y in np.arange(0.6, HEIGHT, 0.3):
        bay.band((y, y + 0.04), 0.74, -0.02)
    bay.band((0, 0.6), 0.72, 0.03)
    if place is Place.DOOR:
        bay.box(about(2.1), (0, 2.85), 1.1, 0.04)
        bay.door(1.7, 2.65, bay.pick(*_DOORS))
    else:
        bay.window(about(1.22), (0.95, 2.55), (2, 2))
        bay.box(about(1.45), (0.86, 0.95), 1.1, 0.07)


def ashlar(bay: Bay, place: Place) -> None:
    """Dressed stone, with French windows behind iron railings."""
    if place is not Place.UPPER:
        stucco(bay, place)
        return
    bay.courses(1.0, 0.375, 0.9, 0.014)
    bay.box(about(1.5), (0.1, 2.62), 1.07, 0.025)
    bay.box(about(0.24), (2.48, 2.76), 1.1, 0.07)
    bay.window(about(1.2), (0.25, 2.48), (2, 3))
    bay.band((0, 0.16), 1.08, 0.07)
    bay.railing(about(1.4), (0.2, 0.98))


def brick(bay: Bay, place: Place) -> None:
    """Brick, with stone sills and lintels."""
    stone = "#d8cfbf"
    bay.courses(0.25, 0.094, 1.12, 0.055)
    if place is not Place.UPPER:
        bay.band((0, 0.55), "#9d968a", 0.03)
        bay.band((2.84, HEIGHT), stone, 0.05)
    if place is Place.DOOR:
        bay.box(about(2.0), (0, 2.84), stone, 0.04)
        bay.door(1.5, 2.6, bay.pick(*_DOORS))
        return
    bay.window(about(1.25), (0.85, 2.45), (2, 2), "#e6e2d8")
    bay.box(about(1.5), (2.45, 2.66), stone, 0.02)
    bay.box(about(1.45), (0.75, 0.85), stone, 0.06)


def panels(bay: Bay, place: Place) -> None:
    """Rendered flats with wide windows."""
    bay.band((0, 0.03), 0.85, -0.01)
    if place is Place.DOOR:
        _glass_doors(bay)
        return
    if place is Place.GROUND:
        bay.band((0, 0.7), 0.62, 0.01)
    else:
        bay.box(about(1.9), (0.25, 0.95), 0.86, -0.02)
    bay.window(about(1.9), (0.95, 2.5), (3, 1))
    bay.box(about(2.0), (0.9, 0.95), 0.6, 0.05)


def ribbon(bay: Bay, place: Place) -> None:
    """Unbroken strips of window between concrete bands."""
    if place is not Place.UPPER:
        _lobby(bay, place)
        return
    bay.box((0, 0.02), (0, HEIGHT), 0.85)
    bay.window((0, WIDTH), (1.0, 2.55), (3, 1), "#6d7175")


def piers(bay: Bay, place: Place) -> None:
    """Stone piers that run up between pairs of windows."""
    if place is not Place.UPPER:
        _lobby(bay, place)
        return
    bay.courses(0.75, 0.5, 0.95, 0.012)
    for middle in about(1.12):
        bay.box(about(0.92, middle), (0, HEIGHT), 0.66, -0.07)
        bay.window(about(0.92, middle), (0.85, 2.6), (1, 2), "#55585a")


def glass(bay: Bay, place: Place) -> None:
    """A curtain wall."""
    if place is not Place.UPPER:
        _lobby(bay, place)
        return
    bay.glass((0, WIDTH), (0, 0.8), ("#7c8890", "#7c8890"), 0)
    bay.light[:] = 0
    for pane in ((0, 1.5), (1.5, WIDTH)):
        bay.glass(pane, (0.8, HEIGHT), ("#919fa9", "#a3b1ba"), 0)
        bay.shade(pane, (0.8, HEIGHT), bay.random.uniform(0.9, 1.06))
    for y in (0, 0.78):
        bay.band((y, y + 0.04), "#596066")
    for x in (0, 1.5, WIDTH):
        bay.box(about(0.08, x), (0, HEIGHT), "#c6cacd", 0.03)


def _lobby(bay: Bay, place: Place) -> None:
    bay.band((0, 0.3), 0.55)
    if place is Place.DOOR:
        _glass_doors(bay)
    else:
        bay.window(about(2.5), (0.3, 2.6), (2, 1), _METAL)


def _glass_doors(bay: Bay) -> None:
    bay.box(about(2.3), (0, 2.6), _METAL, -0.1)
    for middle in about(1.1):
        bay.glass(about(0.96, middle), (0.25, 2.1))
    bay.glass(about(2.1), (2.18, 2.52))
    bay.box(about(2.7), (2.6, 2.75), 1.12, 0.2)


def works(bay: Bay, place: Place) -> None:
    """Ribbed sheeting with high windows and a roller door."""
    for x in np.arange(0, WIDTH, WIDTH / 16):
        bay.box((x, x + 0.05), (0, HEIGHT), 0.88, -0.015)
    if place is Place.DOOR:
        _roller_door(bay, "#8d949b", 2.6)
    elif place is Place.UPPER:
        bay.window(about(2.4), (1.7, 2.5), (4, 1), "#84888c")
    else:
        bay.band((0, 0.6), 0.7, 0.02)


def garage(bay: Bay, place: Place) -> None:
    """Blank boards with a wide door."""
    for y in np.arange(0, HEIGHT, HEIGHT / 12):
        bay.band((y, y + 0.02), 0.82, -0.012)
    if place is not Place.UPPER:
        _roller_door(bay, WHITE, 2.55)


def _roller_door(bay: Bay, paint: str, height: float) -> None:
    bay.box(about(2.4), (0, height), paint, -0.06)
    for y in np.arange(0.4, height, 0.42):
        bay.shade(about(2.4), (y, y + 0.03), 0.75)


def arches(bay: Bay, place: Place) -> None:
    """Stone, with tall round-headed windows between buttresses."""
    bay.courses(0.5, 0.19, 0.87, 0.035)
    for x in (0, WIDTH):
        bay.relief[area(about(0.5, x), (0, HEIGHT))] = 0.09
    bay.band((0, 0.08), 1.06, 0.1)
    if place is Place.DOOR:
        bay.door(1.5, 2.2, "#4d3020")
        bay.arch(about(1.5), 2.2)
    else:
        bay.window(about(1.1), (0.7, 2.7), (3, 5), "#77736b")
        bay.arch(about(1.1), 2.7)


def shop(bay: Bay, column: int, paint: str) -> None:
    """Half of a shop front: an even column has the door, an odd one the display."""
    left, right = (0.22, WIDTH) if column % 2 == 0 else (0, WIDTH - 0.22)
    bay.box((left, right), (0, 2.88), paint, 0.03)
    inner = (left + 0.14, right - 0.1)
    bay.glass(inner, (0.5, 2.25), ("#2a2a29", "#3d464c"), -0.06)
    for x in np.arange(inner[0] + 0.15, inner[1] - 0.4, 0.42):
        goods = (
            about(bay.random.uniform(0.18, 0.34), x + 0.15),
            (0.55, bay.random.uniform(0.8, 1.6)),
        )
        bay.box(*goods, bay.pick("#6f6353", "#7d7a70", "#6b4640", "#46566a", "#57604a"))
        bay.light[area(*goods)] = 0.45
    if column % 2 == 0:
        bay.box(about(1.2), (0, 2.25), paint, -0.02)
        bay.glass(about(0.9), (0.35, 2.15))
    # Strokes of uneven width read as lettering from across the street.
    ink = "#2a2724" if srgb(paint).mean() > 0.6 else "#eadfc2"
    x, end = (1.5, WIDTH) if column % 2 == 0 else (0.04, 1.4)
    while x < end - 0.2:
        width = bay.random.uniform(0.1, 0.18)
        bay.box((x, x + width), (2.46, 2.68), ink)
        bay.light[area((x, x + width), (2.46, 2.68))] = 0.9
        notch = bay.random.uniform(2.46, 2.58)
        bay.box((x + 0.045, x + width - bay.random.choice([0, 0.04])), (notch, notch + 0.1), paint)
        x += width + bay.random.choice([0.05, 0.05, 0.05, 0.18])
