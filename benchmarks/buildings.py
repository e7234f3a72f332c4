"""Buildings, props and textures for Queens, each beside its budget."""

from functools import partial

import numpy as np
from timing import DISTRICTS, report, timed

from citywright.core.meshing.buildings.stage import mesh_buildings
from citywright.core.meshing.materials import Material, finish_of
from citywright.core.meshing.props.stage import place_props
from citywright.core.meshing.site.stage import mesh_site
from citywright.core.pipeline import make_city, settings_for
from citywright.core.progress import silent


def main() -> None:
    """Print the figures."""
    settings = settings_for(DISTRICTS / "queens-village" / "queens-village.osm.gz")
    city = make_city(settings)
    site = mesh_site(city, settings, silent)
    for style, budget in (("clay", "about 0.5 s"), ("auto", "8 s, about 1 million triangles")):
        styled = settings.updated({"buildings.style": style})
        mesh, seconds = timed(partial(mesh_buildings, city, styled, silent, site.height_at))
        report(f"Queens, {style} buildings", f"{seconds:.1f} s, {len(mesh):,} triangles", budget)
    props, seconds = timed(lambda: place_props(city, settings, silent, site))
    copies = np.sum([len(each.turns) for each in props])
    report("Queens, props", f"{seconds:.1f} s, {copies:,} copies", "2 s, about 30,000 copies")
    _, seconds = timed(lambda: [finish_of(material, settings) for material in Material])
    report("All textures", f"{seconds:.1f} s", "1 s")


if __name__ == "__main__":
    main()
