"""Fractal codes on real districts: encoding speed, fidelity, half-way blends and levels of detail."""

import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import shapely
from timing import DISTRICTS, report, timed

from citywright.core.build.pipeline import load_city
from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightWarning
from citywright.core.features.buildings.mesh import mesh_buildings
from citywright.core.generate.fractal.breed_city import breed_city
from citywright.core.generate.fractal.decode import decode
from citywright.core.generate.fractal.encode import encode
from citywright.core.generate.fractal.levels import LEVEL_DETAILS, buildings_at
from citywright.core.generate.fractal.tidy import whole_storeys
from citywright.core.geometry.raster import Grid, rasterise
from citywright.core.progress import silent

BERLIN, MANHATTAN, ROUEN = "berlin-prenzlauer-berg", "manhattan-midtown", "rouen-centre"
LEVEL_TARGETS = {1: 0.4, 2: 0.12}
COMPARED_CELL = 0.73
"""Metres: in step with no grid that a city is encoded on."""


@cache
def district(name: str) -> City:
    """A district's buildings."""
    return load_city(str(DISTRICTS / name / "buildings.geojson"))


def overlap(city: City, buildings: Footprints) -> float:
    """The intersection over the union of the city's footprints and the others."""
    grid = Grid.covering(city.bounds(20), COMPARED_CELL)
    first, second = (
        rasterise(each.outlines, grid).values > 0 for each in (city.buildings, buildings)
    )
    return (first & second).sum() / (first | second).sum()


def built_share(city: City) -> float:
    """Of the box around the buildings."""
    return shapely.area(city.buildings.outlines).sum() / shapely.box(*city.bounds()).area


def triangles(city: City, level: int) -> int:
    """In the buildings' mesh."""
    mesh = mesh_buildings(city, Settings(), silent, lambda points: np.zeros(len(points)), level)
    return len(mesh)


def bred(name: str, **fractal: str) -> tuple[City, float]:
    """A district after a fractal operation, and the seconds that it took."""
    settings = Settings().updated({f"fractal.{key}": value for key, value in fractal.items()})
    city = district(name)
    return timed(lambda: breed_city(city, settings, silent, district))


def time_the_code() -> None:
    """Encode and decode the middle of Berlin."""
    buildings = district(BERLIN).buildings
    grid = Grid.centred((2048, 2048), 1.0)
    heights = rasterise(buildings.outlines, grid, whole_storeys(buildings.heights))
    code, seconds = timed(lambda: encode(heights, 32, adaptive=True))
    report(
        "Encode Berlin, 2048² at 1 m", f"{seconds:.1f} s, {len(code.genes):,} genes", "10 s, 2 GB"
    )
    decoded, seconds = timed(lambda: decode(code))
    error = np.sqrt(((decoded.values - heights.values) ** 2).mean())
    report("Decode it", f"{seconds:.1f} s, RMSE {error:.2f} m", "a storey is 3 m")


def check_levels(name: str) -> None:
    """Each coarser level's triangles against the full model's, and how well it keeps the ground."""
    city = district(name)
    full = triangles(city, 0)
    for level, target in LEVEL_TARGETS.items():
        buildings = buildings_at(city, LEVEL_DETAILS[level], Settings())
        share = triangles(replace(city, buildings=buildings, parts=Footprints()), 1) / full
        ours = f"{share:.1%} of the triangles, IoU {overlap(city, buildings):.2f}"
        report(f"Fractal level {level} of {name}", ours, f"{target:.0%}, IoU 0.8")


def main() -> None:
    """Print every figure."""
    warnings.simplefilter("ignore", CitywrightWarning)
    time_the_code()
    for name in (BERLIN, ROUEN):
        child, seconds = bred(name, operation="recode")
        ours = f"{seconds:.1f} s, IoU {overlap(district(name), child.buildings):.3f}"
        report(f"Recode {name}", ours, "IoU 0.95")
    parents = " and ".join(f"{built_share(district(name)):.3f}" for name in (BERLIN, MANHATTAN))
    child, seconds = bred(BERLIN, operation="interpolate", second_parent=MANHATTAN)
    ours = f"{seconds:.1f} s, built share {built_share(child):.3f}"
    report("Half-way from Berlin to Manhattan", ours, f"between {parents}")
    check_levels(ROUEN)


if __name__ == "__main__":
    main()
