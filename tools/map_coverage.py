"""How much of what a district's map has inside its box is in the model: rail, trees and land.

    python tools/map_coverage.py DISTRICT... [--set KEY=VALUE]...

The map is read by osmium, with this file's own list of tags, and compared with the tiles' meshes.
docs/map.md defines the shares, and docs/districts.md says what a district's folder holds.
It exits with 1 if a share is under 95%.
"""

import argparse
import json
import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import osmium
import shapely
from scipy.sparse import csgraph
from scipy.spatial import KDTree

import citywright
from citywright.core.build.assemble import TileBuild
from citywright.core.build.plan import CityPlan
from citywright.core.build.tile_jobs import TileMeshes
from citywright.core.city.city import City
from citywright.core.features.ground.unmapped_town import UNMAPPED_TOWN
from citywright.core.features.layer_names import PROPS, RAIL
from citywright.core.features.prop_groups import group_of
from citywright.core.features.surface.kinds import NOTHING, Surface
from citywright.core.features.surface.lookup import Lookup
from citywright.core.geometry.arrays import Bools, Floats, Geometries, mask_of, objects
from citywright.core.geometry.raster import Grid, covered_cells
from citywright.core.geometry.shapes import lines_of, points_along, polygons_of
from citywright.core.progress import silent

WANTED = 0.95
TREE_REACH, RAIL_REACH = 4.0, 1.5
RAIL_SPACING, LAND_SPACING = 2.0, 4.0
TRACKS = ("rail", "tram", "light_rail", "subway", "narrow_gauge", "funicular")
LAND = {
    "landuse": "forest farmland farmyard meadow grass orchard vineyard allotments cemetery "
    "recreation_ground village_green flowerbed industrial railway construction brownfield quarry",
    "natural": "wood scrub heath grassland wetland sand beach bare_rock scree",
    "leisure": "park garden pitch playground golf_course track",
    "amenity": "parking grave_yard",
    "aeroway": "runway taxiway apron",
}
GUESSED = (NOTHING, Surface.GRASS, Surface.YARD, Surface.PARK)
"""What shows where mapped land was lost."""


@dataclass(frozen=True)
class Samples:
    """Points (P, 2) in the city's metres, for what is mapped inside the box."""

    rail: Floats
    trees: Floats
    land: Floats


def mapped_shapes(path: Path) -> Iterator[tuple[str, shapely.Geometry]]:
    """Each track, tree and piece of land in an OSM file that is in the open, in degrees."""
    factory = osmium.geom.WKBFactory()
    wanted = osmium.filter.KeyFilter("railway", *LAND)
    for item in osmium.FileProcessor(path).with_areas().with_filter(wanted):
        tags = item.tags
        is_hidden = tags.get("tunnel", "no") != "no" or "building" in tags
        if is_hidden or tags.get("parking") in ("underground", "multi-storey", "rooftop"):
            continue
        is_land = any(tags.get(key) in values.split() for key, values in LAND.items())
        if isinstance(item, osmium.osm.Node) and tags.get("natural") == "tree":
            yield "trees", shapely.Point(item.lon, item.lat)
        elif isinstance(item, osmium.osm.Way) and tags.get("railway") in TRACKS:
            points = [(node.lon, node.lat) for node in item.nodes if node.location.valid()]
            if len(points) > 1:
                yield "rail", shapely.LineString(points)
        elif isinstance(item, osmium.osm.Area) and is_land and item.num_rings()[0]:
            yield "land", shapely.from_wkb(factory.create_multipolygon(item))


def samples_of(path: Path, box: shapely.Geometry, city: City) -> Samples:
    """Evenly spread over the tracks, and over the land that no building stands on."""
    assert city.georeference is not None
    found, to_metres = list(mapped_shapes(path)), city.georeference.to_metres

    def inside(kind: str) -> Geometries:
        shapes = shapely.make_valid(objects(shape for its, shape in found if its == kind))
        return np.asarray(shapely.transform(shapely.intersection(shapes, box), to_metres))

    grid = Grid.covering(shapely.transform(box, to_metres).bounds, LAND_SPACING)
    cells = np.setdiff1d(
        covered_cells(polygons_of(inside("land"))[0], grid)[0],
        covered_cells(city.buildings.outlines, grid)[0],
    )
    return Samples(
        points_along(lines_of(inside("rail"))[0], RAIL_SPACING)[0],
        shapely.get_coordinates(inside("trees")),
        grid.to_metres(np.column_stack(np.divmod(cells, grid.columns))),
    )


def coverage(city: City, samples: Samples) -> dict[str, tuple[float, float]]:
    """For rail, trees and land: the kilometres, number or hectares that are mapped, and the share built."""
    assert city.settings is not None
    build = TileBuild(city, city.settings.updated({"export.gameplay": True}), silent, eyes=())
    is_tree = np.array([group_of(name) == "trees" for name in build.prototypes])
    on_rail, surfaces = np.zeros(len(samples.rail), bool), np.full(len(samples.land), NOTHING)
    trunks = [np.empty((0, 2))]
    for made in (job.run() for job in build.jobs() if job.kind != "BuildingsJob"):
        on_rail |= _on_rail(made, samples.rail)
        for each in made.scatters:
            if (each.layer, each.level) == (PROPS, 0):
                trunks.append((each.positions + each.tile.origin)[is_tree[each.kinds], :2])
        if made.skin is not None:
            surfaces = np.maximum(surfaces, Lookup(made.skin).standing(samples.land)[1])
    # One trunk stands for no more than one mapped tree.
    near = KDTree(samples.trees).sparse_distance_matrix(KDTree(np.vstack(trunks)), TREE_REACH)
    pairs = near.tocoo()
    pairs.data[:] = 1
    matched = (csgraph.maximum_bipartite_matching(pairs.tocsr(), perm_type="column") >= 0).sum()
    patches = CityPlan(city, city.settings, silent).site.patches
    is_guessed = np.append(patches.looks, "")[patches.topmost(samples.land)] == UNMAPPED_TOWN
    surfaces[is_guessed & (surfaces == Surface.LAND)] = Surface.GRASS
    shown, lost = (surfaces == Surface.LAND).sum(), np.isin(surfaces, GUESSED).sum()
    return {
        "rail km": (len(on_rail) * RAIL_SPACING / 1000, _share(on_rail.sum(), len(on_rail))),
        "trees": (len(samples.trees), _share(matched, len(samples.trees))),
        "land ha": ((shown + lost) * LAND_SPACING**2 / 10_000, _share(shown, shown + lost)),
    }


def _on_rail(made: TileMeshes, points: Floats) -> Bools:
    pieces = [each for each in made.pieces if (each.layer, each.level) == (RAIL, 0)]
    corners = [each.mesh.corners[..., :2] + each.tile.origin[:2] for each in pieces]
    faces = shapely.convex_hull(shapely.multipoints(np.vstack([np.empty((0, 3, 2)), *corners])))
    found = shapely.STRtree(faces).query(shapely.points(points), "dwithin", RAIL_REACH)[0]
    return mask_of(found, len(points))


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else np.nan


def main() -> int:
    """Print a row for each district."""
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("districts", nargs="+", type=Path)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    changes, is_short = dict(each.split("=", 1) for each in arguments.set), False
    warnings.simplefilter("ignore")
    for folder in arguments.districts:
        path = next(folder.glob("*.osm*"), None)
        if path is None or not (folder / "boundary.geojson").exists():
            parser.error(f"{folder}: a district needs an OSM file and boundary.geojson")
        boundary = json.loads((folder / "boundary.geojson").read_text(encoding="utf-8"))
        box = shapely.geometry.shape(boundary["features"][0]["geometry"])
        city = citywright.build(path, changes)
        shares = coverage(city, samples_of(path, box, city))
        cells = (
            f"{name} {amount:,.1f}: {share:.1%}" if amount else f"no {name.split()[0]}"
            for name, (amount, share) in shares.items()
        )
        print(folder.name, *cells, sep=" | ", flush=True)
        is_short |= any(share < WANTED for _, share in shares.values())
    return int(is_short)


if __name__ == "__main__":
    sys.exit(main())
