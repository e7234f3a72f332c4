"""The stage that grows streets one settlement at a time."""

from ..city import City
from ..progress import Progress
from ..settings import Settings


def grow_by_settlements(city: City, settings: Settings, progress: Progress) -> City:
    """The city with streets grown by morphogenesis, ranked."""
    return city
