"""Mapped areas as patches of the ground, the smaller lying on the larger."""

import numpy as np
import shapely

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...city.tagged_features import AREA, LINE, TaggedFeatures
from ...geometry.arrays import Bools, Geometries, Objects, as_complex, mask_of, objects
from ...geometry.shapes import centres_of, polygons_of, walls_of
from ..fixtures.alignments import without_pairs
from ..fixtures.looks import look_values, matching_looks, read_looks, stated_lengths
from ..ground.groundwork import Patches
from ..ground.paving import main_directions
from ..materials.catalogue import Material
from ..water.banks import BANK_WIDTH

WIDEST_LINE = 100.0
_SMALLEST = 1.0
"""Square metres."""


def land_areas(land: TaggedFeatures) -> tuple[TaggedFeatures, Objects]:
    """A valid polygon for each piece of land that has a look, the largest first; and those looks."""
    looks = matching_looks("land", land.tags)
    land, looks = land.take(looks != ""), looks[looks != ""]
    shapes, dimensions = np.array(land.shapes), shapely.get_dimensions(land.shapes)
    widths = stated_lengths(land.tags, "width", look_values("land", looks, "width", 0), WIDEST_LINE)
    is_line = dimensions == LINE
    shapes[is_line] = shapely.buffer(shapes[is_line], widths[is_line] / 2, cap_style="flat")
    is_broken = (dimensions == AREA) & ~shapely.is_valid(shapes)
    shapes[is_broken] = shapely.make_valid(shapes[is_broken])
    polygons, row = polygons_of(shapes)
    sizes = shapely.area(polygons)
    order = np.lexsort((*centres_of(polygons).T, -sizes.round(1)))
    order = order[sizes[order] >= _SMALLEST]
    return land.take(row[order]).with_columns(shapes=polygons[order]), looks[row[order]]


def patches_of(
    areas: TaggedFeatures, looks: Objects, squares: Geometries, settings: Settings
) -> Patches:
    """For what `land_areas` gives. A square shows through any area that is larger than itself."""
    needed = ~_are_bays_of_car_parks(areas)
    areas, looks = areas.take(needed), looks[needed]
    surfaces = matching_looks("surfaces", areas.tags)
    surfaces[~look_values("land", looks, "surfaced", False)] = ""
    covers = [
        read_looks("surfaces")[surface] if surface else read_looks("land")[look]
        for look, surface in zip(looks, surfaces, strict=True)
    ]
    shades = PositionHash.at(centres_of(areas.shapes), settings).integers(
        "shade", [len(cover["colours"]) for cover in covers]
    )
    starts, ends, area = walls_of(areas.shapes)
    sizes, is_beach = shapely.area(areas.shapes), look_values("land", looks, "beach", False)
    square, area_under = shapely.STRtree(areas.shapes).query(squares, "intersects")
    shows = shapely.area(squares)[square] < sizes[area_under]
    outlines = without_pairs(areas.shapes, area_under[shows], squares[square[shows]])
    # A beach ends at the shore, and must cover the bank beyond that too.
    outlines[is_beach] = shapely.buffer(outlines[is_beach], BANK_WIDTH + 1, quad_segs=2)
    patches = Patches(
        outlines,
        np.array([Material[cover.get("material", "grass").upper()] for cover in covers], np.int64),
        objects(cover["colours"][shade] for cover, shade in zip(covers, shades, strict=True)),
        main_directions(as_complex(ends - starts), area, len(areas)),
        sizes,
        looks,
        look_values("land", looks, "garden", False),
        is_beach,
        look_values("land", looks, "level", False),
    )
    return patches.take(~shapely.is_empty(outlines))


def _are_bays_of_car_parks(areas: TaggedFeatures) -> Bools:
    """Which areas are single bays whose car park is mapped too, and paves them already."""
    amenities = objects(tags.get("amenity") for tags in areas.tags)
    inside = shapely.STRtree(shapely.centroid(areas.shapes)).query(
        areas.shapes[amenities == "parking"], "contains"
    )[1]
    return np.asarray(mask_of(inside, len(areas)) & (amenities == "parking_space"))
