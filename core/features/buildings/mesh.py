"""Meshing buildings, many at once."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from ...city.settings import Settings
from ...geometry.arrays import Floats, as_xy
from ...geometry.mesh import Mesh
from ..facades.kit import Kit
from ..materials.catalogue import Material
from ..surface.detail import LEVELS
from .canopies import canopy_posts
from .chimneys import mesh_chimneys
from .doors import BuildingDoors, doors_of
from .dormers import mesh_dormers
from .elevations import Entries, entries_of
from .facades import mesh_facades
from .faces import level_faces, surface, upright, without_slivers
from .flat import level_roofs, mesh_flat
from .footing import HeightAt, footing_of
from .forms import are_formed, mesh_forms, stood
from .framed_roofs import frame_roofs
from .fronts import fronts_of
from .gable_windows import with_gable_windows
from .looks import choose_looks
from .massing import block_massing, plain_volumes
from .openings import Openings, openings_in, pierced
from .pitched import mesh_pitched, pitch_roofs
from .plan import BuildingPlan
from .rainwater import mesh_rainwater
from .shaping import shaped_volumes
from .shells import Shells
from .styles import Roof
from .turned_roofs import PROFILES, turn_roofs
from .volumes import Volumes
from .walls import Walls

READS = ("seed", "buildings.details", "buildings.stand_in_stretch")
"""The settings that meshing reads, but for whether the style is clay."""
_SINKAGE_BY_CELL = 1 / 8
"""The share of a coarser ground's extra spacing by which foundations deepen, to stay in it."""


class BuildingMesher:
    """Meshes a plan's buildings, all at once. What the levels of detail share is worked out once."""

    def __init__(
        self, plan: BuildingPlan, settings: Settings, height_at: HeightAt, kit: Kit | None = None
    ) -> None:
        self._kit = kit
        self._plan, self._settings, self._height_at = plan, settings, height_at
        volumes = shaped_volumes(plan, settings)
        is_context = plan.is_context[volumes.owners]
        is_formed = are_formed(volumes) & (settings.buildings.style != "clay") & ~is_context
        self._formed = volumes.take(is_formed)
        is_context = is_context | is_formed
        self._with_context = volumes.take(np.argsort(is_context, kind="stable"))
        self._volumes = volumes.take(~is_context)
        self._walls = Walls.of(self._volumes.outlines)
        self._footing = footing_of(self._volumes, self._walls, plan.foundations, height_at)
        self.openings: Openings = openings_in(
            self._volumes, self._footing.bottoms, plan.passages, height_at
        )
        """Those of the full level of detail."""

    @cached_property
    def shells(self) -> Shells:
        """There must be at least one volume."""
        volumes, walls, footing = self._volumes, self._walls, self._footing
        around = Volumes.concatenate([self._with_context, self.openings.as_neighbours()])
        fronts = fronts_of(around, walls, self._plan.streets)
        looks = choose_looks(self._plan, volumes, self._settings)
        grounds = footing.ground_at(fronts.walls, (fronts.starts + fronts.ends) / 2)
        return Shells(
            volumes, walls, fronts, looks, footing.bottoms, footing.tops, grounds, self._kit
        )

    @cached_property
    def _entries(self) -> Entries:
        return entries_of(self.shells, self._height_at)

    def mesh(self, level: int = 0) -> Mesh:
        """The buildings at a level of detail: 0 full, 1 plain volumes, 2 block massing."""
        houses = self._houses(level)
        if not len(self._formed):
            return houses
        formed = stood(self._formed, self._plan.foundations, self._height_at)
        return Mesh.concatenate([houses, mesh_forms(formed, details=level <= 0)])

    def _houses(self, level: int) -> Mesh:
        if not len(self._volumes):
            return Mesh()
        is_clay, footing = self._settings.buildings.style == "clay", self._footing
        if level > 0:
            shells, passages = self._coarse_shells(level), self._plan.passages
            volumes, bottoms, tops = shells.volumes, shells.bottoms, shells.tops
            mesh = (
                _clay(volumes, shells.walls, bottoms, tops)
                if is_clay
                else _plain(shells, self._height_at, level)
            )
            shown = passages.take(~passages.is_path | LEVELS[level].small_things)
            openings = openings_in(volumes, bottoms, shown, self._height_at)
        else:
            volumes, bottoms, tops = self._volumes, footing.bottoms, footing.tops
            openings = self.openings
            if is_clay:
                mesh = _clay(volumes, self._walls, bottoms, tops)
            else:
                mesh = _full(
                    shells := self.shells, self._entries, self._settings, self._height_at, level
                )
        colours = np.ones((len(volumes), 3)) if is_clay else shells.looks.walls
        return pierced(mesh, openings, volumes, bottoms, tops, colours)

    def doors(self) -> BuildingDoors:
        """The doors and garage doors of the ground floors. Nothing is meshed for them."""
        return doors_of(self.shells, self._entries) if len(self._volumes) else BuildingDoors()

    def entrances(self) -> Floats:
        """Each building's front door (B, 3): the middle of its sill, on the wall, at the ground's height.

        One that has no wall here, as when it lies wholly inside another, gets a point within it.
        """
        points = shapely.get_coordinates(shapely.point_on_surface(self._plan.buildings.outlines))
        if len(self._volumes):
            shells = self.shells
            front = np.flatnonzero(shells.fronts.has_entrance)
            points[shells.volumes.owners[shells.fronts.volumes[front]]] = shells.along(front, 0.5)
            doors = self.doors()
            points[doors.owners[doors.is_main]] = as_xy(doors.places[doors.is_main])
        return np.column_stack([points, self._height_at(points)])

    def _coarse_shells(self, level: int) -> Shells:
        shells, looks = self.shells, self.shells.looks
        from_above = np.where((looks.roofs != Roof.FLAT)[:, None], looks.tiles, looks.decks)
        sinkage = _SINKAGE_BY_CELL * (LEVELS[level].ground_cell - LEVELS[0].ground_cell)
        sinks = (self._plan.foundations[shells.volumes.owners] > 0) & (
            shells.volumes.min_heights == 0
        )
        shells = replace(
            shells, looks=replace(looks, decks=from_above), bottoms=shells.bottoms - sinkage * sinks
        )
        return plain_volumes(shells) if level == 1 else block_massing(shells)


def _full(
    shells: Shells, entries: Entries, settings: Settings, height_at: HeightAt, level: int
) -> Mesh:
    detailed, close = settings.buildings.details, LEVELS[level].close
    is_framed, is_turned = shells.looks.is_framed, np.isin(shells.looks.roofs, list(PROFILES))
    others = ~is_framed & ~is_turned
    framed, framed_tops = frame_roofs(shells, is_framed, close=close)
    turned, turned_tops = turn_roofs(shells, is_turned)
    pitched = pitch_roofs(shells, others & (shells.looks.roofs != Roof.FLAT), details=detailed)
    flat = level_roofs(shells, others & ~pitched.is_built, details=detailed)
    wall_tops = np.select(
        [is_framed, is_turned, pitched.is_built],
        [framed_tops, turned_tops, pitched.wall_tops],
        flat.decks,
    )
    roofs = Mesh.concatenate([mesh_pitched(shells, pitched, close=close), framed, turned])
    meshes = [
        with_gable_windows(shells, roofs, wall_tops, level),
        mesh_flat(shells, flat, details=detailed, close=close),
        _undersides(shells.volumes, shells.walls, shells.bottoms, 0.7 * shells.looks.walls),
        canopy_posts(shells, height_at),
    ]
    if close:
        meshes.append(mesh_rainwater(shells, pitched, wall_tops))
    if detailed:
        meshes += [
            mesh_chimneys(shells, pitched, close=close),
            mesh_dormers(shells, pitched, level),
        ]
    facades = mesh_facades(shells, entries, wall_tops, height_at, level, details=detailed)
    return Mesh.concatenate([*facades, without_slivers(Mesh.concatenate(meshes))])


def _plain(shells: Shells, height_at: HeightAt, level: int) -> Mesh:
    corners, volume = level_faces(shells.walls, shells.tops)
    decks, owners = shells.looks.decks[volume], shells.volumes.owners[volume]
    lids = [
        surface(corners, Material.FLAT_ROOF, decks, owners),
        _undersides(shells.volumes, shells.walls, shells.bottoms, 0.7 * shells.looks.walls),
    ]
    entries = entries_of(shells, height_at)
    facades = mesh_facades(shells, entries, shells.tops, height_at, level, details=True)
    return Mesh.concatenate([*facades, *map(without_slivers, lids)])


def _clay(volumes: Volumes, walls: Walls, bottoms: Floats, tops: Floats) -> Mesh:
    sides = upright(walls.starts, walls.ends, bottoms[walls.volumes], tops[walls.volumes])
    uvs = np.dstack([walls.lengths[:, None] * (0, 1, 1, 0), sides[..., 2]])
    corners, volume = level_faces(walls, tops)
    mesh = Mesh.concatenate(
        [
            Mesh.from_faces(sides, uvs, Material.WALL, owners=volumes.owners[walls.volumes]),
            Mesh.from_faces(
                corners, corners[..., :2], Material.FLAT_ROOF, owners=volumes.owners[volume]
            ),
            _undersides(volumes, walls, bottoms, np.ones((len(volumes), 3))),
        ]
    )
    return without_slivers(mesh)


def _undersides(volumes: Volumes, walls: Walls, bottoms: Floats, colours: Floats) -> Mesh:
    corners, volume = level_faces(walls.take(volumes.min_heights[walls.volumes] > 0), bottoms)
    return surface(corners[:, ::-1], Material.WALL, colours[volume], volumes.owners[volume])
