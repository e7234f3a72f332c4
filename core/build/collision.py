"""The meshes that a game collides with, named as its engine looks for them."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from ..features.buildings.openings import Openings
from ..features.buildings.plan import BuildingPlan
from ..features.fixtures.prisms import prism_mesh
from ..features.layer_names import BRIDGES, GROUND, ROADS
from ..features.water.plan import WaterPlan
from ..geometry.arrays import Floats, groups_of
from ..geometry.mesh import Mesh
from .convex import hull, prisms, slabs
from .model import Collider, Part, Piece, Tile
from .targets import EngineTarget

WALKED_ON = (ROADS, BRIDGES, GROUND)
BANK_ALLOWANCE = 4.0
"""Metres by which a slab may reach over water, which saves dividing it at every bend of the bank."""


def colliders_of(
    piece: Piece, solids: Iterable[Mesh], target: EngineTarget, levels: int
) -> list[Collider]:
    """The solids as the colliders of a piece, in a model of so many levels."""
    part = Part(piece.layer, piece.tile, piece.level, piece.suffix)
    stem = part.name_among(levels) if target.convex else part.stem
    return [
        Collider(target.collider.format(stem=stem, number=number), part, solid)
        for number, solid in enumerate(solids)
    ]


def surface_slabs(piece: Piece, water: WaterPlan) -> list[Mesh]:
    """Convex slabs under roads or ground, which leave the water open."""
    if piece.layer == BRIDGES:
        return list(slabs(piece.mesh))
    open_water = shapely.buffer(shapely.union_all(water.bodies), -BANK_ALLOWANCE)
    return list(slabs(piece.mesh, _within(piece.tile, open_water)))


def fixture_solids(solids: Floats, target: EngineTarget) -> list[Mesh]:
    """A fixture's prisms as an engine takes them: a convex mesh for each, or one for all."""
    if target.convex:
        return [hull(corners) for corners in solids]
    return [prism_mesh(solids, 0, "white")] if len(solids) else []


def building_hulls(plan: BuildingPlan, piece: Piece, openings: Openings) -> Iterator[Mesh]:
    """Convex prisms for the buildings in a piece of plain volumes, which leave the passages open."""
    buildings, parts = plan.buildings, plan.parts
    heights = piece.mesh.corners[:, :, 2]
    for triangles in groups_of(piece.mesh.owners):
        owner, own = piece.mesh.owners[triangles[0]], heights[triangles]
        ground, rows = own.max() - buildings.heights[owner], plan.part_owners == owner
        rest = shapely.difference(
            buildings.outlines[owner], shapely.union_all(parts.outlines[rows])
        )
        volumes = list(
            zip(parts.outlines[rows], parts.min_heights[rows], parts.heights[rows], strict=True)
        )
        volumes.append(
            (
                rest if rows.any() else buildings.outlines[owner],
                buildings.min_heights[owner],
                parts.heights[rows].min(initial=buildings.heights[owner]),
            )
        )
        for outline, underside, top in volumes:
            bottom = ground + underside if underside else own.min()
            roof, solid = max(ground + top, bottom + 0.1), outline
            for row in np.flatnonzero((openings.owners == owner) & (openings.ceilings > bottom)):
                lintel = shapely.intersection(solid, openings.outlines[row])
                solid = shapely.difference(solid, openings.outlines[row])
                if roof > openings.ceilings[row] + 0.1:
                    yield from prisms(_within(piece.tile, lintel), openings.ceilings[row], roof)
            yield from prisms(_within(piece.tile, solid), bottom, roof)


def _within(tile: Tile, geometry: shapely.Geometry) -> shapely.Geometry:
    return shapely.transform(geometry, lambda points: points - tile.origin[:2])
