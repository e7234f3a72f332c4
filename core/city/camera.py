"""A camera as plain data."""

from dataclasses import dataclass, field

EYE_HEIGHT = 1.8
AERIAL_LENS, STREET_LENS = 50.0, 24.0
"""Millimetres, on film 36 wide."""


@dataclass(frozen=True)
class Viewpoint:
    """A camera, in the city's metres."""

    eye: list[float]
    direction: list[float]
    reach: float
    """Metres within which the whole city lies."""
    lens: float = AERIAL_LENS
    plan_width: float = 0.0
    """Metres across the longer side of a view without perspective; 0 for one with."""
    on_street: bool = False
    """The eye's height is above the road, wherever that turns out to lie."""
    open_sky: float = 1.0
    """The share of the sky's light that the buildings let down to the street in view."""
    other_places: list[list[float]] = field(default_factory=list)
    """On a street, where to stand if something is in the way: east, north, and the direction's two."""
