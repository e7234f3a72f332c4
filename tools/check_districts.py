"""Hold districts, built from their OSM files, to a model checker and to their bridges' clearance.

    python tools/check_districts.py DISTRICT... [--checker check_model.py] [--hills M]... [--crop M]

Each is built as a .glb once for each `--hills`: by default level, and with hills of 60 m. The checker
is a script that takes that file and exits with 1 on a fault; without one, only the bridges are
measured, and no file is written. docs/roads.md defines their clearance. It exits with 1 on any fault.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import shapely

import citywright
from citywright.core.build.plan import CityPlan
from citywright.core.build.workers.executors import open_executor
from citywright.core.city.city import City
from citywright.core.city.georeference import Georeference
from citywright.core.features.ground.mesh import mesh_site
from citywright.core.features.layer_names import BRIDGES, ROADS
from citywright.core.features.materials.catalogue import Material
from citywright.core.features.surface.neighbours import BuildingOutlines
from citywright.core.geometry.arrays import Floats, Ints, greatest
from citywright.core.geometry.graph import StreetClass, StreetGraph
from citywright.core.geometry.mesh import Mesh
from citywright.core.progress import silent
from citywright.outputs import write_outputs

ROAD_CLEARANCE, PATH_CLEARANCE = 4.5, 2.3
MEETING = 2.0
"""Metres from the end of a path, or from a shared node, within which two ways meet and do not cross."""


def crossings_of(streets: StreetGraph) -> tuple[Floats, Floats]:
    """Where the map has one way pass over another (C, 2), and the clearance that each needs."""
    ways = streets.take(streets.levels >= 0)
    pairs = shapely.STRtree(ways.lines).query(ways.lines, "crosses")
    pairs = pairs[:, ways.levels[pairs[0]] > ways.levels[pairs[1]]]
    points, pair = shapely.get_coordinates(
        shapely.intersection(*ways.lines[pairs]), return_index=True
    )
    pairs = pairs[:, pair]
    upper, lower = ways.ends[pairs]
    is_near = np.linalg.norm(ways.nodes[upper] - points[:, None], axis=2) < MEETING
    meets = (is_near & (upper[:, :, None] == lower[:, None]).any(axis=2)).any(axis=1)
    is_path = ways.classes[pairs[1]] == StreetClass.PATH
    return points[~meets], np.where(is_path, PATH_CLEARANCE, ROAD_CLEARANCE)[~meets]


def _met(corners: Floats, points: Floats) -> tuple[Ints, Floats]:
    """For each triangle above or below a point, that point and the height."""
    index = shapely.STRtree(shapely.polygons(corners[..., :2]))
    point, hit = index.query(shapely.points(points), "intersects")
    first, second, third = corners[hit].transpose(1, 0, 2)
    normals = np.cross(second - first, third - first)
    rises = ((first[:, :2] - points[point]) * normals[:, :2]).sum(axis=1) / normals[:, 2]
    return point, first[:, 2] + rises


def clearances(ways: Mesh, points: Floats) -> Floats:
    """The least gap between a way and the underside next above it at each point; 0 with no underside."""
    rising = ways.area_vectors()[:, 2]
    # The top of a parapet or of a railing is no way.
    is_guard = np.isin(ways.materials, (Material.STONE, Material.MARKING))
    on, floors = _met(ways.corners[(rising > 1e-6) & ~is_guard], points)
    under, soffits = _met(ways.corners[rising < -1e-6], points)
    gaps = np.where(under[:, None] == on, soffits[:, None] - floors, -1.0)
    gaps = np.where(gaps > 0, gaps, np.inf).min(axis=1, initial=np.inf)
    least = -greatest(under, -gaps, len(points))
    return np.where(np.isfinite(least), least, 0.0)


def low_bridges(city: City) -> tuple[int, list[str]]:
    """The number of crossings, and a line for each that lacks its clearance."""
    assert city.settings
    points, needs = crossings_of(city.streets)
    # Nothing is built of a way inside a building.
    walls = BuildingOutlines.of(city.buildings, city.parts)
    indoors = shapely.STRtree(shapely.points(points)).query(
        walls.outlines[walls.is_wall], "contains"
    )[1]
    points, needs = np.delete(points, indoors, axis=0), np.delete(needs, indoors)
    if not len(points):
        return 0, []
    plan, found = CityPlan(city, city.settings, silent), np.zeros(len(points))
    for region in plan.regions:
        if (here := region.holds(points)).any():
            layers = mesh_site(plan.site.near(region.bounds), region, city.settings).layers
            ways = Mesh.concatenate(layers.get(name, Mesh()) for name in (ROADS, BRIDGES))
            found[here] = clearances(ways, points[here])
    return len(points), [
        f"the bridge at {x:.0f}, {y:.0f} has {gap:.2f} m of {need} m"
        for (x, y), gap, need in zip(points, found, needs, strict=True)
        if gap < need
    ]


def model_faults(city: City, checker: Path, jobs: int) -> list[str]:
    """What the checker prints after its first line, which has its figures."""
    assert city.settings
    with tempfile.TemporaryDirectory() as folder, open_executor(jobs) as executor:
        model = Path(folder, "city.glb")
        write_outputs(
            city,
            city.settings.updated({"export.instancing": "nodes"}),
            [model],
            silent,
            executor=executor,
        )
        ran = subprocess.run(
            [sys.executable, checker, model], capture_output=True, text=True, check=False
        )
    faults = [line for line in ran.stdout.splitlines()[1:] if line]
    return (faults or [f"the checker failed: {ran.stderr[-300:]}"]) if ran.returncode else []


def middle_of(district: Path, side: float) -> str:
    """A value of `source.crop`: a square of so many metres in the middle of a district's boundary."""
    boundary = json.loads((district / "boundary.geojson").read_text(encoding="utf-8"))
    middle = shapely.geometry.shape(boundary["features"][0]["geometry"]).centroid
    corners = Georeference(middle.x, middle.y).to_degrees(side / 2 * np.array([[-1, -1], [1, 1]]))
    return ",".join(map(str, corners.ravel()))


def main() -> int:
    """Print a line for each build, and one for each fault."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("districts", type=Path, nargs="+")
    parser.add_argument("--checker", type=Path)
    parser.add_argument("--hills", type=float, action="append", help="metres; 0 is level")
    parser.add_argument("--crop", type=float, help="build only a square of these metres")
    parser.add_argument("--detail", choices=("middle", "close"), default="middle")
    parser.add_argument("--jobs", type=int, default=0, help="workers; all cores by default")
    arguments, count = parser.parse_args(), 0
    warnings.simplefilter("ignore")
    for district in arguments.districts:
        source = next(district.glob("*.osm*"))
        crop = middle_of(district, arguments.crop) if arguments.crop else ""
        for hills in arguments.hills or (0, 60):
            city = citywright.build(
                source,
                {"source.crop": crop, "terrain.hills": hills, "model.detail": arguments.detail},
            )
            crossings, faults = low_bridges(city)
            faults += (
                model_faults(city, arguments.checker, arguments.jobs) if arguments.checker else []
            )
            head = f"{district.name}, hills {hills:g}: {crossings} crossings, {len(faults)} faults"
            print(head, *faults, sep="\n    ", flush=True)
            count += len(faults)
    return int(count > 0)


if __name__ == "__main__":
    sys.exit(main())
