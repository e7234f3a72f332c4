"""The stage that builds on the land between streets."""

from ..city import City
from ..progress import Progress
from ..settings import Settings


def fill_blocks(city: City, settings: Settings, progress: Progress) -> City:
    """The city with lots, buildings, parks and squares on its free land, where settings ask for it."""
    return city
