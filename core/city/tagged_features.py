"""The table of all that a city has beside its buildings and streets: points, lines and areas."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from ..errors import CitywrightError
from ..geometry.arrays import Bools, Geometries, Objects, mask_of
from ..geometry.table import Table, column

POINT, LINE, AREA = range(3)
KINDS = {
    "rail": (LINE,),
    "barrier": (LINE,),
    "tree": (POINT,),
    "furniture": (POINT,),
    "land": (POINT, LINE, AREA),
    "structure": (POINT, LINE, AREA),
}
"""Each kind, and the dimensions that its shapes may have. Tags tell the rest."""
_SHAPE_NAMES = ("Point", "LineString", "Polygon")


@dataclass(frozen=True, eq=False)
class TaggedFeatures(Table):
    """Railways, walls, trees, benches, woods, piers: a new sort of thing is new tags, not a new field."""

    shapes: Geometries = column([], object)
    kinds: Objects = column("", object)
    """Keys of `KINDS`."""
    tags: Objects = column({}, object)
    """A dict of text for each, with OpenStreetMap's keys: `railway`, `natural`, `landuse`..."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self) and not (fits := have_fitting_shapes(self.kinds, self.shapes)).all():
            row = int(np.argmin(fits))
            raise CitywrightError(f"feature {row + 1}: {misfit(self.kinds[row], self.shapes[row])}")

    def of_kind(self, kind: str) -> Self:
        """The rows of one kind."""
        return self.take(self.kinds == kind)

    def tagged(self, key: str, *values: str) -> Self:
        """The rows that have one of the values under a key."""
        return self.take(np.array([tags.get(key) in values for tags in self.tags], bool))

    def in_pieces(self) -> Self:
        """A row for each single point, line or polygon."""
        pieces, rows = shapely.get_parts(self.shapes, return_index=True)
        real = ~shapely.is_empty(pieces)
        return self.take(rows[real]).with_columns(shapes=pieces[real])

    def cropped(self, window: shapely.Polygon) -> Self:
        """What lies in the window, cut at its edge."""
        shapes = np.array(self.shapes)
        crossing = ~shapely.covers(window, shapes)
        shapes[crossing] = shapely.intersection(shapes[crossing], window)
        whole = np.flatnonzero(~crossing)
        pieces, rows = shapely.get_parts(shapes[crossing], return_index=True)
        rows = np.flatnonzero(crossing)[rows]
        # A shape that only touches the edge leaves a piece of a lower dimension.
        real = shapely.get_dimensions(pieces) == shapely.get_dimensions(self.shapes[rows])
        real &= ~shapely.is_empty(pieces)
        rows, shapes = np.append(whole, rows[real]), np.append(shapes[whole], pieces[real])
        order = np.argsort(rows, kind="stable")
        return self.take(rows[order]).with_columns(shapes=shapes[order])

    def touching(self, outlines: Geometries) -> Bools:
        """Which rows meet any of the outlines."""
        return mask_of(shapely.STRtree(outlines).query(self.shapes, "intersects")[0], len(self))


def have_fitting_shapes(kinds: Objects, shapes: Geometries) -> Bools:
    """Which rows are of a known kind, with a shape that it may have."""
    dimensions, fits = shapely.get_dimensions(shapes), np.zeros(len(shapes), bool)
    for kind, allowed in KINDS.items():
        fits |= (kinds == kind) & np.isin(dimensions, allowed)
    is_mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    return np.asarray(fits & ~is_mixed & ~shapely.is_empty(shapes))


def misfit(kind: str, shape: shapely.Geometry | None) -> str:
    """Why a shape cannot be of a kind, and the mend."""
    if kind not in KINDS:
        return f"there is no kind {kind!r}; use one of {', '.join(KINDS)}"
    found = "empty" if shape is None or shape.is_empty else f"a {shape.geom_type}"
    allowed = " or ".join(_SHAPE_NAMES[each] for each in KINDS[kind])
    return f"its kind is {kind}, but its shape is {found}; make it a {allowed}, or change its kind"
