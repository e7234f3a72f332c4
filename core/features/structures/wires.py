"""The wires of power lines, which sag from one pylon or pole to the next."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Floats, Geometries, Objects, left_of
from ...geometry.mesh import NO_OWNER, Mesh
from ...geometry.shapes import lines_between, lines_of
from ...geometry.table import column
from ..buildings.faces import surface
from ..buildings.lattices import ARMS
from ..buildings.struts import struts
from ..fixtures.shape_table import ShapeTable
from ..materials.catalogue import Material
from ..materials.pbr import linear

SAG, STEPS = 0.025, 6
"""The dip as a share of the span, and the straight pieces that draw it."""
_THICKNESS = 0.06
"""Metres: more than life, or a wire would vanish between pixels."""
_AT_CARRIER = 1.0
_COLOUR = linear("#3c3e40")


@dataclass(frozen=True, eq=False)
class Spans(ShapeTable):
    """A straight line in plan for each wire, and the heights of its ends."""

    starts: Floats = column(0.0, float)
    ends: Floats = column(0.0, float)


def spans_of(
    lines: Geometries, feet: Floats, forms: Objects, heights: Floats, turns: Floats
) -> Spans:
    """The wires between the carriers, on feet (N, 3), that follow one another along power lines."""
    points, line = shapely.get_coordinates(lines_of(lines)[0], return_index=True)
    if not len(points) or not len(feet):
        return Spans()
    distances, carrier = KDTree(feet[:, :2]).query(points)
    line, carrier = line[distances < _AT_CARRIER], carrier[distances < _AT_CARRIER]
    follows = (np.diff(line) == 0) & (np.diff(carrier) != 0)
    pairs = np.unique(np.sort(np.column_stack([carrier[:-1], carrier[1:]])[follows]), axis=0)
    sideways = left_of(np.column_stack([np.cos(turns), np.sin(turns)]))

    def tips(row: int, left: Floats) -> list[Floats]:
        aside = np.append(sideways[row], 0) * np.sign(sideways[row] @ left)
        return [
            feet[row] + side * reach * aside + (0, 0, share * heights[row])
            for share, reach in ARMS[forms[row]]
            for side in (-1, 1)
        ]

    wires = [
        wire
        for first, second in pairs.tolist()
        for left in left_of(feet[[second], :2] - feet[[first], :2])
        for wire in zip(tips(first, left), tips(second, left), strict=False)
    ]
    starts, ends = np.reshape(wires, (-1, 2, 3)).transpose(1, 0, 2)
    return Spans(lines_between(starts[:, :2], ends[:, :2]), starts[:, 2], ends[:, 2])


def mesh_wires(spans: Spans) -> Mesh:
    """Each as a parabola."""
    plan = shapely.get_coordinates(spans.shapes).reshape(-1, 2, 2)
    ends = np.dstack([plan, np.column_stack([spans.starts, spans.ends])])
    shares = np.linspace(0, 1, STEPS + 1)
    points = ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * shares[:, None]
    points[..., 2] -= 4 * SAG * shapely.length(spans.shapes)[:, None] * shares * (1 - shares)
    bars = struts(points[:, :-1], points[:, 1:], _THICKNESS, 3)
    return surface(bars, Material.WALL, _COLOUR, np.array(NO_OWNER))
