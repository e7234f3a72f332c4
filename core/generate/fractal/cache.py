"""Codes kept by the content of their maps, so that moving a slider does not encode again."""

import numpy as np

from ...geometry.raster import Raster
from ...io.archive import digest, pack, unpack
from ...io.disk_cache import shared_cache
from ...progress import Progress
from .code import Code, Genes
from .encode import ENCODER_VERSION, encode


def code_of(heights: Raster, block: int, adaptive: bool, progress: Progress) -> Code:
    """The map's code, from the cache on disk or encoded now."""
    values = np.asarray(heights.values, np.float32)
    # The empty genes stand for the layout of an entry.
    key = digest([ENCODER_VERSION, Genes(), heights.grid, block, adaptive, values])
    if (archive := shared_cache().get(key)) is not None:
        return unpack(archive, Code)
    code = encode(heights, block, adaptive, progress)
    shared_cache().put(key, pack(code))
    return code
