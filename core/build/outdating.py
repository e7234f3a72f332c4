"""Telling which stages of a finished city its present settings and inputs outdate.

Values count by themselves and files by their content, so a file that was moved changes nothing and
one that was rewritten does. A file that is missing has done its work, and counts as it was.
"""

import hashlib
import math
import os
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from ..city.city import City
from ..city.edits import Edits
from ..city.paint import strokes_of
from ..city.settings import Settings, declarations
from ..city.settings.packed import PackedFile
from ..errors import CitywrightError
from ..generate.town_scale import scaled_settings
from ..io.rasters.listing import files_read_for
from ..io.recipes import named_files
from ..io.saved_files import file_name
from ..io.text import read_text
from .stages import ALL_READS, SOURCE, STAGES

_SINGLE_PRECISION = 1e-6
"""The share by which a number may differ from itself once Blender has held it."""
_HASHED_EACH_TIME = 2**20
"""Bytes. A larger file is hashed again only when its size or its time changes."""


def file_hashes(settings: Settings) -> dict[str, str]:
    """A hash of each file that the plan is made from and that is there, by its setting."""
    named = named_files(settings.only(*ALL_READS))
    hashes = {key: _hash_of(Path(name)) for key, name in named.items() if settings.applies(key)}
    return {key: found for key, found in hashes.items() if found}


def changed_keys(city: City, settings: Settings, hashes: Mapping[str, str]) -> set[str]:
    """The settings of the plan that differ from those that a finished city was made with."""
    before, after = scaled_settings(city.settings or Settings()), scaled_settings(settings)
    has_source = SOURCE.has_work(before) or SOURCE.has_work(after)
    has_source |= after.fabric.generator != "none" or after.fractal.operation != "none"
    return {
        key
        for key in declarations()
        if {key, key.partition(".")[0]} & {*ALL_READS}
        and after.applies(key)
        and (has_source or not key.startswith("source."))
        and not _is_same(key, before[key], after[key], city.inputs.get(key), hashes.get(key))
    }


def outdated_stages(city: City, keys: set[str], edits: Edits) -> set[str]:
    """The names of the stages that own any of some keys, or whose paint is not the city's."""
    owned = keys | {key.partition(".")[0] for key in keys}
    return {
        stage.name
        for stage in (SOURCE, *STAGES)
        if owned & {*stage.owns}
        or strokes_of(edits, *stage.paints) != strokes_of(city.edits, *stage.paints)
    }


def _is_same(
    key: str, old: object, new: object, old_hash: str | None, new_hash: str | None
) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_SINGLE_PRECISION)
    if not declarations()[key].is_file:
        return old == new
    if old_hash and (new_hash or not new):
        return old_hash == new_hash
    if isinstance(old, PackedFile) and isinstance(new, PackedFile):
        return old.text == new.text
    if isinstance(old, PackedFile) and new_hash:
        return old.text == read_text(Path(str(new)))
    return file_name(str(old)) == file_name(str(new))


def _hash_of(path: Path) -> str:
    """Of a file, of a Shapefile's set or of a folder of tiles; empty if there is none."""
    try:
        endings = (".dbf", ".prj") if path.suffix.lower() == ".shp" else ()
        files = dict.fromkeys([path, *map(path.with_suffix, endings), *files_read_for(str(path))])
        found = [(each, each.stat()) for each in files if os.path.isfile(each)]
        hashes = [
            _remembered(each, status.st_size, status.st_mtime_ns)
            if status.st_size > _HASHED_EACH_TIME
            else _content(each)
            for each, status in found
        ]
    except (CitywrightError, OSError, ValueError):
        return ""
    return hashlib.sha256(b"".join(hashes)).hexdigest() if hashes else ""


@lru_cache(maxsize=256)
def _remembered(path: Path, size: int, written: int) -> bytes:
    return _content(path)


def _content(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
