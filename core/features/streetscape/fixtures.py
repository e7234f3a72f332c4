"""The one list of what is added to a site's streets once they are laid."""

from ...city.settings import Settings
from ...geometry.mesh import Mesh
from ..fixtures.feature_plan import Fixture
from ..ground.site import Site
from ..layer_names import MARKINGS, STRUCTURES
from ..surface.detail import LEVELS
from ..surface.region import Region
from .gutters import gutters
from .name_signs import name_signs
from .repairs import manholes, patches
from .slopes import retaining_walls, stairways


def street_fixtures(site: Site, region: Region, settings: Settings, level: int) -> list[Fixture]:
    """Those in a region at a level of detail, on that level's site."""
    detail = LEVELS[level]
    made = retaining_walls(site, region) if detail.small_things else []
    if detail.trim:
        made += stairways(site, region)
    if detail.close and len(site.network.roads):
        flat = (
            gutters(site, region),
            patches(site, region, settings),
            manholes(site, region, settings),
        )
        made.append(Fixture(MARKINGS, Mesh.concatenate(flat)))
        if settings.props.signals:
            made.append(Fixture(STRUCTURES, name_signs(site, region, settings)))
    return made
