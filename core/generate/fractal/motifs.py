"""Substitution patterns: each block of a small picture becomes a copy of the whole picture.

This is an iterated function system on rectangles, applied a set number of times. It takes a small
height map and gives a large one, with streets left between the copies.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from ...city.city import STOREY_HEIGHT, Footprints
from ...errors import CitywrightError
from ...geometry.arrays import Floats, objects
from ...geometry.table import Table, column
from .tidy import whole_storeys

MOST_BLOCKS = 1024
"""In the motif itself."""
MOST_BUILDINGS = 200_000
NARROWEST_BUILDING = 7.0
"""Metres. A block whose copy would have narrower ones stays one building."""
NARROWEST_STREET = 9.0
"""Metres. A copy's streets shrink with it, down to this."""
WIDEST_TOWN_BLOCK = 130.0
"""Metres. In a smaller copy the streets close up, and the buildings stand wall to wall."""
HEREDITY = 0.75
"""The power of its block's relative height that a copy inherits. At 1, extremes compound into needles."""


@dataclass(frozen=True, eq=False)
class _Blocks(Table):
    """Upright rectangles."""

    wests: Floats = column([], float)
    souths: Floats = column(0.0, float)
    easts: Floats = column(0.0, float)
    norths: Floats = column(0.0, float)
    heights: Floats = column(0.0, float)

    @property
    def corners(self) -> Floats:
        """(N, 2, 2): south-west and north-east, each as east and north."""
        edges = np.stack([self.wests, self.souths, self.easts, self.norths], axis=1)
        return edges.reshape(-1, 2, 2)

    @property
    def widths(self) -> Floats:
        """The shorter side of each."""
        return np.minimum(self.easts - self.wests, self.norths - self.souths)


def _between(corners: Floats, heights: Floats) -> _Blocks:
    (wests, souths), (easts, norths) = corners.min(axis=1).T, corners.max(axis=1).T
    return _Blocks(wests, souths, easts, norths, heights)


def substituted(
    picture: Floats, width: float, rounds: int, random: np.random.Generator
) -> Footprints:
    """A small height map, `width` metres wide about the origin, and inside itself `rounds` deep."""
    pixels = np.array(picture.shape[::-1])
    drawn = _blocks_in(picture)
    street = _narrowest_gap(drawn)
    grown = (drawn.corners + np.array([[-street], [street]]) / 2).clip(0, pixels)
    motif, closed = (
        _between(corners / pixels, drawn.heights) for corners in (drawn.corners, grown)
    )
    growing = _between((motif.corners - 0.5) * pixels * width / pixels[0], motif.heights)
    done = _Blocks()
    for _ in range(rounds - 1):
        roomy = growing.widths * np.median(closed.widths) >= NARROWEST_BUILDING
        if len(done) + int(roomy.sum()) * len(motif) > MOST_BUILDINGS:
            break
        last = (street > 0) & (np.ptp(growing.corners, axis=1).prod(axis=1) < WIDEST_TOWN_BLOCK**2)
        terraces = _copies(closed, growing.take(roomy & last), random)
        done = _Blocks.concatenate([done, growing.take(~roomy), terraces])
        hosts = growing.take(roomy & ~last)
        growing = _copies(motif, hosts, random)
        if street:
            streets = np.ptp(hosts.corners, axis=1) * street / pixels
            growing = _set_back(
                growing, (NARROWEST_STREET - streets).repeat(len(motif), axis=0) / 2
            )
    blocks = _Blocks.concatenate([done, growing])
    return Footprints(
        # To the millimetre, so that neighbours share their walls exactly.
        shapely.box(*blocks.corners.reshape(-1, 4).round(3).T),
        whole_storeys(blocks.heights).clip(STOREY_HEIGHT),
        ids=objects(f"motif-{number}" for number in range(len(blocks))),
    )


def _blocks_in(picture: Floats) -> _Blocks:
    """The rectangles of one height, in pixels. Any other shape counts pixel by pixel."""
    found: list[tuple[int, int, int, int, float]] = []
    upright = picture[::-1]
    for height in np.unique(upright[upright > 0]):
        regions = ndimage.label(upright == height)[0]
        for number, (rows, columns) in enumerate(ndimage.find_objects(regions), 1):
            inside = regions[rows, columns] == number
            if inside.all():
                found.append((columns.start, rows.start, columns.stop, rows.stop, height))
            else:
                corner = np.array([rows.start, columns.start])
                cells = corner + np.argwhere(inside)[: MOST_BLOCKS + 1]
                found += [(east, north, east + 1, north + 1, height) for north, east in cells]
            if len(found) > MOST_BLOCKS:
                raise CitywrightError(
                    f"fractal.motif: the picture has over {MOST_BLOCKS:,} blocks; draw plain "
                    "rectangles, or use at most 32 by 32 pixels"
                )
    return _Blocks(*np.array(found, float).T)


def _narrowest_gap(blocks: _Blocks) -> float:
    """Between any two blocks; 0 if two touch, or there is only one."""
    lows, highs = blocks.corners.swapaxes(0, 1)
    gaps = np.maximum(lows[:, None] - highs, lows - highs[:, None]).max(axis=2)
    return float(gaps[gaps >= 0].min()) if len(blocks) > 1 else 0.0


def _set_back(blocks: _Blocks, metres: Floats) -> _Blocks:
    """The blocks drawn in from each side by the given east and north (N, 2), but never to nothing."""
    inset = metres.clip(0, np.ptp(blocks.corners, axis=1) / 4)
    return _between(blocks.corners + np.stack([inset, -inset], axis=1), blocks.heights)


def _copies(motif: _Blocks, hosts: _Blocks, random: np.random.Generator) -> _Blocks:
    """The motif, given in the unit square, stretched over each host under an isometry drawn by lot."""
    unit = motif.corners
    unit = np.where(random.random((len(hosts), 1, 1, 1)) < 0.5, unit, unit[..., ::-1])
    unit = np.where(random.random((len(hosts), 1, 1, 2)) < 0.5, unit, 1 - unit)
    lows, highs = hosts.corners.swapaxes(0, 1)[:, :, None, None]
    heights = motif.heights * (hosts.heights[:, None] / np.median(motif.heights)) ** HEREDITY
    return _between((lows + unit * (highs - lows)).reshape(-1, 2, 2), heights.ravel())
