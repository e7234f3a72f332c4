"""What plots, parks, squares and the country cost in `organic`: processor time and triangles."""

import time

from measuring import report

from citywright.core.build.assemble import TileBuild
from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.progress import silent

_SWITCHES = ("gardens", "open_spaces", "country", "roads_out")


def site_cost(city: City, settings: Settings) -> tuple[float, int]:
    """The seconds to mesh all but the buildings, and the triangles, with every prop counted."""
    build = TileBuild(city, settings, silent)
    start = time.process_time()
    made = [job.run() for job in build.jobs() if job.kind == "SiteJob"]
    seconds, names = time.process_time() - start, list(build.prototypes)
    triangles = sum(piece.mesh.drawn_triangles for each in made for piece in each.pieces)
    kinds = (kind for each in made for scatter in each.scatters for kind in scatter.kinds)
    return seconds, triangles + sum(len(build.prototypes[names[kind]]) for kind in kinds)


def main() -> None:
    """Print what the four switches add at each level."""
    settings = settings_for("organic")
    city = make_city(settings, silent)
    hamlet = settings.updated({"town.size": 200, "model.detail": "close"})
    site_cost(make_city(hamlet, silent), hamlet)  # Loads all that the timed runs share.
    for detail in ("middle", "close"):
        (seconds, triangles), (bare_seconds, bare_triangles) = (
            site_cost(city, settings.updated({"model.detail": detail, **switches}))
            for switches in ({}, {f"plots.{name}": False for name in _SWITCHES})
        )
        report(
            f"`organic` at {detail}, plots and country",
            f"{seconds - bare_seconds:.2f} s of processor time",
            f"{(triangles - bare_triangles) / len(city.buildings):.0f} triangles a building",
        )


if __name__ == "__main__":
    main()
