"""The sun and the sky at an hour of the day, or at night.

The sun runs on an arc from sunrise to sunset, through the place that the settings give it in the
afternoon. As it nears the horizon, its light and the sky turn from the day's colours to the dusk's.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from .settings.view import AFTERNOON, SUNRISE, SUNSET, ViewSettings

Rgb = tuple[float, ...]

SKY_HEIGHTS = (0.3, 0.5, 0.56, 0.8)
"""Of the line of sight, from straight down (0) to straight up (1): where the sky has its colours."""
_TURNS = {SUNRISE: -195.0, 9.0: -150.0, 12.0: -75.0, AFTERNOON: 0.0, SUNSET: 45.0}
"""Degrees from the afternoon's bearing, by the hour, about as on a summer's day at 45° north."""
LOWEST_SUN = 2.0
"""Degrees. Any lower, the ground gets no light at all."""
DUSK_BELOW = 0.55
"""The share of its height at noon under which the sun begins to redden."""


@dataclass(frozen=True)
class Daylight:
    """A sun or a moon, and its sky. Colours are linear."""

    colour: Rgb
    strength: float
    sky: tuple[Rgb, ...]
    """At the `SKY_HEIGHTS`."""
    fill: Rgb
    """What matt surfaces get from the sky."""
    bearing: float = 0.0
    height: float = 0.0


_DAY = Daylight(
    (1.0, 0.92, 0.79),
    4.4,
    ((0.52, 0.57, 0.62), (0.75, 0.86, 1.0), (0.38, 0.62, 1.05), (0.14, 0.34, 0.9)),
    (0.62, 0.70, 0.86),
)
_DUSK = Daylight(
    (1.0, 0.42, 0.16),
    3.4,
    ((0.16, 0.13, 0.16), (1.0, 0.48, 0.22), (0.48, 0.34, 0.42), (0.08, 0.13, 0.36)),
    (0.30, 0.28, 0.40),
)
_NIGHT = Daylight(
    (0.55, 0.68, 1.0),
    0.4,
    ((0.008, 0.011, 0.022), (0.10, 0.09, 0.14), (0.035, 0.055, 0.13), (0.02, 0.035, 0.09)),
    (0.07, 0.10, 0.2),
)


def daylight(view: ViewSettings) -> Daylight:
    """The light that the settings ask for."""
    if view.night:
        return replace(_NIGHT, bearing=view.sun_bearing, height=view.sun_height)
    climb = _climb(view.time_of_day)
    dusk = max(1 - climb / DUSK_BELOW, 0.0)
    turn = float(np.interp(view.time_of_day, list(_TURNS), list(_TURNS.values())))
    return Daylight(
        _mixed(_DAY.colour, _DUSK.colour, dusk),
        _DAY.strength + dusk * (_DUSK.strength - _DAY.strength),
        tuple(_mixed(*pair, dusk) for pair in zip(_DAY.sky, _DUSK.sky, strict=True)),
        _mixed(_DAY.fill, _DUSK.fill, dusk),
        view.sun_bearing + turn,
        min(max(view.sun_height * (climb / _climb(AFTERNOON)), LOWEST_SUN), 90.0),
    )


def _climb(hour: float) -> float:
    """The sun's height as a share of that at noon."""
    return math.sin(math.pi * (hour - SUNRISE) / (SUNSET - SUNRISE))


def _mixed(first: Rgb, second: Rgb, share: float) -> Rgb:
    return tuple(one + share * (other - one) for one, other in zip(first, second, strict=True))
