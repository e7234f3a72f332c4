"""The stage that grows streets by rules."""

from collections.abc import Callable

from ..city import City
from ..progress import Progress
from ..settings import Settings


def grow_by_rules(
    city: City, settings: Settings, progress: Progress, load: Callable[[str], City]
) -> City:
    """The city with streets grown by an L-system, ranked. `load` gives a town to evolve towards."""
    return city
