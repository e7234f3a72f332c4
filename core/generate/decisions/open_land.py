"""Land that the artist keeps free of buildings: water, clearings, and blocks with another use."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City
from ...city.editing import without_buildings
from ...city.edits import BlockEdit, Edits, Place, of_kind, spoken
from ...city.paint import strokes_of
from ...city.roadway import right_of_way
from ...city.tagged_features import AREA, POINT, TaggedFeatures
from ...errors import warn
from ...geometry.arrays import Geometries, mask_of, objects
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.shapes import polygons_of, shrunk
from ..lots.clipping import largest_pieces
from ..lots.refill import cut_by, touching
from .painted_areas import painted_areas

_GRAZE = 0.3
"""Metres by which a building may reach into open land, as its neighbour across a boundary does."""
_WIDEST_ROAD = 60.0
_CAR_PARK = {"amenity": "parking", "parking": "surface"}


def with_open_land(city: City, edits: Edits) -> City:
    """The city with its blocks' new uses, its clearings, and then its painted water."""
    for edit, block in _blocks(city.streets, of_kind(edits, BlockEdit)):
        city = _bared(city, block)
        if edit.use == "car_park":
            car_park = TaggedFeatures(block, objects(["land"]), objects([_CAR_PARK]))
            city = replace(city, features=TaggedFeatures.concatenate([city.features, car_park]))
        elif edit.use == "park":
            city = replace(city, parks=np.concatenate([city.parks, block]))
        else:
            city = replace(city, squares=np.concatenate([city.squares, block]))
    if len(clearings := painted_areas(strokes_of(edits, "clear"))):
        city = _unbuilt(city, clearings)
    if len(water := painted_areas(strokes_of(edits, "water"))):
        city, met = _bared(city, water), touching(city.water, water)
        bodies = polygons_of(shapely.union_all([*city.water[met], *water]))[0]
        city = replace(city, water=np.concatenate([city.water[~met], bodies]))
    return city


def block_streets(streets: StreetGraph) -> StreetGraph:
    """The streets that bound blocks: neither paths nor tunnels."""
    return streets.take((streets.levels >= 0) & (streets.classes > StreetClass.PATH))


def block_at(faces: Geometries, at: Place) -> shapely.Polygon | None:
    """The smallest of the faces that has a place."""
    around = faces[shapely.contains_xy(faces, *at)]
    return around[shapely.area(around).argmin()] if len(around) else None


def _blocks(
    streets: StreetGraph, edits: tuple[BlockEdit, ...]
) -> list[tuple[BlockEdit, Geometries]]:
    """Each edit that has a block, with the land in that which no road takes."""
    if not edits:
        return []
    roads = block_streets(streets)
    faces, index, found = roads.faces(), shapely.STRtree(roads.lines), []
    for edit in (each for each in edits if each.use):
        if (face := block_at(faces, edit.at)) is None:
            warn(f"streets enclose no block at {spoken(edit.at)}; close it, or paint it clear")
            continue
        paved = right_of_way(roads.take(np.sort(index.query(face, "dwithin", _WIDEST_ROAD))))
        block = largest_pieces(objects([shapely.difference(face, shapely.union_all(paved))]))
        found += [] if block[0].is_empty else [(edit, shapely.orient_polygons(block))]
    return found


def _unbuilt(city: City, areas: Geometries) -> City:
    rows = shapely.STRtree(city.buildings.outlines).query(shrunk(areas, _GRAZE), "intersects")[1]
    return replace(without_buildings(city, np.unique(rows)), lots=cut_by(city.lots, areas))


def _bared(city: City, areas: Geometries) -> City:
    """The city with nothing on some areas but what passes through: streets, rails, water."""
    features = city.features
    met = features.touching(areas)
    dimensions = shapely.get_dimensions(features.shapes)
    cut = features.take(met & (dimensions == AREA))
    pieces, rows = polygons_of(shapely.difference(cut.shapes, shapely.union_all(areas)))
    within = mask_of(shapely.STRtree(features.shapes).query(areas, "covers")[1], len(features))
    goes = (met & np.isin(dimensions, (POINT, AREA))) | (within & (features.kinds != "rail"))
    return replace(
        _unbuilt(city, areas),
        parks=cut_by(city.parks, areas),
        squares=cut_by(city.squares, areas),
        features=TaggedFeatures.concatenate(
            [features.take(~goes), cut.take(rows).with_columns(shapes=pieces)]
        ),
    )
