"""The classes of street, and the controls of a junction."""

from enum import IntEnum

import numpy as np

USUAL_WIDTHS = np.array([2.5, 6.0, 11.0, 17.0, 26.0, 24.0])
"""Metres across a street of each class, pavements included, where nothing says otherwise."""


class StreetClass(IntEnum):
    """From least to greatest. Files hold the names in lower case."""

    PATH = 0
    LANE = 1
    STREET = 2
    AVENUE = 3
    BOULEVARD = 4
    MOTORWAY = 5


class Control(IntEnum):
    """Who goes first at a junction. Files hold the names in lower case."""

    UNCONTROLLED = 0
    YIELD = 1
    SIGNALS = 2
    ROUNDABOUT = 3


class SectionKind(IntEnum):
    """What a street's cross-section has, whatever its class would. Files hold the names in lower case."""

    USUAL = 0
    PLAIN = 1
    """Lanes and pavements alone."""
    PARKING = 2
    MEDIAN = 3
    VERGES = 4
