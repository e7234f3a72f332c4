"""Where the lamps and signals give light. Blender's own process reads this, so it loads no library."""

from typing import NamedTuple

LAMP_HEIGHT = 7.0
SIGNAL_LENSES = ((0.135, 0.0, 3.3), (0.135, 0.0, 3.0), (0.135, 0.0, 2.7), 0.11)
"""The middles of a traffic light's red, amber and green lenses, and their radius."""


class Light(NamedTuple):
    """What a lamp gives."""

    places: tuple[tuple[float, float, float], ...]
    """In the model, clear of its faces, so that a point light there is not shut in."""
    colour: tuple[float, float, float]
    """Linear."""
    lumens: float
    """Of each. Flames get far more than they gave, or a night scene would be black."""


_GASLIGHT = (1.0, 0.7, 0.36)
LIGHTS = {
    "Lamp": Light(((1.45, 0.0, LAMP_HEIGHT - 0.3),), (1.0, 0.8, 0.58), 8000),
    "PostLamp": Light(((0.4, 0.0, 4.25),), (1.0, 0.8, 0.58), 3500),
    "Lantern": Light(((0.4, 0.0, 3.55),), _GASLIGHT, 2200),
    "Candelabra": Light(((0.42, -0.68, 4.2), (0.42, 0.68, 4.2)), _GASLIGHT, 2800),
    "OilLantern": Light(((0.62, 0.0, 2.1),), (1.0, 0.52, 0.18), 900),
}
