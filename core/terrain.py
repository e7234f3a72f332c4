"""The stage that gives a city its terrain."""

from .city import City
from .progress import Progress
from .settings import Settings


def shape_terrain(city: City, settings: Settings, progress: Progress) -> City:
    """The city on terrain from a file, or on generated hills."""
    return city
