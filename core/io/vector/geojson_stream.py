"""A crop out of GeoJSON of any size, decoded one feature at a time."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import compress, islice
from pathlib import Path
from typing import Any, TextIO

from ...errors import CitywrightError
from ..features import MapFile
from ..geojson import read_geojson, shapes_of, system_named_in
from ..map_request import MapRequest, meeting
from ..text import opened_text
from .held_rows import HeldRows

_LIST = re.compile(r'"features"\s*:\s*\[')
_FEATURE = re.compile(r'"type"\s*:\s*"Feature"')
_GAP = re.compile(r"[\s\x1e\ufeff,]*")
_CHUNK = 1 << 20
_LONGEST_FEATURE = 1 << 28
_BATCH = 2000


def is_plain_geojson(start: str) -> bool:
    """Whether a text begins as plain features do. A saved city is opened whole, whatever its crop."""
    others = re.search(r'"(citywright|axis|elements|CityObjects)"|"id"\s*:\s*"values"', start)
    return bool(_FEATURE.search(start)) and '"geometry"' in start and not others


def read_part_of_geojson(path: Path, file: Path, request: MapRequest) -> MapFile:
    """The features that meet the crop, of a collection or of one feature after another."""
    with opened_text(path, file) as stream:
        text, head = stream.read(_CHUNK).lstrip(), {}
        if (opening := _LIST.search(text)) and not _FEATURE.search(text, 0, opening.start()):
            with suppress(ValueError, RecursionError):
                head = json.loads(text[: opening.end()] + "]}", strict=False)
            text = text[opening.end() :]
            is_listed = True
        else:
            is_listed, text = text.startswith("["), text.removeprefix("[")
        crs, box, total = system_named_in(head), None, 0
        kept, records = HeldRows(), _Records(path, stream, text, is_listed=is_listed)
        features = iter(records)
        while batch := list(islice(features, _BATCH)):
            shapes = shapes_of(
                [it.get("geometry") if isinstance(it, dict) else None for it in batch]
            )
            box, total = box or request.box_for(path, crs, shapes), total + len(batch)
            if not (request.sample and request.kept >= request.sample):
                inside = meeting(shapes, box)
                request.count(path, int(inside.sum()))
                kept.extend(list(compress(batch, inside)))
    document = records.tail | head | {"features": kept.unpacked()}
    return replace(read_geojson(path, [document]), total=total)


class _Records:
    """The JSON values of a stream, up to the end of their list."""

    def __init__(self, path: Path, stream: TextIO, text: str, *, is_listed: bool) -> None:
        self._path, self._stream, self._text, self._is_listed = path, stream, text, is_listed
        self.tail: dict[str, Any] = {}
        """The collection's members that come after its features."""

    def __iter__(self) -> Iterator[Any]:
        decoder, text, at = json.JSONDecoder(strict=False), self._text, 0
        while True:
            at = gap.end() if (gap := _GAP.match(text, at)) else at
            if text.startswith("]", at):
                with suppress(ValueError, RecursionError):
                    self.tail = json.loads(
                        '{"features": []' + text[at + 1 :] + self._stream.read(_CHUNK)
                    )
                return
            try:
                value, at = decoder.raw_decode(text, at)
            except (ValueError, RecursionError):
                text, at = text[at:], 0
                more = (
                    self._stream.read(max(_CHUNK, len(text)))
                    if len(text) < _LONGEST_FEATURE
                    else ""
                )
                if not more and not self._is_listed and not text.strip("\x1a\0"):
                    return
                if not more:
                    raise CitywrightError(
                        f"{self._path}: is not valid JSON, or is cut short, at {text[:40]!r}; "
                        "mend that place, or export the file again"
                    ) from None
                text += more
            else:
                yield value
