"""A scene object as plain arrays. It needs numpy alone, so Blender's side stays quick."""

from dataclasses import dataclass, field, fields, replace
from pathlib import Path

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints

STREETS, FOOTPRINTS, WATER, OUTLINE, TERRAIN = (
    "streets",
    "footprints",
    "water",
    "outline",
    "terrain",
)
"""What a sketch can stand for."""
UNMOVED = 0.004
"""Metres: more than Blender's single precision loses 20 km from the origin, less than any edit."""


def _none() -> Ints:
    return np.empty(0, np.int32)


@dataclass(frozen=True, eq=False)
class Sketch:
    """Points, edges and faces in a city's metres, and what the artist has set on them.

    Every such value is 0 where nothing is set, because that is what Blender gives new geometry.
    """

    points: Floats
    """(P, 3)"""
    edges: Ints
    """(E, 2)"""
    corners: Ints = field(default_factory=_none)
    """The points of every face, one face after another."""
    first_corners: Ints = field(default_factory=_none)
    """(F,) where each face starts among the corners."""
    control: Ints = field(default_factory=_none)
    """(P,) a junction's `Control`."""
    street: Ints = field(default_factory=_none)
    """(E,) the city's street that the edge is part of, counted from 1."""
    street_class: Ints = field(default_factory=_none)
    """(E,) its `StreetClass`, counted from 1."""
    building: Ints = field(default_factory=_none)
    """(F,) the city's building that the face is part of, counted from 1."""
    height: Floats = field(default_factory=lambda: np.empty(0))
    """(F,) that building's height in metres."""

    def matches(self, other: "Sketch", *, by_faces: bool = False) -> bool:
        """Whether no edit lies between the two. `by_faces` overlooks the edges that Blender adds."""
        names = [each.name for each in fields(self)]
        if by_faces and len(self.first_corners):
            names = ["height", "building", "first_corners", "corners", "points"]
        return all(_is_close(getattr(self, name), getattr(other, name)) for name in names)

    def of_faces(self, chosen: Bools) -> "Sketch":
        """Only some of its faces. Its points and edges all stay."""
        sides = np.diff(self.first_corners, append=len(self.corners))
        if len(chosen) and not chosen.any():  # Its edges must not be taken for closed lines.
            return Sketch(self.points[:0], self.edges[:0])
        return replace(
            self,
            corners=self.corners[np.repeat(chosen, sides)],
            first_corners=np.cumsum(sides[chosen]) - sides[chosen],
            building=self.building[chosen],
            height=self.height[chosen],
        )


def _is_close(one: Floats, other: Floats) -> bool:
    return one.shape == other.shape and (
        np.array_equal(one, other) or np.allclose(one, other, rtol=0, atol=UNMOVED, equal_nan=True)
    )


def save_sketches(sketches: dict[str, Sketch], folder: Path) -> None:
    """Write sketches, each under the name of what it stands for."""
    for name, sketch in sketches.items():
        np.savez(
            folder / f"{name}.sketch.npz",
            **{each.name: getattr(sketch, each.name) for each in fields(sketch)},
        )


def load_sketches(folder: Path) -> dict[str, Sketch]:
    """The sketches in a folder."""
    sketches = {}
    for path in sorted(folder.glob("*.sketch.npz")):
        with np.load(path) as arrays:
            sketches[path.name.partition(".")[0]] = Sketch(**arrays)
    return sketches
