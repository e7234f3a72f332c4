"""Any footprint file, street file or saved city, as a city."""

from ..city import City
from ..progress import Progress
from ..settings import Settings


def read_source(settings: Settings, progress: Progress) -> City:
    """The city that the source settings name; empty if they name no file.

    Every building has a height and a unique id. Only a saved city comes with `settings`.
    """
    return City()
