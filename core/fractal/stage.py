"""The stage that passes footprints through their fractal code."""

from collections.abc import Callable

from ..city import City
from ..progress import Progress
from ..settings import Settings


def breed_city(
    city: City, settings: Settings, progress: Progress, load: Callable[[str], City]
) -> City:
    """The city after the fractal operation. `load` gives the footprints of any other source."""
    return city
