"""The free text among a GeoTIFF's keys, found without GDAL.

Esri's programs keep a whole coordinate system there. GDAL hands it to PROJ while it opens the file,
and PROJ opens any grid that it names, so it has to be checked before that.
"""

import struct
from contextlib import suppress
from typing import IO

_GEO_ASCII_PARAMS = 34737
_MOST_TAGS = 4096
"""libtiff's own limit."""
_MOST_LETTERS = 2**20
_WIDTHS = {3: 2, 8: 2, 4: 4, 9: 4, 16: 8, 17: 8}
"""Bytes by TIFF's type. libtiff takes whole numbers of any width for letters."""


def text_of_geo_keys(file: IO[bytes]) -> str:
    """As much of it as there is. What is damaged is left for GDAL to report."""
    text = b""
    with suppress(struct.error, OSError, ValueError, OverflowError):
        head = file.read(16)
        order, is_big = "<" if head.startswith(b"II") else ">", b"+" in head[2:4]
        layouts = ("8xQ", "Q", "HHQQ") if is_big else ("4xI", "H", "HHII")
        start, count, entry = (struct.Struct(order + layout) for layout in layouts)
        file.seek(start.unpack_from(head)[0])
        tags = min(count.unpack(file.read(count.size))[0], _MOST_TAGS)
        for tag, kind, letters, place in entry.iter_unpack(file.read(tags * entry.size)):
            if tag == _GEO_ASCII_PARAMS and not text:
                file.seek(place)
                text = file.read(min(letters, _MOST_LETTERS) * _WIDTHS.get(kind, 1))
    return text.replace(b"\0", b"").decode("latin-1")
