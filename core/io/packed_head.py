"""The start of a packed city, which Blender's own process can read without the libraries."""

import json
import zlib
from contextlib import suppress

FEATURES = b',"features":['
"""What ends the head of a saved city."""
_STEP = 2**14


def head_of(packed: bytes) -> bytes:
    """All that comes before the features. Raises zlib.error if that much is damaged."""
    stream, text = zlib.decompressobj(), bytearray()
    for start in range(0, len(packed), _STEP):
        searched = max(len(text) - len(FEATURES), 0)
        text += stream.decompress(packed[start : start + _STEP])
        if (end := text.find(FEATURES, searched)) >= 0:
            return bytes(text[:end])
    if not stream.eof:
        raise zlib.error("it is cut short")
    return bytes(text)


def credit_of(packed: bytes) -> str:
    """Whom a packed city's data must credit, on one line; nothing if the bytes are damaged."""
    with suppress(zlib.error, ValueError, TypeError):
        start = zlib.decompressobj().decompress(packed[:_STEP], _STEP).decode()
        listed = start.partition('"provenance":{"credits":')[2]
        return ". ".join(json.JSONDecoder().raw_decode(listed)[0])
    return ""
