"""Putting the artist's hand work into a generated model.

A worker gives the props of its region their new kinds, and withholds the tiles that the artist has
touched. Those are merged with the hand work at the end, so its meshes are never sent to a worker, and
every other tile goes its usual way. A level that the scene lacks follows the scene's coarsest.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..city.settings import Settings
from ..city.settings.export import ExportSettings
from ..features.layer_names import BUILDINGS, MARKINGS, PROPS, WATER
from ..geometry.mesh import Mesh
from ..io.archive import digest
from .hand_work import FIRST_OWN_MATERIAL, SLOT_PATTERN, HandWork, OwnObject, own_surface
from .lightmap import lightmap_uvs
from .materials import materials_of
from .model import Collider, Model, ModelMaterial, Part, Piece, Scatter, Tile
from .own_collision import own_colliders
from .own_props import PropShare, own_kinds
from .prototypes import Prototypes
from .targets import TARGETS
from .tiles import TileGrid

MOST_COLLIDING_COPIES = 16
"""An object with more instances is taken for a scatter of plants or litter, which get no collider."""
SAME_SHAPE = 1e-3
"""Metres within which a tile's corners have not moved, so that its generated colliders hold."""


@dataclass(frozen=True, eq=False)
class Withholding:
    """The workers' share of the merging."""

    tiles: frozenset[tuple[int, int]]
    """By column and row."""
    prototypes: dict[str, Mesh]
    shares: list[PropShare]

    def __call__(self, region: Model) -> tuple[Model, Model | None]:
        """What is ready to be written, and what is withheld if anything is."""
        names = list(region.prototypes)
        region = replace(
            region,
            scatters=[self._with_own_props(each, names) for each in region.scatters],
            prototypes=Prototypes.joined(region.prototypes, self.prototypes),
        )
        held = self._among(region, is_held=True)
        return self._among(region, is_held=False), held if _has_parts(held) else None

    def _among(self, model: Model, *, is_held: bool) -> Model:
        def belongs(part: Part) -> bool:
            return ((part.tile.column, part.tile.row) in self.tiles) == is_held

        return replace(
            model,
            pieces=list(filter(belongs, model.pieces)),
            scatters=list(filter(belongs, model.scatters)),
            colliders=[each for each in model.colliders if belongs(each.piece)],
        )

    def _with_own_props(self, scatter: Scatter, names: list[str]) -> Scatter:
        if scatter.layer != PROPS or not self.shares:
            return scatter
        # In the scene's precision, so that each place draws the same lot.
        places = scatter.positions[:, :2].astype(np.float32) + np.array(scatter.tile.origin[:2])
        return replace(scatter, kinds=own_kinds(scatter.kinds, places, names, self.shares))


class Merging:
    """The hand work on one model."""

    def __init__(self, work: HandWork, grid: TileGrid, export: ExportSettings, bare: Model) -> None:
        """`bare` has the model's levels and prototypes. Its parts do not matter."""
        self._work, self._grid, self._export = work, grid, export
        self._first_kind, self._levels = len(bare.prototypes), bare.levels
        own: dict[str, Mesh] = {}
        for name, mesh in work.prototypes.items():
            own[f"{name}.{len(own)}" if name in bare.prototypes else name] = mesh
        self.prototypes = Prototypes.joined(bare.prototypes, own)
        self._empty = Model(bare.levels, bare.tile_size, prototypes=self.prototypes)
        parts = [*map(self._part_in, work.slots), *map(self._part_of, work.objects)]
        tiles = frozenset((part.tile.column, part.tile.row) for part in parts)
        self.version = digest(work)
        self.withholding = Withholding(tiles, own, work.shares)

    def merged(self, withheld: Iterable[Model]) -> Model:
        """The withheld tiles as the artist has them, with the artist's own objects."""
        generated, work = joined(self._empty, withheld), self._work
        gone, changed = set(work.gone), {each.slot: each for each in work.objects if each.slot}
        model = replace(self._empty, pieces=[], scatters=[], colliders=[])
        wanted = {
            slot: {part.level}
            for slot in changed
            if (part := self._part_in(slot)).level < self._levels
        }
        for part in [*generated.pieces, *generated.scatters]:
            slot = f"{part.stem}_LOD{min(part.level, work.levels - 1)}"
            if slot in changed:
                wanted[slot].add(part.level)
            elif slot not in gone:
                _add(model, part)
        for slot, levels in wanted.items():
            for level in sorted(levels):
                for made in self._made_of(changed[slot], replace(self._part_in(slot), level=level)):
                    _add(model, made)
        for each in (each for each in work.objects if not each.slot):
            for made in self._made_of(each, self._part_of(each)):
                _add(model, made)
        if TARGETS[self._export.target].collider:
            model.colliders.extend(self._colliders(generated))
        return model

    def whole(self, model: Model) -> Model:
        """A whole model with the hand work in it."""
        ready, held = self.withholding(model)
        return joined(self._empty, [ready, self.merged([held] if held else [])])

    def _part_in(self, slot: str) -> Part:
        match = SLOT_PATTERN.fullmatch(slot)
        assert match is not None
        tile = self._tile(int(match["column"]), int(match["row"]))
        return Part(match["layer"], tile, int(match["level"]), match["suffix"])

    def _part_of(self, own: OwnObject) -> Part:
        """An object that is no tile belongs to the tile of its middle, and has no levels."""
        if own.slot:
            return self._part_in(own.slot)
        points, grid = np.concatenate([own.mesh.vertices, own.positions]), self._grid
        east, north, _ = (points.min(axis=0) + points.max(axis=0)) / 2 / grid.size
        tile = self._tile(math.floor(east) - grid.first_column, math.floor(north) - grid.first_row)
        return Part(BUILDINGS, tile, 0, "", own_name=own.name)

    def _tile(self, column: int, row: int) -> Tile:
        grid = self._grid
        east, north = grid.first_column + column + 0.5, grid.first_row + row + 0.5
        return Tile(column, row, east * grid.size, north * grid.size)

    def _named(self, own: OwnObject, part: Part) -> Part:
        # An engine finds a tile's levels by their names, so a new name holds only where there is one.
        return replace(part, own_name=own.name) if self._levels == 1 else part

    def _made_of(self, own: OwnObject, part: Part) -> Iterator[Piece | Scatter]:
        part = self._named(own, part)
        if len(own.mesh):
            mesh = own.mesh.moved(np.negative(part.tile.origin))
            lightmap = lightmap_uvs(mesh) if self._export.lightmap else None
            yield Piece(**vars(part), mesh=mesh, lightmap=lightmap)
        if len(own.kinds):
            if len(own.mesh) or part.layer != PROPS:
                if part.level:
                    return
                name = part.name_among(self._levels) + "_copies" * bool(len(own.mesh))
                part = replace(part, layer=PROPS, own_name=name)
            yield Scatter(
                **vars(part),
                kinds=self._first_kind + own.kinds,
                positions=own.positions - part.tile.origin,
                turns=own.turns,
                scales=own.scales,
            )

    def _colliders(self, generated: Model) -> Iterator[Collider]:
        outdated, target = set(self._work.slots), TARGETS[self._export.target]
        earlier = {f"{each.stem}_LOD{each.level}": each for each in generated.pieces}
        for own in self._work.objects:
            part = self._named(own, self._part_of(own))
            if part.level or part.layer in (MARKINGS, WATER, PROPS) or part.suffix == "_own":
                continue
            mesh = own.mesh.moved(np.negative(part.tile.origin))
            if (
                not part.own_name
                and own.slot in earlier
                and _is_alike(earlier[own.slot].mesh, mesh)
            ):
                outdated.remove(own.slot)
                continue
            if not (own.slot or target.convex) and len(own.kinds) <= MOST_COLLIDING_COPIES:
                mesh = Mesh.concatenate([mesh, *self._copies_of(own, part.tile)])
            yield from own_colliders(part, mesh, target, self._levels)
        yield from (it for it in generated.colliders if f"{it.piece.stem}_LOD0" not in outdated)

    def _copies_of(self, own: OwnObject, tile: Tile) -> Iterator[Mesh]:
        scatter = Scatter(PROPS, tile, 0, "", own.kinds, own.positions, own.turns, own.scales)
        for copies in Model(1, 0, prototypes=self._work.prototypes).copies_in(scatter):
            yield copies.realised().moved(np.negative(tile.origin))


def joined(empty: Model, models: Iterable[Model]) -> Model:
    """The parts of several models, in one that is otherwise like `empty`."""
    every = list(models)
    return replace(
        empty,
        pieces=[part for each in every for part in each.pieces],
        scatters=[part for each in every for part in each.scatters],
        colliders=[part for each in every for part in each.colliders],
    )


def with_materials(model: Model, settings: Settings) -> Model:
    """The model with each material that it uses. The artist's are only named."""
    meshes = model.meshes
    used = {number for mesh in meshes for number in mesh.used_materials().tolist()}
    own = [
        ModelMaterial(number, own_surface(number), (1, 1), 1, (1, 1, 1), {})
        for number in sorted(used)
        if number >= FIRST_OWN_MATERIAL
    ]
    ours = (it.take(it.materials < FIRST_OWN_MATERIAL) if own else it for it in meshes)
    return replace(model, materials=[*materials_of(ours, settings), *own])


def _add(model: Model, part: Part) -> None:
    if isinstance(part, Piece):
        model.pieces.append(part)
    elif isinstance(part, Scatter):
        model.scatters.append(part)


def _has_parts(model: Model) -> bool:
    return bool(model.pieces or model.scatters or model.colliders)


def _is_alike(generated: Mesh, own: Mesh) -> bool:
    corners = generated.corners[generated.welded()[2]]
    return len(corners) == len(own) and np.allclose(corners, own.corners, 0, SAME_SHAPE)
