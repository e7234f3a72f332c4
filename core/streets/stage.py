"""The stages that infer and rank streets."""

from ..city import City
from ..progress import Progress
from ..settings import Settings


def extract_streets(city: City, settings: Settings, progress: Progress) -> City:
    """The city with streets inferred from its footprints, ranked, and with its squares and parks."""
    return city


def keep_streets(city: City, settings: Settings, progress: Progress) -> City:
    """The city with its own streets and their classes, given axes, traffic and clearance."""
    return city
