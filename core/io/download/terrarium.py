"""Heights about a box, from Terrarium tiles."""

import io
import math
from itertools import product

import numpy as np
from PIL import Image
from scipy import ndimage

from ...city.georeference import Georeference
from ...city.places import Box
from ...errors import CitywrightError
from ...geometry.arrays import Floats
from ...geometry.raster import Grid, Raster
from ...progress import Progress
from ..rasters.encodings import EQUATOR, is_on_earth, terrarium
from ..rasters.mosaic import filled
from .fetching import FailedAttemptError, Question, RefusedError, Service, answer

SERVICE = Service("terrain", "the terrain server", spacing=0.0, patience=30.0, most_bytes=5_000_000)
_FINEST_ZOOM = 15
_SIDE = 256
"""Pixels. Larger tiles are scaled to this."""
_PIXEL = 12.0
"""Metres. The data is seldom finer, and a town needs about four tiles."""
_MEND = "try again later, or build on level ground with terrain.download=false"


def download_heights(box: Box, grid: Grid, origin: Georeference, progress: Progress) -> Raster:
    """Metres on a city's grid, sea bed and roofs included. Past the box's tiles the land is level."""
    zoom, first, heights = stitched_tiles(box, progress)
    degrees = origin.to_degrees(grid.to_metres(np.indices(grid.shape).reshape(2, -1).T))
    degrees[:, 0] = (degrees[:, 0] - box[0] + 180) % 360 - 180 + box[0]
    pixels = (_in_tiles(degrees, zoom) - first) * _SIDE - 0.5
    values = ndimage.map_coordinates(heights, pixels.T, order=1, mode="nearest")
    return Raster(values.reshape(grid.shape), grid)


def stitched_tiles(box: Box, progress: Progress) -> tuple[int, tuple[int, int], Floats]:
    """The zoom, the first tile's row and column, and the heights of all the tiles over a box."""
    west, south, east, north = box
    around = EQUATOR * math.cos(math.radians((south + north) / 2))
    zoom = min(round(math.log2(around / _SIDE / _PIXEL)), _FINEST_ZOOM)
    corners = np.floor(_in_tiles(np.array([(west, north), (east, south)]), zoom)).astype(np.int64)
    (top, left), (bottom, right) = corners.tolist()
    top, bottom = max(top, 0), min(bottom, 2**zoom - 1)
    places = list(product(range(top, bottom + 1), range(left, right + 1)))
    tiles = [
        _tile(zoom, column % 2**zoom, row, progress, number / len(places))
        for number, (row, column) in enumerate(places)
    ]
    across = right - left + 1
    rows = [np.hstack(tiles[start : start + across]) for start in range(0, len(tiles), across)]
    return zoom, (top, left), np.vstack(rows)


def _in_tiles(degrees: Floats, zoom: int) -> Floats:
    """Row and column (P, 2) in Web Mercator, counted in tiles."""
    down = 0.5 - np.arcsinh(np.tan(np.radians(degrees[:, 1]))) / (2 * np.pi)
    return np.asarray(np.column_stack([down, degrees[:, 0] / 360 + 0.5]) * 2**zoom)


def _tile(zoom: int, column: int, row: int, progress: Progress, done: float) -> Floats:
    def address(server: str) -> str:
        for mark, number in (("{z}", zoom), ("{x}", column), ("{y}", row)):
            if mark not in server:
                raise CitywrightError(f"the terrain server's address lacks {mark}")
            server = server.replace(mark, str(number))
        return server

    name = f"{zoom}/{column}/{row}"
    question = Question(SERVICE, f"terrarium {name}", address, _heights)
    try:
        return _heights(answer(question, "Downloading the terrain", progress, done))
    except CitywrightError as error:
        cause = str(error).rpartition(";")[0] or str(error)
        if isinstance(error, RefusedError) and error.status in (403, 404):
            cause = f"the server has none (HTTP {error.status})"
        raise CitywrightError(f"the terrain tile {name} is missing: {cause}; {_MEND}") from None


def _heights(reply: bytes) -> Floats:
    try:
        with Image.open(io.BytesIO(reply), formats=("PNG", "WEBP")) as image:
            if image.size not in ((_SIDE, _SIDE), (2 * _SIDE, 2 * _SIDE)):
                raise ValueError
            heights = terrarium(np.asarray(image.convert("RGB")))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise FailedAttemptError("sent something that is no whole tile") from None
    if not is_on_earth(heights).mean() > 0.5:
        raise CitywrightError("its colours are not Terrarium's heights")
    heights = filled(np.where(is_on_earth(heights), heights, np.float32("nan")))
    factor = len(heights) // _SIDE
    return np.asarray(heights.reshape(_SIDE, factor, _SIDE, factor).mean(axis=(1, 3)))
