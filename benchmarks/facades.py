"""What facades cost: the CPU time and triangles of a town's buildings, and the baking of their atlases."""

import sys
import time

import numpy as np
from measuring import report

from citywright.core.build.painters import paint
from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.regions import with_region
from citywright.core.features.buildings.mesh import BuildingMesher
from citywright.core.features.buildings.plan import plan_buildings
from citywright.core.features.materials.catalogue import FIRST_ATLAS
from citywright.core.features.surface.detail import CLOSE, MIDDLE


def main(source: str = "organic") -> None:
    """Print a line for each level of detail, and one for the atlases."""
    settings = settings_for(source)
    city = make_city(settings)
    settings = with_region(settings, city)
    plan, count = plan_buildings(city, settings), len(city.buildings)
    for name, level in (("close", CLOSE), ("middle", MIDDLE)):
        start = time.process_time()
        mesh = BuildingMesher(plan, settings, city.ground_at).mesh(level)
        report(
            f"`{source}`, {count:,} buildings, {name}",
            f"{time.process_time() - start:.2f} s, "
            f"{mesh.drawn_triangles / count:,.0f} triangles each, of which {len(mesh) / count:,.0f} "
            f"are not instanced; {len({id(each.model) for each in mesh.copies})} models",
        )
    used, start = mesh.used_materials(), time.process_time()
    sizes = [paint(number, settings).colour.size for number in used[used >= FIRST_ATLAS].tolist()]
    report(
        f"{len(sizes)} atlases of {np.prod(sizes, axis=1).sum() / 1e6:.1f} megapixels in all",
        f"{time.process_time() - start:.2f} s",
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
