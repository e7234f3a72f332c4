"""From a city to its model: every layer at every level, sorted into tiles."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..city.city import City, Footprints
from ..city.settings import Settings
from ..errors import warn
from ..features.buildings.mesh import entrances, mesh_buildings
from ..features.buildings.stand_ins import StandIns, match_stand_ins
from ..features.ground.mesh import Site, mesh_site
from ..features.lanes.graph import lane_graph
from ..features.layer_names import BUILDINGS, PROPS
from ..features.props import place_props
from ..generate.fractal.levels import LEVEL_DETAILS, buildings_at
from ..geometry.arrays import Floats, Ints, groups_of
from ..geometry.mesh import Instances, Mesh
from ..progress import Progress
from .collision import colliders_of
from .gameplay import Gameplay
from .lightmap import lightmap_uvs
from .model import Model, Piece, Scatter
from .surfaces import surfaces_of
from .targets import TARGETS, level_count
from .tiles import Tiling


@dataclass(frozen=True, eq=False)
class Level:
    """The whole city at one level of detail, before it is cut into tiles."""

    site: Site
    buildings: Mesh
    anchors: Floats
    """(B, 2) the point that decides each owner's tile."""
    props: list[Instances]

    @property
    def triangles(self) -> int:
        """How many an engine draws."""
        copies = sum(len(each.mesh) * len(each.turns) for each in self.props)
        return len(self.buildings) + sum(map(len, self.site.layers.values())) + copies


PLAIN, COARSEST = 1, 2


def make_model(
    city: City, settings: Settings, progress: Progress, stand_ins: Floats | None = None
) -> Model:
    """Mesh the city and cut it up as the export settings ask.

    `stand_ins` (M, 3) are the sizes of the user's own buildings.
    """
    export, target = settings.export, TARGETS[settings.export.target]
    levels = _mesh_levels(city, settings, progress)
    finest = levels[0]
    everything = [finest.anchors, *(mesh.vertices[:, :2] for mesh in finest.site.layers.values())]
    tiling = Tiling.over(np.concatenate(everything), export.tile_size)
    model = Model(len(levels), tiling.size)
    if stand_ins is not None and len(stand_ins):
        levels[0], copies = _stood_in(
            finest, match_stand_ins(city, settings, stand_ins, finest.site.height_at), tiling
        )
        model.scatters.extend(copies)
    for number, level in enumerate(levels):
        progress("Cutting tiles", number / len(levels))
        model.pieces.extend(_building_pieces(level, number, tiling, export.separate_buildings))
        model.pieces.extend(_site_pieces(level.site, number, tiling))
        model.scatters.extend(_scatters(level.props, number, tiling, len(model.prototypes)))
        ending = f"_LOD{number}" if len(levels) > 1 else ""
        model.prototypes.update({props.name + ending: props.mesh for props in level.props})
    if export.lightmap:
        for done, piece in enumerate(model.pieces):
            progress("Unwrapping lightmaps", done / len(model.pieces))
            model.pieces[done] = replace(piece, lightmap=lightmap_uvs(piece.mesh))
    if target.collider:
        progress("Making collision meshes", 0.0)
        plain = mesh_buildings(city, settings, progress, finest.site.height_at, PLAIN)
        volumes = Level(finest.site, plain, _anchors(city), [])
        pieces = list(_building_pieces(volumes, 0, tiling, export.separate_buildings))
        model.colliders.extend(colliders_of(city, model, pieces, target))
    if target.collider or export.gameplay:
        progress("Tracing the lanes", 0.0)
        doors = entrances(city, settings, finest.site.height_at)
        model = replace(model, gameplay=Gameplay(lane_graph(finest.site), doors))
    progress("Painting textures", 0.0)
    meshes = [*(piece.mesh for piece in model.pieces), *model.prototypes.values()]
    return replace(model, surfaces=surfaces_of(meshes, settings))


def for_a_scene(settings: Settings) -> Settings:
    """The settings without what belongs to an export alone: collision, gameplay and an engine's levels."""
    return settings.updated({"export.target": "generic", "export.gameplay": False})


def _stood_in(level: Level, stand_ins: StandIns, tiling: Tiling) -> tuple[Level, list[Scatter]]:
    """A level less the buildings that the user's own replace, and the copies of those."""
    kept = level.buildings.take(~np.isin(level.buildings.owners, stand_ins.rows))
    columns = stand_ins.models, stand_ins.positions, stand_ins.turns, stand_ins.scales
    return replace(level, buildings=kept), list(_scattered(BUILDINGS, "_own", 0, tiling, *columns))


def _mesh_levels(city: City, settings: Settings, progress: Progress) -> list[Level]:
    """The finest level that the triangle budget allows, and the coarser ones after it."""
    budget = settings.export.triangles or math.inf
    for first in range(COARSEST + 1):
        finest = _mesh_level(city, settings, progress, first)
        if finest.triangles > budget:
            finest = replace(finest, props=[])
        if finest.triangles <= budget:
            break
    else:
        warn(f"export.triangles: even the coarsest level has {finest.triangles:,}; crop the city")
    details = range(first + 1, min(first + level_count(settings.export), COARSEST + 1))
    coarser = [_mesh_level(city, settings, progress, detail) for detail in details]
    return [finest, *(level if finest.props else replace(level, props=[]) for level in coarser)]


def _mesh_level(city: City, settings: Settings, progress: Progress, detail: int) -> Level:
    site = mesh_site(city, settings, progress, detail)
    props = [
        each for each in place_props(city, settings, progress, site, detail) if len(each.turns)
    ]
    if detail and settings.export.fractal_levels:
        decoded = buildings_at(city, LEVEL_DETAILS[detail], settings, progress)
        city, detail = replace(city, buildings=decoded, parts=Footprints()), PLAIN
    buildings = mesh_buildings(city, settings, progress, site.height_at, detail)
    return Level(site, buildings, _anchors(city), props)


def _anchors(city: City) -> Floats:
    return np.asarray(shapely.bounds(city.buildings.outlines).reshape(-1, 2, 2).mean(axis=1))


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
    yield from _scattered(PROPS, "", number, tiling, kinds, positions, turns, scales)


def _scattered(
    layer: str,
    suffix: str,
    number: int,
    tiling: Tiling,
    kinds: Ints,
    positions: Floats,
    turns: Floats,
    scales: Floats,
) -> Iterator[Scatter]:
    for tile, rows in tiling.sort(positions):
        yield Scatter(
            layer,
            tile,
            number,
            suffix,
            kinds[rows],
            positions[rows] - tile.origin,
            turns[rows],
            scales[rows],
        )
