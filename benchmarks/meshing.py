"""Where the time and the triangles of a model go, on Queens with its real streets."""

from timing import DISTRICTS, report, timed

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.features.buildings.mesh import mesh_buildings
from citywright.core.features.ground.mesh import mesh_site
from citywright.core.features.lanes.graph import lane_graph
from citywright.core.features.materials.catalogue import Material, finish_of
from citywright.core.features.props import place_props
from citywright.core.progress import silent


def main() -> None:
    """Print the figures."""
    settings = settings_for(DISTRICTS / "queens-village" / "queens-village.osm.gz")
    city = make_city(settings)
    site, seconds = timed(lambda: mesh_site(city, settings, silent))
    triangles = sum(map(len, site.layers.values()))
    report("Queens, roads and ground", f"{seconds:.1f} s, {triangles:,} triangles")
    mesh, seconds = timed(lambda: mesh_buildings(city, settings, silent, site.height_at))
    report("Queens, buildings", f"{seconds:.1f} s, {len(mesh):,} triangles")
    props, seconds = timed(lambda: place_props(city, settings, silent, site))
    report("Queens, props", f"{seconds:.1f} s, {sum(len(each.turns) for each in props):,} copies")
    graph, seconds = timed(lambda: lane_graph(site))
    report("Queens, lane graph", f"{seconds:.1f} s, {len(graph.lanes):,} lanes")
    _, seconds = timed(lambda: [finish_of(material, settings) for material in Material])
    report("All textures", f"{seconds:.1f} s")


if __name__ == "__main__":
    main()
