"""Networks with junctions to control."""

import numpy as np
import shapely

from citywright.core.geometry.graph import StreetGraph


def lattice(size, block=100.0):
    """A square grid of size × size nodes about the origin."""
    places = (np.arange(size) - (size - 1) / 2) * block
    rows = [[(places[0], at), (places[-1], at)] for at in places]
    return StreetGraph(shapely.linestrings([*rows, *np.flip(rows, axis=2)])).planarised()


def star(classes, length=100.0):
    """One junction at the origin, with an arm of each class, evenly spread."""
    angles = np.linspace(0, 2 * np.pi, len(classes), endpoint=False)
    tips = length * np.column_stack([np.cos(angles), np.sin(angles)])
    return StreetGraph(shapely.linestrings(np.stack([0 * tips, tips], axis=1)), classes)
