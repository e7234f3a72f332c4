"""Where a city's data came from, and whom it must credit."""

from dataclasses import dataclass, replace

from .places import Box

OSM_CREDIT = "Map data © OpenStreetMap contributors, ODbL 1.0 (openstreetmap.org/copyright)"
TERRAIN_CREDIT = (
    "Terrain Tiles by Mapzen, from the U.S. Geological Survey (USGS), NOAA "
    "and others (github.com/tilezen/joerd/blob/master/docs/attribution.md)"
)


@dataclass(frozen=True)
class Provenance:
    """All empty for a city that was grown or drawn."""

    credits: tuple[str, ...] = ()
    place: str = ""
    """The full name of the place that was downloaded."""
    country: str = ""
    """Its ISO 3166-1 alpha-2 code, in upper case."""
    box: Box | None = None
    """What was downloaded."""
    date: str = ""
    """When the downloaded map was last brought up to date, in ISO 8601."""
    driving_side: str = ""
    """`left` if the city's place on Earth said so when its source was read."""

    @property
    def credit(self) -> str:
        """All the credits on one line."""
        return ". ".join(self.credits)

    def crediting(self, *credits: str) -> "Provenance":
        """With these credits too."""
        return replace(self, credits=tuple(dict.fromkeys((*self.credits, *credits))))

    def without(self, credit: str) -> "Provenance":
        """For a city that no longer holds that data."""
        return replace(self, credits=tuple(each for each in self.credits if each != credit))
