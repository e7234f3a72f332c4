"""Plain blocks that stand for the rest of a town, about a district that was cut out of it.

They stand on a grid that is turned like the district's walls, take their heights and roofs from a
sample of its own, and thin out with distance.
"""

import numpy as np

from ..geometry.arrays import Bools, Complexes, Floats, Ints, as_complex, as_xy, ragged, unit
from ..geometry.mesh import Mesh

_LOWEST, _FOOT_CELL = 2.5, 30.0
"""Metres of the lowest roof, above the lowest wall in a square of so many metres."""
_PITCHES, _FILLS, _TYPICAL_HEIGHTS = (22.0, 44.0), (0.52, 0.88), (7.0, 20.0)
"""Metres between blocks and the share of that which is built, among houses and in a centre."""
_SIZES = (0.8, 1.12)
_ROWS, _STREET = (4, 2), 12.0
"""A street of so many metres follows so many blocks, each way."""
_REACH, _FULL = 55, 0.45
"""Blocks stand out to so many pitches, and begin to thin at this share of the way."""
_VACANT, _TALLEST = 0.06, 0.65
"""The share of the places that is left open, and the quantile of the heights that none passes."""
_FOUNDATION, _RISE, _FLAT = 6.0, 3.0, 0.97
_WALL_TINTS = np.array(
    [(0.58, 0.52, 0.42), (0.42, 0.41, 0.4), (0.42, 0.29, 0.23), (0.66, 0.63, 0.57)]
)
_GLAZED, _STOREY, _BAY, _GLASS = 700, 3.2, 3.4, (0.06, 0.07, 0.08)
"""So many of the nearest blocks have windows: a dark band on each storey, behind piers."""
_SILL, _LINTEL, _PIER, _PROUD = 0.3, 0.78, 0.28, 0.12
"""Shares of a storey, the share of a bay on each side of a window, and metres between the layers."""
_SQUARE = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2


class BackdropBlocks:
    """The places where blocks may stand, and the mesh of those that find room."""

    def __init__(self, sample: Mesh, box: Floats) -> None:
        """`sample` has some of the buildings, and `box` (2, 2) is about them all."""
        random, vectors = np.random.default_rng(0), sample.area_vectors()
        heights = _heights_of(sample)
        weights = vectors[:, 2].clip(0) * (heights > _LOWEST)
        self.places, self.radii = np.empty((0, 2)), np.empty(0)
        """(P, 2) from the nearest outwards, and the metres of room that each needs."""
        if not weights.any():
            return
        weights = weights.astype(float) / weights.sum(dtype=float)
        usual = heights[random.choice(len(sample), 500, p=weights)]
        pitch, fill = (
            float(np.interp(np.median(usual), _TYPICAL_HEIGHTS, it)) for it in (_PITCHES, _FILLS)
        )
        walls = as_complex(vectors)
        self._turn = np.exp(0.25j * np.angle((abs(walls) * np.exp(4j * np.angle(walls))).sum()))
        places = _grid(box, pitch, self._turn)
        away = np.linalg.norm(places - places.clip(*box), axis=1) / (_REACH * pitch)
        shares = np.interp(away, (_FULL, 1), (1 - _VACANT, 0))
        is_clear = away * _REACH > fill * _SIZES[1] / np.sqrt(2)
        kept = np.flatnonzero(is_clear & (random.random(len(places)) < shares))
        self.places = places[kept[np.argsort(away[kept], kind="stable")]]
        self._sizes = pitch * fill * random.uniform(*_SIZES, self.places.shape)
        self.radii = np.linalg.norm(self._sizes, axis=1) / 2
        roof = random.choice(len(sample), len(self.places), p=weights)
        self._heights = heights[roof].clip(max=np.quantile(usual, _TALLEST))
        self._is_pitched = vectors[roof, 2] < _FLAT * np.linalg.norm(vectors[roof], axis=1)
        self._roofs = sample.materials[roof], sample.colours[sample.triangles[roof, 0]]
        self._tints = random.choice(_WALL_TINTS, len(roof))

    def mesh(self, rows: Ints, grounds: Floats, wall_material: int) -> Mesh:
        """The blocks at some of the places, given the height of the ground at each."""
        if not len(rows):
            return Mesh()
        widths, depths = self._sizes[rows].T[..., None]
        middles, is_pitched = as_complex(self.places[rows])[:, None], self._is_pitched[rows]
        plans = middles + self._turn * (widths * _SQUARE.real + 1j * depths * _SQUARE.imag)
        tops = grounds + self._heights[rows]
        feet, eaves = _lifted(plans, grounds - _FOUNDATION), _lifted(plans, tops)
        sides = np.stack([feet, np.roll(feet, -1, 1), np.roll(eaves, -1, 1), eaves], axis=2)
        sides, tints = sides.reshape(-1, 4, 3), np.repeat(self._tints[rows], 4, axis=0)
        near = sides[: 4 * _GLAZED].copy()
        near[:, :2, 2] += _FOUNDATION
        bands, piers, wall = _windows(near)
        sides = np.concatenate([sides, piers, bands])
        tints = np.concatenate([tints, tints[wall], np.tile(_GLASS, (len(bands), 1))])
        uvs = np.stack([sides[..., 0] + sides[..., 1], sides[..., 2]], axis=-1)
        peaks = _lifted(np.broadcast_to(middles, plans.shape), tops + _RISE)
        slopes = np.stack([eaves, np.roll(eaves, -1, 1), peaks], axis=2)
        return Mesh.concatenate(
            [
                Mesh.from_faces(sides, uvs, wall_material, tints),
                self._roofed(eaves[:, None], rows, ~is_pitched),
                self._roofed(slopes, rows, is_pitched),
            ]
        )

    def _roofed(self, faces: Floats, rows: Ints, chosen: Bools) -> Mesh:
        """Of faces (blocks, faces, corners, 3), those of the chosen blocks."""
        row, faces = np.repeat(rows[chosen], faces.shape[1]), faces[chosen]
        faces = faces.reshape(-1, *faces.shape[2:])
        return Mesh.from_faces(faces, faces[..., :2], *(each[row] for each in self._roofs))


def _windows(walls: Floats) -> tuple[Floats, Floats, Ints]:
    """The bands and the piers (F, 4, 3) before upright walls, and the wall of each pier."""
    runs, rises = walls[:, 1] - walls[:, 0], walls[:, 3] - walls[:, 0]
    outwards = _PROUD * unit(np.cross(runs, rises))
    bays, storeys = (
        (np.linalg.norm(side, axis=1) / size).astype(np.int64).clip(1)
        for side, size in ((runs, _BAY), (rises, _STOREY))
    )

    def faces(wall: Ints, across: Floats, up: Floats, layer: int) -> Floats:
        """Between two shares (F, 2) of the way across each wall, and two of the way up."""
        along = across[:, [0, 1, 1, 0], None] * runs[wall, None]
        above = up[:, [0, 0, 1, 1], None] * rises[wall, None]
        return np.asarray((walls[wall, 0] + layer * outwards[wall])[:, None] + along + above)

    wall, storey = ragged(storeys)
    heights = (storey[:, None] + np.array([_SILL, _LINTEL])) / storeys[wall, None]
    bands = faces(wall, np.tile((0.0, 1.0), (len(wall), 1)), heights, 1)
    wall, bay = ragged(bays + 1)
    widths = ((bay[:, None] + np.array([-_PIER, _PIER])) / bays[wall, None]).clip(0, 1)
    return bands, faces(wall, widths, np.tile((0.0, 1.0), (len(wall), 1)), 2), wall


def _heights_of(buildings: Mesh) -> Floats:
    """Of each triangle's lowest corner, above the lowest of all near it."""
    corners = buildings.corners
    cells = as_complex(np.floor(corners[:, 0] / _FOOT_CELL))
    cell, lows = np.unique(cells, return_inverse=True)[1], corners[..., 2].min(axis=1)
    feet = np.full(len(lows), np.inf)
    np.minimum.at(feet, cell, lows)
    return np.asarray(lows - feet[cell])


def _grid(box: Floats, pitch: float, turn: complex) -> Floats:
    """Points (P, 2) in rows with streets between, as far from a box as blocks stand."""
    count = int(np.linalg.norm(box[1] - box[0]) / 2 / pitch) + _REACH
    steps = np.arange(-count, count + 1, dtype=np.int64)
    along, across = (pitch * steps + _STREET * (steps // rows) for rows in _ROWS)
    return np.asarray(box.mean(axis=0) + as_xy(turn * (along[:, None] + 1j * across).ravel()))


def _lifted(plans: Complexes, heights: Floats) -> Floats:
    return np.dstack([as_xy(plans), np.broadcast_to(heights[:, None], plans.shape)])
