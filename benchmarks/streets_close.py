"""Time and count what roads and street furniture add at close detail.

python benchmarks/streets_close.py [SOURCE]...
"""

import sys
import time
from collections import Counter

import numpy as np
from measuring import report

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.build.plan import CityPlan
from citywright.core.city.settings import Settings
from citywright.core.features.fixtures.feature_plan import Placements
from citywright.core.features.fixtures.free_space import FreeSpace
from citywright.core.features.furniture.along_streets import furniture_along_streets
from citywright.core.features.furniture.posts import street_posts
from citywright.core.features.ground.mesh import mesh_site
from citywright.core.features.layer_names import MARKINGS, ROADS
from citywright.core.features.props import prop_model
from citywright.core.features.streetscape.fixtures import street_fixtures
from citywright.core.features.surface.detail import CLOSE, MIDDLE
from citywright.core.progress import silent


def measure(plan: CityPlan, settings: Settings, level: int) -> tuple[float, int]:
    """Seconds of CPU for the site and its streets, without plots; and the streets' triangles."""
    seconds, triangles, names = 0.0, 0, Counter[str]()
    for region in plan.regions:
        share = plan.site.near(region.bounds)
        start = time.process_time()
        site = mesh_site(share, region, settings, level)
        fixtures, space = street_fixtures(site, region, settings, level), FreeSpace(site)
        props = street_posts(space, settings, Placements(), None)
        if level == CLOSE:
            props = Placements.concatenate([props, furniture_along_streets(space, settings, props)])
        seconds += time.process_time() - start
        triangles += sum(len(site.layers.get(name, ())) for name in (ROADS, MARKINGS))
        triangles += sum(len(each.mesh) for each in fixtures)
        names.update(props.names[region.holds(props.points) & (props.names != "Bicycle")])
    return seconds, triangles + sum(
        count * len(prop_model(name, level)) for name, count in names.items()
    )


def main() -> None:
    """Print a line for each source."""
    for source in sys.argv[1:] or ("organic", "medieval", "radial"):
        settings = settings_for(source)
        city = make_city(settings)
        plan = CityPlan(city, settings, silent)
        middle, close = (
            min(measure(plan, settings, it) for _ in range(2)) for it in (MIDDLE, CLOSE)
        )
        seconds, triangles = np.subtract(close, middle)
        report(
            f"`{source}`, what close adds to the streets",
            f"{seconds:.2f} s, {triangles / len(city.buildings):.0f} triangles to a building",
            f"middle takes {middle[0]:.2f} s",
        )


if __name__ == "__main__":
    main()
