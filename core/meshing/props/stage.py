"""Placing trees and street furniture."""

from ...city import City
from ...progress import Progress
from ...settings import Settings
from ..mesh import Instances
from ..site.stage import Site


def place_props(
    city: City, settings: Settings, progress: Progress, site: Site, level: int = 0
) -> list[Instances]:
    """Trees, lamps and signals at a level of detail: 0 full, 1 plain, 2 coarsest."""
    return []
