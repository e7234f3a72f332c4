"""An artist's own curves and meshes as the start of a city."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from ...city.city import City, Footprints
from ...city.displaced import as_generated
from ...city.footprints.heights import with_likely_heights
from ...city.georeference import Georeference
from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import objects
from ...geometry.raster import Grid, Raster
from ...progress import Progress
from ..source import read_source
from ..streets.ranking import rank_streets
from .edits import sketched_streets
from .shapes import Islands, islands_of
from .sketch import FOOTPRINTS, OUTLINE, STREETS, TERRAIN, WATER, Sketch

TERRAIN_CELLS = 400
"""Along the longer side of a terrain made from a mesh."""


def drawn_start(
    sketches: dict[str, Sketch], settings: Settings, folder: Path, progress: Progress
) -> tuple[City, Settings]:
    """The source with each sketch in place of its own layer, and settings that name a drawn outline.

    The outline is written to `folder`.
    """
    city = replace(as_generated(read_source(settings, progress)), settings=None)
    if FOOTPRINTS in sketches:
        islands = _areas(sketches, FOOTPRINTS)
        ids = objects(f"drawn-{number + 1}" for number in range(len(islands.outlines)))
        buildings = with_likely_heights(
            Footprints(islands.outlines, islands.heights, ids=ids), settings.random("heights")
        )
        city = replace(city, buildings=buildings, parts=Footprints())
    if STREETS in sketches:
        streets = sketched_streets(sketches[STREETS])
        if not len(streets):
            raise CitywrightError("Streets object: it has no edges; use curves, or a mesh of edges")
        city = replace(
            city,
            streets=rank_streets(
                streets, settings, classify=not sketches[STREETS].street_class.any()
            ),
        )
    if WATER in sketches:
        city = replace(city, water=_areas(sketches, WATER).outlines)
    if TERRAIN in sketches:
        city = replace(city, terrain=drawn_terrain(sketches[TERRAIN]))
    if OUTLINE in sketches:
        # A city with no place of its own would be centred on its outline.
        place = city.georeference or Georeference()
        city = replace(city, georeference=place)
        outline = shapely.transform(
            shapely.union_all(_areas(sketches, OUTLINE).outlines), place.to_degrees
        )
        (folder / "outline.geojson").write_text(shapely.to_geojson(outline), encoding="utf-8")
        settings = settings.updated({"site.outline": folder / "outline.geojson"})
    return city, settings


def _areas(sketches: dict[str, Sketch], name: str) -> Islands:
    islands = islands_of(sketches[name])
    if not len(islands.outlines):
        raise CitywrightError(
            f"{name.title()} object: it covers no ground; use faces or closed curves"
        )
    return islands


def drawn_terrain(sketch: Sketch) -> Raster:
    """The top of a mesh, as heights on a grid."""
    # Highest first, so that where a solid has a point above another, its top counts.
    points = sketch.points[np.argsort(-sketch.points[:, 2], kind="stable")]
    points = points[np.unique(points[:, :2].round(2), axis=0, return_index=True)[1]]
    try:
        surface = LinearNDInterpolator(points[:, :2], points[:, 2])
    except (QhullError, ValueError):
        raise CitywrightError(
            "Terrain object: it covers no ground; use a mesh with faces"
        ) from None
    (west, south), (east, north) = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    grid = Grid.covering(
        (west, south, east, north), max(east - west, north - south) / TERRAIN_CELLS
    )
    places = grid.to_metres(np.moveaxis(np.indices(grid.shape), 0, -1))
    heights = surface(places)
    outside = np.isnan(heights)
    heights[outside] = points[KDTree(points[:, :2]).query(places[outside])[1], 2]
    return Raster(heights.astype(np.float32), grid)
