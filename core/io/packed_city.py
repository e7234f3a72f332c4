"""A saved city as compressed bytes, which is how a .blend holds it."""

import tempfile
import zlib
from pathlib import Path

from ..city.city import City
from .saved_city import portable, write_city


def pack_city(city: City) -> bytes:
    """The city's saved file, compressed with zlib. The .blend knows where its other files are."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "city.geojson"
        write_city(portable(city, None), path)
        return zlib.compress(path.read_bytes(), level=1)
