"""Fractal codes on real districts: encoding speed, fidelity, half-way blends and levels of detail."""

import warnings
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import shapely
from districts import BERLIN, MANHATTAN, ROUEN, districts
from measuring import alone, report, timed

from citywright.core.build.pipeline import load_city
from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightWarning
from citywright.core.features.buildings.mesh import BuildingMesher
from citywright.core.features.buildings.plan import plan_buildings
from citywright.core.features.ground.relief import Relief
from citywright.core.generate.fractal.bare import of_genes_alone, standing_out
from citywright.core.generate.fractal.breed_city import breed_city, child_of, first_parent
from citywright.core.generate.fractal.decode import attractor, decode
from citywright.core.generate.fractal.encode import encode
from citywright.core.generate.fractal.levels import LEVEL_DETAILS, buildings_at
from citywright.core.generate.fractal.operations import CROSSES, Mating
from citywright.core.generate.fractal.parents import other_parent
from citywright.core.generate.fractal.tidy import whole_storeys
from citywright.core.geometry.raster import Grid, rasterise
from citywright.core.progress import silent

LEVEL_TARGETS = {1: 0.4, 2: 0.12}
COMPARED_CELL = 0.73
"""Metres: in step with no grid that a city is encoded on."""


@cache
def city_in(folder: Path | str) -> City:
    """A district's buildings."""
    warnings.simplefilter("ignore", CitywrightWarning)
    return load_city(str(Path(folder) / "buildings.geojson"))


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
    mesher = BuildingMesher(plan_buildings(city, Settings()), Settings(), Relief().at)
    return len(mesher.mesh(level))


def bred(folder: Path, **fractal: str) -> tuple[City, float]:
    """A district after a fractal operation, and the seconds that it took."""
    settings = Settings().updated({f"fractal.{key}": value for key, value in fractal.items()})
    city = city_in(folder)
    return timed(lambda: breed_city(city, settings, silent, city_in))


def recoding(folder: Path) -> str:
    """A district encoded and built again."""
    child, seconds = bred(folder, operation="recode")
    return f"{seconds:.1f} s, IoU {overlap(city_in(folder), child.buildings):.3f}"


def blending(first: Path, second: Path) -> tuple[str, str]:
    """The city half-way between two districts, and their built shares."""
    parents = " and ".join(f"{built_share(city_in(str(each))):.3f}" for each in (first, second))
    child, seconds = bred(first, operation="interpolate", second_parent=str(second))
    return f"{seconds:.1f} s, built share {built_share(child):.3f}", f"between {parents}"


def likenesses(first: Path, second: Path, operation: str, fidelity: float) -> str:
    """A child's footprints against its source's, a paste of its parents', and what the crossed codes draw."""
    changes = {"operation": operation, "fidelity": fidelity, "second_parent": str(second)}
    settings = Settings().updated({f"fractal.{key}": value for key, value in changes.items()})
    wanted, source = settings.fractal, first_parent(city_in(first), settings, silent)[1]
    child = child_of(source, settings, silent, city_in).heights.values > 0
    parents = [source]
    if operation != "mutate":
        parents.append(other_parent("second_parent", source, wanted, silent, city_in))
    amounts = np.full(child.shape, wanted.amount, np.float32)
    mating = Mating(parents, amounts, wanted, settings.random("fractal"), silent)
    cross = CROSSES[operation](mating)
    pasted = np.choose(cross.owners, [each.built for each in parents])
    if fidelity < 1:
        parents, random = of_genes_alone(parents, wanted, silent), settings.random("fractal")
        cross = CROSSES[operation](replace(mating, parents=parents, random=random, is_bare=True))
    drawn = standing_out(attractor(cross.step, parents[0].code))
    others = {"source": source.built, "paste": pasted, "attractor": drawn}
    ious = (f"{name} {(child & it).sum() / (child | it).sum():.2f}" for name, it in others.items())
    return "IoU with the " + ", ".join(ious)


def height_map(folder: Path):
    """The middle of a district, 2048 cells of 1 m a side."""
    buildings = city_in(folder).buildings
    grid = Grid.centred((2048, 2048), 1.0)
    return rasterise(buildings.outlines, grid, whole_storeys(buildings.heights))


def encoding(heights):
    """A height map's code, and the seconds that it took."""
    return timed(lambda: encode(heights, 32, adaptive=True))


def decoding(code):
    """A code's height map, and the seconds that it took."""
    return timed(lambda: decode(code))


def time_the_code(folder: Path) -> None:
    """Encode and decode the middle of a district."""
    heights = height_map(folder)
    (code, seconds), memory = alone(encoding, heights)
    ours = f"{seconds:.1f} s, {len(code.genes):,} genes"
    report(f"Encode {folder.name}, 2048² at 1 m", ours, "10 s, 2 GB", memory)
    (decoded, seconds), memory = alone(decoding, code)
    error = np.sqrt(((decoded.values - heights.values) ** 2).mean())
    report("Decode it", f"{seconds:.1f} s, RMSE {error:.2f} m", "a storey is 3 m", memory)


def check_levels(folder: Path) -> None:
    """Each coarser level's triangles against the full model's, and how well it keeps the ground."""
    city = city_in(folder)
    full = triangles(city, 0)
    for level, target in LEVEL_TARGETS.items():
        buildings = buildings_at(city, LEVEL_DETAILS[level], Settings())
        share = triangles(replace(city, buildings=buildings, parts=Footprints()), 1) / full
        ours = f"{share:.1%} of the triangles, IoU {overlap(city, buildings):.2f}"
        report(f"Fractal level {level} of {folder.name}", ours, f"{target:.0%}, IoU 0.8")


def main() -> None:
    """Print every figure."""
    berlin, manhattan, rouen = districts(BERLIN, MANHATTAN, ROUEN)
    time_the_code(berlin)
    for folder in dict.fromkeys((berlin, rouen)):
        ours, memory = alone(recoding, folder)
        report(f"Recode {folder.name}", ours, "IoU 0.95", memory)
    figures, memory = alone(blending, berlin, manhattan)
    report(f"Half-way from {berlin.name} to {manhattan.name}", *figures, memory)
    for operation, fidelity in product(("interpolate", "mutate"), (1, 0.5, 0)):
        ours = likenesses(berlin, manhattan, operation, fidelity)
        report(f"{berlin.name}: {operation} at fidelity {fidelity}", ours, "")
    check_levels(rouen)


if __name__ == "__main__":
    main()
