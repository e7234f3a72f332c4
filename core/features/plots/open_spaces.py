"""What is guessed about parks and squares. It is planned for the whole city, and lies flush in the ground."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from ...city.city import City
from ...city.eras import Eras
from ...city.settings import Settings
from ...geometry.arrays import Floats, Geometries, as_complex
from ...geometry.graph import StreetClass
from ...geometry.raster import Raster
from ...geometry.shapes import polygons_of, tree_of
from ..fixtures.looks import look_values, matching_looks
from ..ground.groundwork import Patches
from .coverings import LOOKS, materials_of
from .layout import Landscaping
from .source import Ways

_BESIDE = 8.0
"""Metres from a park or square within which a street leads to it."""


@dataclass(frozen=True, eq=False)
class OpenSpaces:
    """The parks and squares in which the map shows nothing, and what is in and beside them."""

    parks: Geometries
    squares: Geometries
    ways: Ways
    standing: Geometries
    """The buildings, water and mapped things in them."""
    furniture: Geometries
    """The benches, fountains and monuments among those."""
    is_surveyed: bool
    """The city is a real one, whose ponds would be on the map."""
    terrain: Raster | None
    eras: Eras
    settings: Settings

    @classmethod
    def of(cls, city: City, settings: Settings) -> OpenSpaces:
        """Picked from a city and its settings."""
        parks, squares = polygons_of(city.parks)[0], polygons_of(city.squares)[0]
        land = city.features.of_kind("land")
        looks = matching_looks("land", land.tags)
        others = land.shapes[~np.isin(looks, ("park", ""))]
        # Lawns, woods and cemeteries come among the parks too.
        parks = np.delete(
            parks, shapely.STRtree(shapely.point_on_surface(parks)).query(others, "contains")[1]
        )
        index, streets = shapely.STRtree(np.append(parks, squares)), city.streets
        streets = streets.take(streets.levels == 0)
        streets = streets.take(
            np.unique(index.query(streets.lines, "dwithin", streets.widths / 2 + _BESIDE)[0])
        )
        things = city.features.shapes[
            np.isin(city.features.kinds, ("furniture", "tree", "barrier", "rail"))
        ]
        built = np.unique(tree_of(city.buildings.outlines).query(index.geometries)[1])
        things = np.concatenate([city.buildings.outlines[built], city.water, others, things])
        furniture = city.features.of_kind("furniture").shapes
        return cls(
            parks,
            squares,
            Ways(streets.lines, streets.widths, is_driven=streets.classes > StreetClass.PATH),
            things[np.unique(index.query(things, "intersects")[0])],
            furniture[np.unique(index.query(furniture, "intersects")[0])],
            city.georeference is not None and not len(city.lots),
            city.terrain,
            Eras.of(city.edits, settings),
            settings.only("seed", "buildings.region"),
        )

    def free_part(self, area: shapely.Geometry, margin: float) -> shapely.Geometry:
        """An area less its streets and all that stands in it, and less a margin to those and its edge."""
        blocking = np.append(self.ways.strips, self.standing)
        blocking = shapely.buffer(blocking[shapely.intersects(blocking, area)], 0.1, quad_segs=1)
        return shapely.buffer(
            shapely.difference(area, shapely.union_all(blocking)), -margin, quad_segs=3
        )

    def rises(self, corners: Floats) -> Floats:
        """How much the untouched ground differs among each set of points (P, K, 2)."""
        if self.terrain is None:
            return np.zeros(len(corners))
        return np.asarray(
            np.ptp(self.terrain.sample(corners.reshape(-1, 2)).reshape(corners.shape[:2]), axis=1)
        )


@dataclass(frozen=True, eq=False)
class Design:
    """Of one park or square."""

    patches: Patches = field(default_factory=Patches)
    layout: Landscaping = field(default_factory=Landscaping)
    ponds: Geometries = field(default_factory=lambda: np.empty(0, object))


def flush(shapes: Geometries | shapely.Geometry, look: str, grain: float = 0.0) -> Patches:
    """Patches of the ground with the look of a covering."""
    polygons, looks = polygons_of(shapes)[0], np.array([look], object)
    return Patches(
        polygons, materials_of(looks)[0], look_values(LOOKS, looks, "colour")[0]
    ).with_columns(grains=grain, sizes=shapely.area(polygons))


def widest_place(area: shapely.Geometry) -> tuple[complex, float]:
    """The middle and the radius of the largest circle in an area; of equal ones, the most central."""
    radius = float(shapely.maximum_inscribed_circle(area, 0.25).length)
    core = shapely.buffer(area, -0.9 * radius, quad_segs=2)
    nearest = shapely.shortest_line(core, shapely.centroid(area))
    return complex(as_complex(shapely.get_coordinates(nearest))[0]), 0.9 * radius
