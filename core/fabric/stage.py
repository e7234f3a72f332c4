"""The stage that generates footprints."""

from ..city import City
from ..progress import Progress
from ..settings import Settings


def generate_fabric(city: City, settings: Settings, progress: Progress) -> City:
    """The city with generated buildings."""
    return city
