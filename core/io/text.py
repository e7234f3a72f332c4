"""Text files as people save them."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any, TextIO

from ..city.assets import shipped_or_file
from ..city.settings.packed import PackedFile
from ..errors import CitywrightError, warn
from .limits import MOST_TEXT_BYTES
from .packing import first_bytes, read_bytes

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY_LETTERS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_PADDING = "\ufeff\x1a\0"
"""Byte-order marks, and what DOS tools and preallocated downloads leave at the end."""
_XML_HEADING = re.compile(r"""\s*<\?xml(?:[^>]*?encoding=["']([\w.-]+))?[^>]*>""")
_LEGACY_BYTES = "citywright-legacy"
codecs.register_error(_LEGACY_BYTES, lambda fault: _as_legacy(fault))


def text_file(folder: str, name: str) -> Path | PackedFile:
    """What a setting names: a packed file, one shipped in that folder of the assets, or a path."""
    return name if isinstance(name, PackedFile) else shipped_or_file(folder, name)


def read_text(path: Path | PackedFile) -> str:
    """A file's text, whatever its encoding and line ends."""
    if isinstance(path, PackedFile):
        return path.text
    text = decoded(path, read_bytes(path, MOST_TEXT_BYTES))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def parsed_toml(path: Path | PackedFile) -> dict[str, Any]:
    """A TOML file's tables. Text pasted from a web page has no-break spaces about its keys."""
    text = re.sub(r"(?m)^[^\"'\n]+", lambda bare: bare[0].replace("\xa0", " "), read_text(path))
    return tomllib.loads(re.sub(r'(?m)^("[^"\n]*")\xa0+=', r"\1 =", text))


def read_toml(path: Path | PackedFile, what: str, version: int) -> dict[str, Any]:
    """The rest of a TOML file that must state its `version`. `what` it holds is for messages."""
    return read_versioned_toml(path, what, version, oldest=version)[1]


def read_versioned_toml(
    path: Path | PackedFile, what: str, newest: int, oldest: int = 1
) -> tuple[int, dict[str, Any]]:
    """As `read_toml`, for a format with several versions; and the one that the file states."""
    try:
        document = parsed_toml(path)
    except (ValueError, RecursionError) as error:
        raise CitywrightError(
            f"{path}: not a TOML file of {what} ({error}); mend that place"
        ) from None
    stated = document.pop("version", None)
    for version in range(oldest, newest + 1):
        if str(stated).strip() in (str(version), f"{version}.0"):
            return version, document
    found = "no version is given" if stated is None else f"version {stated!r} is not known"
    raise CitywrightError(f"{path}: {found}; this Citywright reads `version = {newest}`")


def decoded(path: Path, data: bytes, declared: str = "") -> str:
    """Text in a Unicode encoding, else the one that the file declares, else Windows-1252."""
    if wide := wide_encoding(data):
        return data.decode(wide, errors="replace").strip(_PADDING)
    for encoding in ("utf-8", declared):
        try:
            return data.decode(encoding).strip(_PADDING)
        except (ValueError, LookupError):
            continue
    warn(f"{path}: is not UTF-8, and was read as Windows-1252; if names look wrong, save as UTF-8")
    # Byte by byte, so that one stray letter does not spoil a file that is otherwise UTF-8.
    return data.decode(errors="surrogateescape").translate(_LEGACY_LETTERS).strip(_PADDING)


def opened_text(path: Path, file: Path) -> TextIO:
    """A file too large to hold, decoded as `decoded` does. `path` is the user's name for it."""
    start = first_bytes(file, MOST_TEXT_BYTES)
    if wide := wide_encoding(start):
        return file.open(encoding=wide, errors="replace")
    decoded(path, start if len(start) < MOST_TEXT_BYTES else start[: start.rfind(b",")])  # To warn.
    return file.open(encoding="utf-8-sig", errors=_LEGACY_BYTES)


def xml_text(path: Path, data: bytes) -> str:
    """An XML document in whatever encoding, without the heading that names it."""
    heading = _XML_HEADING.match(data[:200].decode("ascii", errors="ignore"))
    text = decoded(path, data, (heading and heading[1]) or "").lstrip()
    if "<!ENTITY" in text:
        raise CitywrightError(f"{path}: defines XML entities, which no map needs; export it again")
    return text[heading.end() :] if (heading := _XML_HEADING.match(text)) else text


def _as_legacy(fault: Any) -> tuple[str, int]:
    return fault.object[fault.start : fault.end].decode("cp1252", "replace"), fault.end


def wide_encoding(data: bytes) -> str:
    """UTF-16 or UTF-32 where a mark says so, or the zeros around the first letters; else nothing."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    zeros = "".join("x" if byte else "0" for byte in data[:4])
    unmarked = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}
    return unmarked.get(zeros, "")
