"""A module of a facade as flat faces, before it has colours or a place.

A point is (x, y, z): metres right of the bay's middle, above the floor, and out from the wall. Faces
are convex, and run anticlockwise as seen from outside.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from .outlines import Arch, Flat, Opening

Point = tuple[float, float, float]
Polygon = Sequence[Point]

MARGIN = 0.02
"""Metres of wall that an opening leaves at the edges of its bay, so that two reveals never coincide."""
SHALLOWEST_REVEAL = 0.05
"""Metres: room for a frame in front of the glass."""
SMALLEST_OPENING = 0.2
_THINNEST, _HAIR = 1e-3, 1.3e-3


class Face(NamedTuple):
    """A polygon and the name of its paint."""

    points: Polygon
    paint: str


class PictureFace(NamedTuple):
    """A rectangle that shows a room or a word, chosen for each place where it stands."""

    points: Polygon
    subject: str


class Doorway(NamedTuple):
    """Where people or cars go in."""

    x: float
    y: float
    width: float
    is_garage: bool
    steps: str
    reach: float = 0.0
    """How far its porch stands out."""


class Moulding(NamedTuple):
    """A moulding that runs along a whole wall: its profile's (y, z), from the bottom up."""

    profile: tuple[Flat, ...]
    paint: str


@dataclass(eq=False)
class Drawing:
    """What the elements of one module have drawn."""

    width: float
    height: float
    wall: str = "wall"
    faces: list[Face] = field(default_factory=list)
    """The same on every building, and so instanced."""
    masonry: list[Face] = field(default_factory=list)
    """Parts of the wall, which take each building's own colour and keep their texture to scale."""
    silhouette: list[Polygon] = field(default_factory=list)
    """A few faces for what stands far out. They show the baked texture, at middle detail."""
    openings: list[Opening] = field(default_factory=list)
    panes: list[PictureFace] = field(default_factory=list)
    signs: list[PictureFace] = field(default_factory=list)
    doorways: list[Doorway] = field(default_factory=list)
    bands: list[Moulding] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.extent = (-self.width / 2, self.width / 2, 0.0, self.height)
        """Left, right, bottom and top of its piece of wall."""

    @contextmanager
    def set_off(self, steps: int) -> Iterator[None]:
        """Move what is drawn in the block by a hair, so that two elements never share a plane.

        A renderer that traces rays shows black where faces coincide, and an engine flickers.
        """
        firsts = len(self.faces), len(self.masonry)
        yield
        hair = steps * _HAIR
        for faces, first in zip((self.faces, self.masonry), firsts, strict=True):
            faces[first:] = [
                # What lies in the wall's own plane stays there, or there would be a crack.
                Face(
                    [(x + hair / 2, y + hair / 2, z + hair * (z > 0)) for x, y, z in points], paint
                )
                for points, paint in faces[first:]
            ]

    def face(self, points: Polygon, paint: str) -> None:
        """Add a polygon."""
        if paint == "wall":
            self.masonry.append(Face(points, self.wall))
        else:
            self.faces.append(Face(points, paint))

    def sheet(self, points: Polygon, paint: str) -> None:
        """Add a polygon that shows from both sides."""
        self.face(points, paint)
        # A renderer that traces rays shades two faces in one place black.
        first, second, third = np.array(points[:3])
        normal = np.cross(second - first, third - first)
        x, y, z = (-0.004 * normal / max(np.linalg.norm(normal), 1e-12)).tolist()
        self.face([(px + x, py + y, pz + z) for px, py, pz in points[::-1]], paint)

    def box(self, xs: Flat, ys: Flat, zs: Flat, paint: str, sides: str = "flrtb") -> None:
        """Add some of a box's sides: front, left, right, top, bottom, and `k` for its back."""
        for points in box_sides(xs, ys, zs, sides):
            self.face(points, paint)

    def plate(self, xs: Flat, ys: Flat, z: float, paint: str) -> None:
        """Add a rectangle that faces outwards."""
        self.box(xs, ys, (z - 1, z), paint, "f")

    def beam(self, start: Flat, end: Flat, width: float, zs: Flat, paint: str) -> None:
        """Add a timber between two points of the wall: its face and its two long sides."""
        left, right = _edges_of(start, end, width)
        self.face(at_depth([*right, *left[::-1]], zs[1]), paint)
        self.sides(right, zs, paint)
        self.sides(left[::-1], zs, paint)

    def bar(self, start: Flat, end: Flat, width: float, zs: Flat, paint: str) -> None:
        """Add a thin bar as two faces that meet in a ridge, which is enough to catch the light."""
        left, right = (at_depth(edge, zs[0]) for edge in _edges_of(start, end, width))
        ridge = at_depth([start, end], zs[1])
        self.face([*right, *ridge[::-1]], paint)
        self.face([*ridge, *left[::-1]], paint)

    def sides(self, line: Sequence[Flat], zs: Flat, paint: str) -> None:
        """Add a line drawn out between two depths. It faces to the right of its run."""
        for start, end in pairwise(line):
            self.face([*at_depth([start, end], zs[0]), *at_depth([end, start], zs[1])], paint)

    def strip(self, outer: Sequence[Flat], inner: Sequence[Flat], zs: Flat, paint: str) -> None:
        """Add the faces between two anticlockwise lines of as many points, each at its depth."""
        lines = at_depth(outer, zs[0]), at_depth(inner, zs[1])
        for near, far in zip(*map(pairwise, lines), strict=True):
            self.face([*near, *far[::-1]], paint)

    def cut(
        self, x: float, y: float, width: float, height: float, reveal: float, arch: Arch
    ) -> Opening:
        """Open the wall, and line the reveal. An opening is cut down and moved to fit its bay."""
        half, ceiling = self.width / 2 - MARGIN, self.height - MARGIN
        width = min(max(width or math.inf, SMALLEST_OPENING), 2 * half)
        x = min(max(x, width / 2 - half), half - width / 2)
        y = min(max(y, MARGIN), ceiling - SMALLEST_OPENING)
        top = min(y + max(height or math.inf, SMALLEST_OPENING), ceiling)
        reveal = max(reveal, SHALLOWEST_REVEAL)
        opening = Opening(x - width / 2, x + width / 2, y, top, reveal, arch)
        self.openings.append(opening)
        lining = "reveal" if self.wall == "wall" else self.wall
        self.sides(opening.jambs_and_head()[::-1], (-reveal, 0), lining)
        self.sides(opening.ring()[:-3:-1], (-reveal, 0), "trim")
        return opening

    def spans_between(self, low: float, high: float, clearance: float = 0.0) -> list[Flat]:
        """The stretches across the bay that no opening interrupts between two heights."""
        spans, start = [], -self.width / 2
        for opening in sorted(self.openings, key=lambda each: each.left):
            if opening.bottom < high and opening.top > low:
                spans.append((start, opening.left - clearance))
                start = max(start, opening.right + clearance)
        return [span for span in (*spans, (start, self.width / 2)) if span[1] - span[0] > MARGIN]

    def wall_faces(self) -> list[Face]:
        """The wall itself, round its openings."""
        left, right, bottom, top = self.extent
        if not self.openings:
            return [Face(rectangle((left, right), (bottom, top), 0), self.wall)]
        holes = shapely.union_all([shapely.Polygon(each.ring()) for each in self.openings])
        wall = shapely.orient_polygons(
            shapely.constrained_delaunay_triangles(shapely.box(left, bottom, right, top) - holes)
        )
        corners = shapely.get_coordinates(wall).reshape(-1, 4, 2)[:, :3]
        return [Face(at_depth(each, 0), self.wall) for each in corners.tolist()]

    def attach(self, facet: Drawing, start: Flat, end: Flat, y: float) -> None:
        """Stand another drawing, with its wall, between two points (x, z) of the plan."""
        middle = complex(*start) / 2 + complex(*end) / 2
        along = (complex(*end) - complex(*start)) / facet.width

        def placed(points: Polygon) -> Polygon:
            plan = [middle + along * complex(px, pz) for px, _, pz in points]
            return [
                (at.real, y + point[1], at.imag) for at, point in zip(plan, points, strict=True)
            ]

        facet.masonry += facet.wall_faces()
        facet.transform(placed)
        self.faces += facet.faces
        self.masonry += facet.masonry
        self.panes += facet.panes

    def mirror(self) -> None:
        """Swap left and right."""
        self.transform(lambda points: [(-x, y, z) for x, y, z in (*points[1::-1], *points[:1:-1])])
        self.openings = [it._replace(left=-it.right, right=-it.left) for it in self.openings]
        self.doorways = [it._replace(x=-it.x) for it in self.doorways]

    def transform(self, change: Callable[[Polygon], Polygon]) -> None:
        """Change every polygon but those of the wall itself."""
        self.faces = [Face(change(points), paint) for points, paint in self.faces]
        self.masonry = [Face(change(points), paint) for points, paint in self.masonry]
        self.panes = [PictureFace(change(points), subject) for points, subject in self.panes]
        self.signs = [PictureFace(change(points), subject) for points, subject in self.signs]
        self.silhouette = [change(points) for points in self.silhouette]

    def crop(self, margin: float) -> None:
        """Keep only as much wall as lies behind the elements, and a margin."""
        if points := [point for face in self.faces for point in face.points]:
            (left, bottom, _), (right, top, _) = (
                np.min(points, 0).tolist(),
                np.max(points, 0).tolist(),
            )
            self.extent = (left - margin, right + margin, bottom - margin, top + margin)


def at_depth(line: Sequence[Flat], z: float) -> list[Point]:
    """Points of the wall, moved out from it."""
    return [(x, y, z) for x, y in line]


def about(middle: float, width: float) -> Flat:
    """The two ends of a stretch."""
    return middle - width / 2, middle + width / 2


def divided(span: Flat, parts: int) -> list[float]:
    """The ends of a stretch, and the points between that part it evenly."""
    return [span[0] + (span[1] - span[0]) * part / parts for part in range(parts + 1)]


def rectangle(xs: Flat, ys: Flat, z: float) -> list[Point]:
    """Facing outwards, from its lower left corner."""
    return [(xs[0], ys[0], z), (xs[1], ys[0], z), (xs[1], ys[1], z), (xs[0], ys[1], z)]


_BOX_SIDES = {
    "f": ((0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)),
    "k": ((1, 0, 0), (0, 0, 0), (0, 1, 0), (1, 1, 0)),
    "l": ((0, 0, 0), (0, 0, 1), (0, 1, 1), (0, 1, 0)),
    "r": ((1, 0, 1), (1, 0, 0), (1, 1, 0), (1, 1, 1)),
    "t": ((0, 1, 1), (1, 1, 1), (1, 1, 0), (0, 1, 0)),
    "b": ((0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)),
}


def box_sides(xs: Flat, ys: Flat, zs: Flat, sides: str) -> list[Polygon]:
    """The sides that `Drawing.box` names. A box with no thickness has none."""
    if min(xs[1] - xs[0], ys[1] - ys[0], zs[1] - zs[0]) < _THINNEST:
        return []
    return [[(xs[x], ys[y], zs[z]) for x, y, z in _BOX_SIDES[side]] for side in sides]


def _edges_of(start: Flat, end: Flat, width: float) -> tuple[list[Flat], list[Flat]]:
    """The left and the right edge of a stripe."""
    run, rise = end[0] - start[0], end[1] - start[1]
    scale = width / 2 / max(math.hypot(run, rise), _THINNEST)
    left, right = (
        [(x - side * rise * scale, y + side * run * scale) for x, y in (start, end)]
        for side in (1, -1)
    )
    return left, right
