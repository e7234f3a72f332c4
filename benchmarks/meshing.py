"""Where the time and the triangles of a model go, on one core, for a district with its real streets."""

from districts import QUEENS, district, osm_file
from measuring import alone, report, timed

from citywright.core.build.assemble import TileBuild
from citywright.core.build.materials import painted
from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.settings import Settings
from citywright.core.features.materials.catalogue import Material
from citywright.core.progress import silent


def plan(city):
    """Planning, and cutting the jobs from the plan."""
    jobs, seconds = timed(lambda: list(TileBuild(city, city.settings, silent, eyes=()).jobs()))
    return f"{seconds:.1f} s, {len(jobs)} jobs"


def tiles(city, kind):
    """The jobs of one kind."""
    jobs = [
        job for job in TileBuild(city, city.settings, silent, eyes=()).jobs() if job.kind == kind
    ]
    counts, seconds = timed(lambda: [len(it.mesh) for job in jobs for it in job.run().pieces])
    return f"{seconds:.1f} s, {sum(counts):,} triangles"


def lanes(city):
    """The lane graph, once the tiles are made."""
    build = TileBuild(city, city.settings.updated({"export.gameplay": True}), silent, eyes=())
    list(build.map(bool))
    gameplay, seconds = timed(build.gameplay)
    return f"{seconds:.1f} s, {len(gameplay.traffic.lanes):,} lanes"


def on_city(path, stage, *arguments):
    """A stage's figure for the city in a file."""
    return stage(make_city(settings_for(path)), *arguments)


def textures(detail):
    """The seconds to paint every material but the atlases of facades."""
    settings = Settings().updated({"model.detail": detail})
    return timed(lambda: [painted(material, settings) for material in Material])[1]


def main() -> None:
    """Print the figures."""
    folder = district(QUEENS)
    stages = {
        "the plan": (plan,),
        "roads, ground and props": (tiles, "SiteJob"),
        "buildings": (tiles, "BuildingsJob"),
        "lane graph": (lanes,),
    }
    for what, stage in stages.items():
        figure, memory = alone(on_city, osm_file(folder), *stage)
        report(f"{folder.name}, {what}", figure, "", memory)
    for detail in ("middle", "close"):
        seconds, memory = alone(textures, detail)
        report(f"All surfaces, {detail}", f"{seconds:.1f} s", "", memory)


if __name__ == "__main__":
    main()
