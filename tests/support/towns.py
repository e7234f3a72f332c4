"""Small street networks with known answers, and what must hold of any town."""

import numpy as np
import shapely

from citywright.core.city.settings import Settings
from citywright.core.geometry.graph import StreetGraph


def network(*lines, **columns):
    """Streets from lists of points, split where they cross."""
    lines = np.array([shapely.LineString(line) for line in lines])
    return StreetGraph(lines, **columns).planarised()


def grid(size, step=100.0):
    """`size` by `size` junctions, from the origin to the north-east."""
    places, far = np.arange(size) * step, (size - 1) * step
    return network(*[[(x, 0), (x, far)] for x in places], *[[(0, y), (far, y)] for y in places])


def growing(seed=0, **changes):
    """Settings for morphogenesis. A name without `__` for its dot is in that section."""
    keys = {
        name.replace("__", ".") if "__" in name else f"morphogenesis.{name}": value
        for name, value in changes.items()
    }
    return Settings(seed=seed).updated({"streets.method": "morphogenesis"} | keys)


def worst_overlap(shapes, others=None):
    """The greatest area that one of the shapes shares with another, or with one of `others`."""
    against = shapes if others is None else others
    first, second = shapely.STRtree(against).query(shapes, "intersects")
    areas = shapely.area(shapely.intersection(shapes[first], against[second]))
    return areas[(first != second) | (others is not None)].max(initial=0)


def paved(streets):
    return shapely.buffer(streets.lines, streets.widths / 2)[streets.levels >= 0]


def assert_planar_and_connected(streets):
    assert shapely.multilinestrings(streets.lines).is_simple
    assert len(set(streets.components())) == 1


def assert_soundly_built(city):
    outlines = city.buildings.outlines
    assert shapely.is_valid(outlines).all()
    assert len(set(city.buildings.ids)) == len(outlines)
    assert (city.buildings.heights > 2).all()
    for others in (None, paved(city.streets), city.water, city.parks):
        # Corners are rounded to a millimetre, and a party wall can be 20 m long.
        assert worst_overlap(outlines, others) < 0.02
