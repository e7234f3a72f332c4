"""The sun or the moon, and the sky, at any hour.

The sun runs on an arc from sunrise to sunset, through the place that the settings give it in the
afternoon. As it nears the horizon, its light and the sky turn from the day's colours to the dusk's.
After sunset they pass through the blue hour to the night's, and the moon takes the sun's place.
"""

import math
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

from .settings.view import AFTERNOON, SUNRISE, SUNSET, ViewSettings

Rgb = tuple[float, ...]

SKY_HEIGHTS = (0.5, 0.53, 0.62, 0.9)
"""Of the line of sight, from straight down (0) to straight up (1): where the sky has its colours."""
_TURNS = {SUNRISE: -195.0, 9.0: -150.0, 12.0: -75.0, AFTERNOON: 0.0, SUNSET: 45.0}
"""Degrees from the afternoon's bearing, by the hour, about as on a summer's day at 45° north."""
LOWEST_SUN = 2.0
"""Degrees. Any lower, the ground gets no light at all."""
DUSK_BELOW = 0.55
"""The share of its height at noon under which the sun begins to redden."""
BLUE_HOUR, NIGHTFALL = 0.5, 1.75
"""Hours after sunset, or before sunrise, at which the sun's light is gone, and the sky's."""
OVERCAST_FROM = 0.6
"""The share of cloud above which it hides the sun."""
OVERCAST_SUN, OVERCAST_FILL = 0.08, 1.6
"""What a full cover leaves of the sun's strength, and how much brighter it makes the shade."""


@dataclass(frozen=True)
class Daylight:
    """A sun or a moon, and its sky. Colours are linear."""

    colour: Rgb
    strength: float
    sky: tuple[Rgb, ...]
    """At the `SKY_HEIGHTS`. The first, at the horizon, is also the colour of haze."""
    fill: Rgb
    """What matt surfaces get from the sky."""
    cloud: tuple[Rgb, ...]
    """Where it is lit, and in its own shade."""
    glow: Rgb
    """What is added to the sky round the sun."""
    bearing: float = 0.0
    height: float = 0.0


_DAY = Daylight(
    (1.0, 0.95, 0.87),
    4.9,
    ((0.62, 0.72, 0.84), (0.46, 0.63, 0.86), (0.24, 0.44, 0.76), (0.12, 0.27, 0.60)),
    (0.70, 0.75, 0.86),
    ((1.05, 1.02, 0.98), (0.56, 0.62, 0.73)),
    (0.35, 0.32, 0.24),
)
_DUSK = Daylight(
    (1.0, 0.50, 0.22),
    5.2,
    ((0.62, 0.42, 0.34), (0.66, 0.45, 0.36), (0.30, 0.32, 0.46), (0.09, 0.16, 0.38)),
    (0.50, 0.52, 0.62),
    ((1.0, 0.55, 0.34), (0.30, 0.24, 0.33)),
    (0.9, 0.42, 0.05),
)
_BLUE_HOUR = Daylight(
    (1.0, 0.50, 0.22),
    0.0,
    ((0.17, 0.15, 0.23), (0.17, 0.17, 0.30), (0.07, 0.12, 0.30), (0.035, 0.06, 0.19)),
    (0.22, 0.28, 0.44),
    ((0.24, 0.16, 0.23), (0.07, 0.08, 0.16)),
    (0.4, 0.14, 0.02),
)
_NIGHT = Daylight(
    (0.62, 0.74, 1.0),
    0.16,
    ((0.045, 0.048, 0.075), (0.034, 0.042, 0.078), (0.018, 0.028, 0.066), (0.010, 0.016, 0.042)),
    (0.095, 0.11, 0.16),
    ((0.055, 0.058, 0.082), (0.026, 0.030, 0.050)),
    (0.02, 0.025, 0.04),
)


def daylight(view: ViewSettings) -> Daylight:
    """The light that the settings ask for."""
    return _clouded(_under_clear_sky(view), view.clouds)


def stops_of_darkness(view: ViewSettings) -> float:
    """How many times the sky's light has halved since sunset: 0 by day."""
    return max(math.log2(sum(_DUSK.fill) / sum(_under_clear_sky(view).fill)), 0.0)


def _under_clear_sky(view: ViewSettings) -> Daylight:
    hour = view.time_of_day
    since_sun = NIGHTFALL if view.night else max(SUNRISE - hour, hour - SUNSET)
    if since_sun > BLUE_HOUR:
        share = min((since_sun - BLUE_HOUR) / (NIGHTFALL - BLUE_HOUR), 1.0)
        light = _between(replace(_BLUE_HOUR, colour=_NIGHT.colour, glow=(0, 0, 0)), _NIGHT, share)
        return replace(light, bearing=view.sun_bearing, height=view.sun_height)
    climb = _climb(hour)
    light = (
        _between(_DUSK, _BLUE_HOUR, since_sun / BLUE_HOUR)
        if since_sun > 0
        else _between(_DAY, _DUSK, max(1 - climb / DUSK_BELOW, 0.0))
    )
    return replace(
        light,
        bearing=view.sun_bearing + float(np.interp(hour, list(_TURNS), list(_TURNS.values()))),
        height=min(max(view.sun_height * (climb / _climb(AFTERNOON)), LOWEST_SUN), 90.0),
    )


def _clouded(light: Daylight, clouds: float) -> Daylight:
    grey = (OVERCAST_FILL * float(np.mean(light.fill)),) * 3
    overcast = replace(
        light,
        strength=OVERCAST_SUN * light.strength,
        fill=grey if light.strength > _NIGHT.strength else light.fill,
        sky=(light.cloud[1],) * len(SKY_HEIGHTS),
    )
    return _between(light, overcast, max((clouds - OVERCAST_FROM) / (1 - OVERCAST_FROM), 0.0))


def _climb(hour: float) -> float:
    """The sun's height as a share of that at noon."""
    return math.sin(math.pi * (hour - SUNRISE) / (SUNSET - SUNRISE))


def _between(first: Daylight, second: Daylight, share: float) -> Daylight:
    def mixed(one: Any, other: Any) -> Any:
        if isinstance(one, tuple):
            return tuple(map(mixed, one, other))
        return one + share * (other - one)

    return Daylight(*mixed(astuple(first), astuple(second)))
