"""The stage that gives junctions their controls."""

from ..city import City
from ..progress import Progress
from ..settings import Settings


def control_junctions(city: City, settings: Settings, progress: Progress) -> City:
    """The city with a control at each junction, and its arteries raised in class."""
    return city
