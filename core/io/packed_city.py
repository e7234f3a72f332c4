"""A saved city as compressed bytes, which is how a .blend holds it."""

import tempfile
import zlib
from pathlib import Path

from ..city.city import City
from .saved_city import write_city


def pack_city(city: City) -> bytes:
    """The city's saved file, compressed with zlib."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "city.geojson"
        write_city(city, path)
        return zlib.compress(path.read_bytes(), level=1)
