"""From a city to its model: every layer at every level, sorted into tiles."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import Floats, groups_of
from ..city import City
from ..meshing.buildings.stage import mesh_buildings
from ..meshing.mesh import Instances, Mesh
from ..meshing.props.stage import place_props
from ..meshing.site.stage import Site, mesh_site
from ..progress import Progress
from ..settings import Settings
from .model import BUILDINGS, PROPS, Model, Piece, Scatter
from .surfaces import surfaces_of
from .targets import level_count
from .tiles import Tiling


@dataclass(frozen=True, eq=False)
class Level:
    """The whole city at one level of detail, before it is cut into tiles."""

    site: Site
    buildings: Mesh
    anchors: Floats
    """(B, 2) the point that decides each owner's tile."""
    props: list[Instances]


def make_model(city: City, settings: Settings, progress: Progress) -> Model:
    """Mesh the city and cut it up as the export settings ask."""
    levels = [_mesh_level(city, settings, progress, n) for n in range(level_count(settings.export))]
    everything = [
        levels[0].anchors,
        *(mesh.vertices[:, :2] for mesh in levels[0].site.layers.values()),
    ]
    tiling = Tiling.over(np.concatenate(everything), settings.export.tile_size)
    model = Model(len(levels), tiling.size)
    for number, level in enumerate(levels):
        progress("Cutting tiles", number / len(levels))
        model.pieces.extend(
            _building_pieces(level, number, tiling, settings.export.separate_buildings)
        )
        model.pieces.extend(_site_pieces(level.site, number, tiling))
        model.scatters.extend(_scatters(level.props, number, tiling, len(model.prototypes)))
        ending = f"_LOD{number}" if len(levels) > 1 else ""
        model.prototypes.update({props.name + ending: props.mesh for props in level.props})
    progress("Painting textures", 0.0)
    meshes = [*(piece.mesh for piece in model.pieces), *model.prototypes.values()]
    return replace(model, surfaces=surfaces_of(meshes, settings))


def _mesh_level(city: City, settings: Settings, progress: Progress, detail: int) -> Level:
    site = mesh_site(city, settings, progress, detail)
    buildings = mesh_buildings(city, settings, progress, site.height_at, detail)
    anchors = shapely.bounds(city.buildings.outlines).reshape(-1, 2, 2).mean(axis=1)
    props = [
        each for each in place_props(city, settings, progress, site, detail) if len(each.turns)
    ]
    return Level(site, buildings, anchors, props)


def _building_pieces(level: Level, number: int, tiling: Tiling, separate: bool) -> Iterator[Piece]:
    mesh = level.buildings
    for tile, triangles in tiling.sort(level.anchors[mesh.owners]):
        whole = mesh.take(triangles).moved(np.negative(tile.origin))
        if separate:
            for rows in groups_of(whole.owners):
                yield Piece(BUILDINGS, tile, number, f"_{whole.owners[rows[0]]}", whole.take(rows))
        else:
            yield Piece(BUILDINGS, tile, number, "", whole)


def _site_pieces(site: Site, number: int, tiling: Tiling) -> Iterator[Piece]:
    for layer, whole in site.layers.items():
        mesh = tiling.cut(whole)
        for tile, triangles in tiling.sort(mesh.corners.mean(axis=1)):
            yield Piece(
                layer, tile, number, "", mesh.take(triangles).moved(np.negative(tile.origin))
            )


def _scatters(
    props: list[Instances], number: int, tiling: Tiling, first_kind: int
) -> Iterator[Scatter]:
    if not props:
        return
    kinds = first_kind + np.repeat(np.arange(len(props)), [len(each.turns) for each in props])
    positions = np.concatenate([each.positions for each in props])
    turns = np.concatenate([each.turns for each in props])
    scales = np.concatenate([each.scales for each in props])[:, None] * np.ones(3)
    for tile, rows in tiling.sort(positions):
        yield Scatter(
            PROPS,
            tile,
            number,
            "",
            kinds[rows],
            positions[rows] - tile.origin,
            turns[rows],
            scales[rows],
        )
