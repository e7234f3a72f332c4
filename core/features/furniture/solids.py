"""Small solids to build props from."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, unit
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from ..materials.pbr import linear
from ..materials.surfaces import SWATCHES

Point = tuple[float, float, float]

FOOT = -0.4
"""Metres. Everything reaches below its origin, so as not to hang in the air on a slope."""
IRON, STEEL, WOOD, WHITE_PAINT = "#2f3335", "#8d9295", "#7a5a3a", "#e6e6e0"
STONE, DARK_STONE = "#9c978c", "#66645f"


def painted(corners: ArrayLike, colour: str, swatch: str = "paint") -> Mesh:
    """Convex faces (F, K, 3) in one colour. Any swatch but `paint` shines at night."""
    faces = np.asarray(corners, float)
    # Each face is spread over the middle of the swatch, as engines dislike UVs with no area.
    angles = np.linspace(0, 2 * np.pi, faces.shape[1], endpoint=False)
    middle = (list(SWATCHES).index(swatch) + 0.5, 0.5)
    uvs = middle + 0.2 * np.column_stack([np.cos(angles), np.sin(angles)])
    return Mesh.from_faces(faces, np.tile(uvs, (len(faces), 1, 1)), Material.PROPS, linear(colour))


def loft(rings: ArrayLike) -> Floats:
    """The quads between rings (R, K, 3) that run anticlockwise as seen from the last."""
    points = np.asarray(rings, float)
    onward = np.roll(points, -1, axis=1)
    quads: Floats = np.stack([points[:-1], onward[:-1], onward[1:], points[1:]], 2)
    return quads.reshape(-1, 4, 3)


def tube(path: Sequence[tuple[float, float, float]], radii: ArrayLike, sides: int) -> Floats:
    """The quads of an open pipe along a path that never runs due north."""
    points = np.array(path, float)
    ahead = unit(np.gradient(points, axis=0))
    right = unit(np.cross((0.0, 1.0, 0.0), ahead))
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None, None]
    spokes = np.cos(angles) * right + np.sin(angles) * np.cross(ahead, right)
    return loft((points + spokes * np.reshape(radii, (-1, 1))).transpose(1, 0, 2))


def level_ring(back: float, front: float, half_width: float, height: float) -> Floats:
    """A level rectangle (4, 3) about the X axis."""
    corners = (back, -half_width), (front, -half_width), (front, half_width), (back, half_width)
    return np.array([(x, y, height) for x, y in corners])


def block(centre: tuple[float, float, float], size: tuple[float, float, float]) -> Floats:
    """The six quads of a box: its sides, its top and, last, its bottom."""
    low, high = (level_ring(-0.5, 0.5, 0.5, height) for height in (-0.5, 0.5))
    return np.asarray(np.concatenate([loft([low, high]), [high, low[::-1]]]) * size + centre)


def disc(centre: tuple[float, float, float], radius: float, sides: int) -> Floats:
    """A regular polygon (1, K, 3) that faces +X, with a corner at the bottom."""
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    spokes = np.column_stack([0 * angles, np.sin(angles), -np.cos(angles)])
    return np.asarray(centre + radius * spokes)[None]


def turned_round(mesh: Mesh) -> Mesh:
    """The mesh facing the other way."""
    return replace(mesh, triangles=mesh.triangles[:, ::-1])


def boxes(colour: str, *measures: tuple[Point, Point]) -> Mesh:
    """Blocks of one colour, each given by its centre and its size."""
    return painted(np.concatenate([block(*box) for box in measures]), colour)


def legs(colour: str, places: Iterable[tuple[float, float]], top: float, side: float) -> Mesh:
    """Square posts from the `FOOT` up."""
    sides = [block((x, y, (top + FOOT) / 2), (side, side, top - FOOT))[:5] for x, y in places]
    return painted(np.concatenate(sides), colour)


def lathed(colour: str, sides: int, *profile: tuple[float, float], swatch: str = "paint") -> Mesh:
    """A solid of revolution through radii and heights, from the bottom up and from the outside in."""
    angles = (np.arange(sides) + 0.5) * 2 * np.pi / sides
    rings = [
        np.column_stack([radius * np.cos(angles), radius * np.sin(angles), 0 * angles + height])
        for radius, height in profile
    ]
    return painted(loft(rings), colour, swatch)


def rod(colour: str, radius: float, *path: tuple[float, float], sides: int = 4) -> Mesh:
    """A bent bar with closed ends, through points given by X and Z."""
    quads = tube([(x, 0, z) for x, z in path], radius, sides)
    ends = [quads[:sides, 0][::-1], quads[-sides:, 3]]
    return Mesh.concatenate([painted(quads, colour), painted(ends, colour)])


def rotated(mesh: Mesh, degrees: float, axis: int = 2) -> Mesh:
    """The mesh turned anticlockwise about X (0), Y (1) or Z (2)."""
    first, second, vertices = (axis + 1) % 3, (axis + 2) % 3, mesh.vertices.copy()
    turned = (vertices[:, first] + 1j * vertices[:, second]) * np.exp(1j * np.radians(degrees))
    vertices[:, first], vertices[:, second] = turned.real, turned.imag
    return replace(mesh, vertices=vertices)


def around(count: int, *parts: Mesh, start: float = 0.0) -> Mesh:
    """The parts so many times, evenly about Z."""
    whole = Mesh.concatenate(parts)
    return Mesh.concatenate(rotated(whole, start + 360 * turn / count) for turn in range(count))


def abreast(offsets: Iterable[float], *parts: Mesh) -> Mesh:
    """The parts at each of some places along Y."""
    whole = Mesh.concatenate(parts)
    return Mesh.concatenate(whole.moved((0, y, 0)) for y in offsets)
