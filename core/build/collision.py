"""The meshes that a game collides with, named as its engine looks for them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from ..city.city import City
from ..features.layer_names import BRIDGES, BUILDINGS, GROUND, ROADS
from ..geometry.mesh import Mesh
from .convex import prisms, slabs
from .model import Collider, Model, Piece, Tile
from .targets import Target

WALKED_ON = (ROADS, BRIDGES, GROUND)
BANK_ALLOWANCE = 4.0
"""Metres by which a slab may reach over water, which saves dividing it at every bend of the bank."""


def colliders_of(city: City, model: Model, volumes: list[Piece], target: Target) -> list[Collider]:
    """Colliders for the finest level. `volumes` are the buildings without their trimmings."""
    pieces = [
        *volumes,
        *(each for each in model.pieces if each.level == 0 and each.layer in WALKED_ON),
    ]
    if not target.convex:
        return [
            Collider(target.collider.format(stem=each.stem), each, each.mesh) for each in pieces
        ]
    parts_of = defaultdict(list)
    for row, building in enumerate(city.parts.ids):
        parts_of[building].append(row)
    water = shapely.buffer(shapely.union_all(city.water), -BANK_ALLOWANCE)
    colliders = []
    for piece in pieces:
        if piece.layer == BUILDINGS:
            hulls = _building_hulls(city, piece, parts_of)
        else:
            hulls = slabs(
                piece.mesh, None if piece.layer == BRIDGES else _within(piece.tile, water)
            )
        colliders += [
            Collider(target.collider.format(stem=model.name_of(piece), number=number), piece, hull)
            for number, hull in enumerate(hulls)
        ]
    return colliders


def _building_hulls(city: City, piece: Piece, parts_of: dict[str, list[int]]) -> Iterator[Mesh]:
    buildings, parts = city.buildings, city.parts
    heights = piece.mesh.corners[:, :, 2]
    for owner in np.unique(piece.mesh.owners).tolist():
        own = heights[piece.mesh.owners == owner]
        ground, rows = own.max() - buildings.heights[owner], parts_of.get(buildings.ids[owner], [])
        rest = shapely.difference(
            buildings.outlines[owner], shapely.union_all(parts.outlines[rows])
        )
        volumes = list(
            zip(parts.outlines[rows], parts.min_heights[rows], parts.heights[rows], strict=True)
        )
        volumes.append(
            (
                rest if rows else buildings.outlines[owner],
                buildings.min_heights[owner],
                parts.heights[rows].min(initial=buildings.heights[owner]),
            )
        )
        for outline, underside, top in volumes:
            bottom = ground + underside if underside else own.min()
            yield from prisms(_within(piece.tile, outline), bottom, max(ground + top, bottom + 0.1))


def _within(tile: Tile, geometry: shapely.Geometry) -> shapely.Geometry:
    return shapely.transform(geometry, lambda points: points - tile.origin[:2])
