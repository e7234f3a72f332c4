"""How much a file may ask of the machine. docs/sources.md states these figures."""

from pathlib import Path

from ..errors import CitywrightError

MOST_BYTES = 1_000_000_000
"""Of a file, once unpacked. A million buildings take about 300 MB as GeoJSON and 600 MB as XML."""
MOST_TEXT_BYTES = 20_000_000
"""Of a recipe or a rule file."""
MOST_DOCUMENT_BYTES = 250_000_000
"""Of KML or GraphML, whose readers hold some ten times as much in memory."""
MOST_FEATURES = 2_000_000
"""That are kept of a file."""
MOST_LAYERS = 2000
MOST_PIXELS = 150_000_000
"""About 12,000 by 12,000."""
MOST_STREET_CELLS = 1_000_000_000
"""Of the map on which streets are inferred: 1,000 km² of town at the usual metre."""
MOST_EXTENT = 60_000.0
"""Metres across a map. Farther out, the Earth no longer passes for flat."""
MOST_NESTING = 8
"""Of collections within collections, and archives within archives."""
MOST_HEIGHT = 1100.0
"""Metres. Anything taller is a mistake or a no-data value."""


def check_features(path: Path, count: int) -> None:
    """Refuse a file of too many features."""
    if count > MOST_FEATURES:
        raise CitywrightError(
            f"{path}: holds over the limit of {MOST_FEATURES:,} features; "
            "choose a smaller area with source.crop"
        )


def check_layers(path: Path, count: int) -> None:
    """Refuse a file of too many layers."""
    if count > MOST_LAYERS:
        raise CitywrightError(
            f"{path}: holds over the limit of {MOST_LAYERS:,} layers; export those that you need"
        )


def check_bytes(path: Path, size: int, most: int = MOST_BYTES) -> None:
    """Refuse a file that is, or unpacks to, too many bytes."""
    if size > most:
        raise CitywrightError(
            f"{path}: is over the limit of {most / 1e6:,.0f} MB, unpacked; use a smaller file"
        )
