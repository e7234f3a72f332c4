"""Codes kept by the content of their maps, so that moving a slider does not encode again."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...errors import CitywrightError
from ...geometry.raster import Raster
from ...progress import Progress
from .code import Code
from .code_file import SUFFIX, read_code, save_code
from .encode import ENCODER_VERSION, encode

FOLDER_VARIABLE = "CITYWRIGHT_CACHE"
MOST_KEPT = 12
"""In memory, and again on disk: four parents and their children, a few times over."""

_codes: dict[str, Code] = {}


def code_of(heights: Raster, block: int, adaptive: bool, progress: Progress) -> Code:
    """The map's code, from memory, from the folder that CITYWRIGHT_CACHE names, or encoded now."""
    digest = hashlib.sha256(repr((ENCODER_VERSION, heights.grid, block, adaptive)).encode())
    digest.update(np.ascontiguousarray(heights.values, np.float32).data)
    key, folder = digest.hexdigest(), os.environ.get(FOLDER_VARIABLE)
    path = Path(folder, f"cached-{key}{SUFFIX}") if folder else None
    code = _codes.pop(key, None) or _recalled(path) or encode(heights, block, adaptive, progress)
    _codes[key] = code
    if len(_codes) > MOST_KEPT:
        del _codes[next(iter(_codes))]
    if path:
        _keep(code, path)
    return code


def _recalled(path: Path | None) -> Code | None:
    if path is None:
        return None
    try:
        return read_code(path)[0]
    except CitywrightError:
        with suppress(OSError):
            path.unlink()
        return None


def _keep(code: Code, path: Path) -> None:
    # A cache that cannot be written costs time, and nothing else.
    with suppress(CitywrightError, OSError):
        if path.exists():
            path.touch()
            return
        save_code(code, path)
        kept = sorted(path.parent.glob(f"cached-*{SUFFIX}"), key=lambda file: file.stat().st_mtime)
        for stale in kept[:-MOST_KEPT]:
            stale.unlink()
