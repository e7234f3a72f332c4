"""The figures of the town that evolution is to take after."""

from collections.abc import Callable

from ...analysis.network.character import CHARACTER, character_of
from ...city.assets import shipped
from ...city.city import City
from ...errors import CitywrightError
from ...geometry.graph import StreetClass
from ...io.text import read_toml

_VERSION = 1


def character_to_take_after(name: str, load: Callable[[str], City]) -> dict[str, float]:
    """A source's measures. A preset that was evolved towards a real district stands for that district."""
    if not name:
        raise CitywrightError("evolution.like: no town is named; name a map file or a preset")
    if path := shipped("districts").get(name):
        figures = read_toml(path, "a district's measures", _VERSION)
        return {measure: float(figures[measure]) for measure in CHARACTER}
    streets = load(name).streets
    # Rules grow streets, so a map's footpaths would only mislead.
    streets = streets.take(streets.classes > StreetClass.PATH)
    if not len(streets):
        raise CitywrightError(
            f"evolution.like: {name} has no streets to take after; name a file of streets"
        )
    return character_of(streets)
