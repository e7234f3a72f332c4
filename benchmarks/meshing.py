"""Where the time and the triangles of a model go, on a district with its real streets."""

from districts import QUEENS, district, osm_file
from measuring import alone, report, timed

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.settings import Settings
from citywright.core.features.buildings.mesh import mesh_buildings
from citywright.core.features.ground.mesh import mesh_site
from citywright.core.features.lanes.graph import lane_graph
from citywright.core.features.materials.catalogue import Material, finish_of
from citywright.core.features.props import place_props
from citywright.core.progress import silent


def roads(city):
    """Roads and ground."""
    site, seconds = timed(lambda: mesh_site(city, city.settings, silent))
    return f"{seconds:.1f} s, {sum(map(len, site.layers.values())):,} triangles"


def buildings(city):
    """Buildings, once the ground is made."""
    site = mesh_site(city, city.settings, silent)
    mesh, seconds = timed(lambda: mesh_buildings(city, city.settings, silent, site.height_at))
    return f"{seconds:.1f} s, {len(mesh):,} triangles"


def props(city):
    """Trees and furniture, likewise."""
    site = mesh_site(city, city.settings, silent)
    placed, seconds = timed(lambda: place_props(city, city.settings, silent, site))
    return f"{seconds:.1f} s, {sum(len(each.turns) for each in placed):,} copies"


def lanes(city):
    """The lane graph, likewise."""
    site = mesh_site(city, city.settings, silent)
    graph, seconds = timed(lambda: lane_graph(site))
    return f"{seconds:.1f} s, {len(graph.lanes):,} lanes"


def on_city(stage, path):
    """A stage's figure for the city in a file."""
    return stage(make_city(settings_for(path)))


def textures():
    """The seconds to paint every material."""
    return timed(lambda: [finish_of(material, Settings()) for material in Material])[1]


def main() -> None:
    """Print the figures."""
    folder = district(QUEENS)
    stages = {
        "roads and ground": roads,
        "buildings": buildings,
        "props": props,
        "lane graph": lanes,
    }
    for what, stage in stages.items():
        figure, memory = alone(on_city, stage, osm_file(folder))
        report(f"{folder.name}, {what}", figure, "", memory)
    seconds, memory = alone(textures)
    report("All textures", f"{seconds:.1f} s", "", memory)


if __name__ == "__main__":
    main()
