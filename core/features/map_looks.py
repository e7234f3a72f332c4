"""Reading the tables in `assets/map/`."""

import tomllib
from functools import cache
from typing import Any

from ..city.assets import ASSETS


@cache
def read_looks(name: str) -> dict[str, dict[str, Any]]:
    """The looks in one file, by name and in its order."""
    return tomllib.loads((ASSETS / "map" / f"{name}.toml").read_text(encoding="utf-8"))
