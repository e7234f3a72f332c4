"""Roads and ground: a preset, Queens with its real streets, and Queens in clay with none."""

from dataclasses import replace
from functools import partial

from timing import DISTRICTS, report, timed

from citywright.core.city import City
from citywright.core.graph import StreetGraph
from citywright.core.meshing.site.lanes import lane_graph
from citywright.core.meshing.site.stage import Site, mesh_site
from citywright.core.pipeline import make_city, settings_for
from citywright.core.progress import silent
from citywright.core.settings import Settings


def measure(what: str, city: City, settings: Settings, target: str) -> Site:
    """Mesh a city's site, and report the time and the triangles."""
    site, seconds = timed(partial(mesh_site, city, settings, silent))
    triangles = sum(map(len, site.layers.values()))
    report(f"Roads and ground, {what}", f"{seconds:.2f} s, {triangles:,} triangles", target)
    return site


def main() -> None:
    """Print each figure beside its target."""
    settings = settings_for("grid")
    measure("the grid preset", make_city(settings), settings, "target 3 s")

    queens = DISTRICTS / "queens-village"
    settings = settings_for(queens / "buildings.geojson").updated(
        {"source.streets_file": queens / "streets.geojson"}
    )
    city = make_city(settings)
    site = measure("Queens", city, settings, "target 15 s, 500,000 triangles")
    graph, seconds = timed(partial(lane_graph, site))
    report("Lane graph, Queens", f"{seconds:.2f} s, {len(graph.lanes):,} lanes", "no target")
    clay = settings.updated({"buildings.style": "clay"})
    measure(
        "Queens in clay, no streets", replace(city, streets=StreetGraph()), clay, "target 0.3 s"
    )


if __name__ == "__main__":
    main()
