"""The saved city: GeoJSON that opens again with nothing lost."""

from pathlib import Path

from ..city import City
from ..settings import Settings


def write_city(city: City, path: Path) -> None:
    """Write a finished city."""
    raise NotImplementedError


def stored_settings(path: Path) -> Settings | None:
    """The settings that a saved city was made with, or None for any other file."""
    return None
