"""Meshing one region of tiles. A job holds all that it reads, so its meshes depend on nothing else.

That is what lets any process or machine run it, and its hash stand for its result.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..city.edits import Stroke
from ..city.settings import Settings
from ..features.buildings.mesh import BuildingMesher
from ..features.buildings.plan import BuildingPlan
from ..features.buildings.stand_ins import match_stand_ins
from ..features.facades.kit import Kit, own_modules_in
from ..features.fixtures.feature_plan import Fixture
from ..features.ground.mesh import anchors_of, mesh_site
from ..features.ground.plan import SitePlan
from ..features.ground.relief import Relief
from ..features.layer_names import BUILDINGS, PROPS
from ..features.mapped import MapPlan
from ..features.plots.plan import lay_out_plots
from ..features.plots.source import PlotSource
from ..features.props import place_props
from ..features.rail.plan import standing_heights
from ..features.streetscape.fixtures import street_fixtures
from ..features.surface.detail import PLAIN
from ..features.surface.region import Region
from ..features.surface.skin import Skin
from ..geometry.arrays import Floats, Ints, groups_of, mask_of
from ..geometry.mesh import NO_OWNER, Copies, Mesh
from .collision import WALKED_ON, building_hulls, colliders_of, fixture_solids, surface_slabs
from .instancing import with_copies_of, with_shared_models
from .lightmap import lightmap_uvs
from .model import Collider, Piece, Scatter
from .targets import TARGETS
from .tiles import TileGrid


@dataclass(frozen=True, eq=False)
class TileMeshes:
    """What a job gives."""

    pieces: list[Piece] = field(default_factory=list)
    scatters: list[Scatter] = field(default_factory=list)
    colliders: list[Collider] = field(default_factory=list)
    skin: Skin | None = None
    entrances: Floats | None = None
    """With the skin, what gameplay data is made from; if that is wanted."""


@dataclass(frozen=True, eq=False)
class TileJob:
    """What every job is told."""

    grid: TileGrid
    region: Region
    first_level: int
    details: tuple[int, ...]
    """The levels of detail to mesh, which the model numbers from `first_level` on."""
    level_count: int
    target: str
    """Whose colliders to make."""
    gameplay: bool
    lightmap: bool
    settings: Settings
    """Only those that the job reads."""

    def run(self) -> TileMeshes:
        """Make the meshes."""
        raise NotImplementedError

    def _pieces(self, layer: str, number: int, mesh: Mesh, anchors: Floats) -> Iterator[Piece]:
        """`anchors` decide each triangle's tile. A copy goes by `_copy_anchors`."""
        if self.lightmap and mesh.copies:  # Baked light needs a patch for every face.
            copied = (np.repeat(self._copy_anchors(it), len(it.model), 0) for it in mesh.copies)
            mesh, anchors = mesh.realised(), np.vstack([anchors[:, :2], *copied])
        places = np.vstack([anchors[:, :2], *map(self._copy_anchors, mesh.copies)])
        firsts = np.cumsum([len(mesh), *map(len, mesh.copies)])
        for tile, rows in self.grid.sort(self.region, places):
            part = mesh
            if len(rows) < len(places):
                is_own, *are_copied = np.split(mask_of(rows, len(places)), firsts[:-1])
                copies = tuple(map(Copies.take, mesh.copies, are_copied))
                part = replace(mesh.take(is_own), copies=copies)
            yield Piece(layer, tile, number, "", part.moved(np.negative(tile.origin)))

    def _copy_anchors(self, copies: Copies) -> Floats:
        return copies.positions[:, :2]

    def _scatters(
        self, layer: str, suffix: str, number: int, kinds: Ints, *columns: Floats
    ) -> Iterator[Scatter]:
        """The columns are the positions in the city's metres, the turns and the scales."""
        positions, turns, scales = columns
        for tile, rows in self.grid.sort(self.region, positions):
            places = positions[rows] - tile.origin
            yield Scatter(
                layer, tile, number, suffix, kinds[rows], places, turns[rows], scales[rows]
            )

    def _finished(self, piece: Piece) -> Piece:
        lightmap = lightmap_uvs(piece.mesh) if self.lightmap else None
        return replace(piece, mesh=_stored(with_shared_models(piece.mesh)), lightmap=lightmap)


@dataclass(frozen=True, eq=False)
class BuildingsJob(TileJob):
    """The buildings whose middles lie in the region, each whole."""

    plan: BuildingPlan
    relief: Relief
    stand_ins: Floats | None
    """The sizes of the user's own buildings and facade modules, as `Kit.among` takes them."""
    numbers: Ints | None
    """Each building's row in the city, if each is to be an object of its own."""

    def run(self) -> TileMeshes:
        """Make the meshes."""
        kit, made = Kit.among(self.stand_ins), TileMeshes()
        mesher = BuildingMesher(self.plan, self.settings, self.relief.at, kit)
        meshes = {detail: mesher.mesh(detail) for detail in self.details}
        for number, detail in enumerate(self.details, self.first_level):
            mesh = meshes[detail]
            if self.stand_ins is not None and (number == 0 or kit):
                # A model with no size stands in for no building.
                is_building = (number == 0) & (kit.roles[:, None] < 0 if kit else True)
                sizes = np.where(is_building, self.stand_ins[:, :3], 0.0)
                mesh = self._stood_in(mesh, sizes, mesher.entrances(), number, made)
            made.pieces.extend(map(self._finished, self._building_pieces(mesh, number)))
        target = TARGETS[self.target]
        if target.collider:
            for piece in self._building_pieces(meshes.get(PLAIN) or mesher.mesh(PLAIN), 0):
                convex = building_hulls(self.plan, piece, mesher.openings)
                hulls = convex if target.convex else [_stored(piece.mesh)]
                made.colliders.extend(colliders_of(piece, hulls, target, self.level_count))
        doors = mesher.entrances()[~self.plan.is_context] if self.gameplay else None
        return replace(made, entrances=doors)

    def _copy_anchors(self, copies: Copies) -> Floats:
        return np.asarray(self.plan.anchors[copies.owners, :2])

    def _building_pieces(self, mesh: Mesh, number: int) -> Iterator[Piece]:
        for piece in self._pieces(BUILDINGS, number, mesh, self.plan.anchors[mesh.owners]):
            if self.numbers is None:
                yield piece
                continue
            for rows in groups_of(piece.mesh.owners):
                owner = piece.mesh.owners[rows[:1]]
                own = with_copies_of(piece.mesh.take(rows), owner)
                yield replace(piece, suffix=f"_{self.numbers[owner[0]]}", mesh=own)

    def _stood_in(
        self, mesh: Mesh, sizes: Floats, doors: Floats, number: int, made: TileMeshes
    ) -> Mesh:
        """The mesh less what the user's own models replace, whose copies are added to `made`."""
        own = np.flatnonzero(~self.plan.is_context)
        found = match_stand_ins(
            self.plan.buildings.take(own), doors[own], self.settings, sizes, self.relief.at
        )
        left = np.delete(own, found.rows)
        mesh, modules = own_modules_in(with_copies_of(mesh.take(np.isin(mesh.owners, left)), left))
        placed = [(found.models, found.positions, found.turns, found.scales)]
        placed += [
            (np.full(len(it), row), it.positions, it.turns, it.scales) for row, it in modules
        ]
        columns = (np.concatenate(each) for each in zip(*placed, strict=True))
        made.scatters.extend(self._scatters(BUILDINGS, "_own", number, *columns))
        return mesh


@dataclass(frozen=True, eq=False)
class SiteJob(TileJob):
    """The region's ground, roads and water, and all but the buildings that stands on them."""

    plan: SitePlan
    mapped: MapPlan
    paint: tuple[Stroke, ...]
    """The strokes that trees heed."""
    first_kinds: tuple[int, ...]
    """For each level, where its props begin among the model's prototypes. Empty for no props."""
    palms: bool
    plots: PlotSource | None = None
    """Only at close detail, so that no other job of the site reads doors and styles."""

    def run(self) -> TileMeshes:
        """Make the meshes."""
        if self.plots is not None:
            return self._with_plots(self.plots).run()
        made = TileMeshes()
        sites = [mesh_site(self.plan, self.region, self.settings, it) for it in self.details]
        props = None
        if self.first_kinds:
            props = place_props(
                sites[0],
                self.settings,
                self.mapped,
                self.paint,
                palms=self.palms,
                finest=self.details[0],
            )
        target = TARGETS[self.target]
        for number, (site, detail) in enumerate(zip(sites, self.details, strict=True)):
            fixtures = self.mapped.fixtures(site, self.region, detail)
            fixtures += street_fixtures(site, self.region, self.settings, detail)
            for layer, mesh in _with_fixtures(site.layers, fixtures).items():
                anchors = anchors_of(mesh) if self.region.across > 1 else np.zeros((len(mesh), 2))
                for piece in self._pieces(layer, number, mesh, anchors):
                    made.pieces.append(self._finished(piece))
                    if target.collider and number == 0 and layer in WALKED_ON:
                        solids = [replace(made.pieces[-1].mesh, copies=())]
                        solids = surface_slabs(piece, self.plan.water) if target.convex else solids
                        made.colliders.extend(colliders_of(piece, solids, target, self.level_count))
            if target.collider and number == 0:
                made.colliders.extend(self._fixture_colliders(fixtures, made.pieces))
            if props is not None:
                shown = props.take(self.region.holds(props.points)).shown_at(detail)
                positions = np.column_stack([shown.points, standing_heights(site, shown.points)])
                columns = self.first_kinds[number] + shown.kinds, positions, shown.turns
                scales = np.outer(shown.scales, np.ones(3))
                made.scatters.extend(self._scatters(PROPS, "", number, *columns, scales))
        if not self.gameplay:
            return made
        skin = sites[0].skin
        return replace(made, skin=skin.take(self.region.holds(skin.corners.mean(axis=1))))

    def _with_plots(self, source: PlotSource) -> SiteJob:
        """The job with the plots laid out, as the kerbs must drop at their drives."""
        laid = lay_out_plots(source)
        plan = replace(self.plan, drives=laid.drives.last_legs, door_paths=laid.paths.last_legs)
        mapped = replace(self.mapped, plots=laid.layout.near(self.plan.bounds))
        return replace(self, plan=plan, mapped=mapped, plots=None)

    def _fixture_colliders(
        self, fixtures: list[Fixture], pieces: list[Piece]
    ) -> Iterator[Collider]:
        target = TARGETS[self.target]
        for piece in pieces:
            own = [each.solids for each in fixtures if each.layer == piece.layer]
            if not own or piece.layer in WALKED_ON:
                continue
            solids = np.concatenate(own)
            for tile, rows in self.grid.sort(self.region, solids.mean(axis=1)):
                if tile == piece.tile:
                    meshes = map(_stored, fixture_solids(solids[rows] - tile.origin, target))
                    yield from colliders_of(piece, meshes, target, self.level_count)


def _with_fixtures(layers: dict[str, Mesh], fixtures: list[Fixture]) -> dict[str, Mesh]:
    added: dict[str, list[Mesh]] = {}
    for each in fixtures:
        if each.mesh.drawn_triangles:
            added.setdefault(each.layer, [layers.get(each.layer, Mesh())]).append(each.mesh)
    return layers | {layer: Mesh.concatenate(meshes) for layer, meshes in added.items()}


def _stored(mesh: Mesh) -> Mesh:
    """In the precision of a scene or a file, with its buildings numbered among themselves."""
    owners: Ints = np.full(len(mesh), NO_OWNER, np.int8)
    copies = [replace(it, owners=np.full(len(it), NO_OWNER, np.int8)) for it in mesh.copies]
    if len(mesh) and mesh.owners.min() > NO_OWNER:
        numbers = (np.cumsum(np.bincount(mesh.owners) > 0) - 1).astype(np.int32)
        owners = numbers[mesh.owners]
        copies = [replace(it, owners=numbers.take(it.owners, mode="clip")) for it in mesh.copies]
    vertices = mesh.vertices.astype(np.float32)
    return replace(mesh, vertices=vertices, owners=owners, copies=tuple(copies))
