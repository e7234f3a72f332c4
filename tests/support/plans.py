"""Plans whose streets are known by construction."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import affinity

from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.generate.streets.extract_streets import extract_streets
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetGraph
from citywright.core.progress import silent

BLOCK, STREET = 60.0, 16.0
PITCH = BLOCK + STREET


def gridiron(columns, rows, *, without=(), turn=0.0, shift=(0.0, 0.0)):
    """Square blocks of six houses. Street k runs along k * PITCH, before the plan is turned."""
    corners = [
        (STREET / 2 + column * PITCH + 20 * across, STREET / 2 + row * PITCH + 30 * up)
        for column, row, across, up in np.ndindex(columns, rows, 3, 2)
        if (column, row) not in without
    ]
    houses = (affinity.rotate(shapely.box(x, y, x + 20, y + 30), turn, (0, 0)) for x, y in corners)
    return objects(affinity.translate(house, *shift) for house in houses)


def inferred(outlines, water=(), city=None, **changes):
    """The city that the stage makes of these outlines, with the given `streets` settings.

    A `city` gives what else there is, such as terrain.
    """
    settings = Settings().updated({f"streets.{name}": value for name, value in changes.items()})
    city = replace(city or City(), buildings=Footprints(outlines), water=objects(water))
    return extract_streets(city, settings, silent)


def lattice(size, spacing=100.0):
    """A square grid of streets, `size` nodes to a side."""
    steps = [((i, j), (i + 1, j)) for i, j in np.ndindex(size - 1, size)]
    tips = spacing * np.array(steps, float)
    return StreetGraph(shapely.linestrings(np.concatenate([tips, tips[..., ::-1]])))


def assert_sound(streets, outlines):
    """One planar network that touches no building, and whose axes are steady and fit."""
    assert len(np.unique(streets.components())) == 1
    assert len(streets.planarised()) == len(streets)
    gaps = shapely.STRtree(outlines).query_nearest(
        streets.lines, return_distance=True, all_matches=False
    )[1]
    assert gaps.min() > 0
    assert (streets.widths <= np.maximum(2 * gaps, 2) + 1e-6).all()
    kinds = np.unique(np.column_stack([streets.axes, streets.classes, streets.widths]), axis=0)
    assert len(kinds) == len(np.unique(streets.axes))
