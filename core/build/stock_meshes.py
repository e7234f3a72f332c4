"""Meshes for an engine's stock material, which scales no UVs and ignores vertex colours.

UVs are divided by their picture's span, and moved by whole repeats to near zero, where 16-bit floats
hold them to a pixel. A mesh's tints are rounded to a few, and each surface in each of those becomes
a material. The writer rounds those again for its whole file (`stock_materials`). Workers do this
one mesh at a time, so it needs to know nothing of the rest of the city.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..city.settings import Settings
from ..features.materials.catalogue import (
    FIRST_ATLAS,
    MATERIAL_COUNT,
    PAINT_ROUGHNESS,
    Material,
    own_maps_of,
)
from ..features.materials.palette import GAMMA, mean_tints, palette_uvs, perceived, rounded_tints
from ..geometry.arrays import Bools, Floats, Ints, linked_groups, mask_of
from ..geometry.mesh import WHITE, Mesh
from ..geometry.shaded_mesh import ShadedMesh
from ..io.saved_files import with_packed_files
from .materials import painted
from .painters import foretold_span

FIRST_TINTED = 2**14
"""A mesh's tinted surfaces are numbered from here, past the artist's materials."""
EXTRA_TINTS = 16
"""For one mesh, beyond one for each of its surfaces. Each is a draw call."""
TYPICAL_COPIES = 200
"""How many times a shared mesh is taken to be drawn, when its colours compete for the palette."""
_UV_CELL = 8
"""Repeats. Triangles within one such square move together, and so keep sharing their vertices."""
_UNSHARED = (Material.MARKING, Material.GLASS, Material.SIGNS, Material.LEAVES, Material.BILLBOARDS)
"""Their faces share few vertices, so each moves into the first repeat, as an atlas's faces do."""
_TINT_STEPS = 48
"""Tints are first counted on a lattice, far finer than any palette, so that few are left to round."""
_SUBTLE = 0.1
"""A gradient that stays this near its mean, in `perceived` units, is shading and not another colour."""
_LEAST_AREA = 1e-9


class TintedSurface(NamedTuple):
    """One of our materials in one colour."""

    surface: int
    tint: tuple[float, ...] = WHITE
    area: float = 1.0
    """Square metres that show it."""


@dataclass(frozen=True)
class StockMesher:
    """Makes meshes ready for one export. It is small and pure, to be sent to workers."""

    settings: Settings
    replaced: frozenset[int]
    """Surfaces that wear the user's materials, which read UVs and colours in their own way."""
    spans: dict[int, tuple[float, float]]
    """Those that follow from the user's maps, which a worker on another machine could not read."""
    mapped: frozenset[int]
    """Surfaces that wear those maps."""
    untinted: frozenset[int]

    @classmethod
    def of(cls, settings: Settings, replaced: Collection[int]) -> "StockMesher":
        """For an export with these settings."""
        affected = [int(it) for it in Material if settings.library.surfaces and it not in replaced]
        mapped = [it for it in affected if own_maps_of(it, settings)]
        # The spans of the facades follow from the styles, so a worker is sent their text.
        packed = with_packed_files(settings, lambda _, file: file)
        return cls(
            packed.updated({"library.surfaces": ""}),
            frozenset(replaced),
            {it: _span_of(it, settings) for it in affected},
            frozenset(mapped),
            frozenset(it for it in mapped if not painted(it, settings).is_tinted),
        )

    @property
    def keeps_colours(self) -> bool:
        """Whether the export has the vertex-colour form, with UVs in metres."""
        return self.settings.export.colours == "vertices"

    def uses_palette(self, surface: int) -> bool:
        """Whether a surface's colours are in the palette's picture."""
        is_ours = surface not in self.mapped and surface not in self.replaced
        return surface in PAINT_ROUGHNESS and is_ours and not self.keeps_colours

    def __call__(self, mesh: Mesh, copies: int = 1) -> tuple[Mesh, list[TintedSurface]]:
        """The mesh, with its triangles in their order, and what its materials from `FIRST_TINTED` are."""
        used = [it for it in mesh.used_materials().tolist() if it < MATERIAL_COUNT]
        if not (ours := [it for it in used if it not in self.replaced]):
            return mesh, []
        uvs = self._small_uvs(mesh, ours)
        if self.keeps_colours:
            return _with_corner_uvs(mesh, uvs), []

        corners = [mesh.colours.take(each, axis=0) for each in mesh.triangles.T]
        tints = ((corners[0] + corners[1] + corners[2]) / 3).clip(0, 1)
        if len(paint := np.flatnonzero(_among(mesh, list(filter(self.uses_palette, ours))))):
            uvs[paint] = palette_uvs(mesh.uvs.take(mesh.triangles[paint], axis=0), tints[paint])
        plain = [it for it in ours if it in self.untinted or self.uses_palette(it)]
        tints[_among(mesh, plain)] = 1
        areas = copies * np.linalg.norm(mesh.area_vectors(), axis=1) + _LEAST_AREA
        red, green, blue = ((corners[0] != corners[1]) | (corners[0] != corners[2])).T
        is_graded = red | green | blue
        graded = {*np.flatnonzero(np.bincount(mesh.materials[is_graded])).tolist()}
        _level_gradients(mesh, _among(mesh, graded.intersection(ours) - {*plain}), tints, areas)

        rows = np.flatnonzero(_among(mesh, ours))
        entries, tinted = _palette_of(mesh.materials[rows], tints[rows], areas[rows])
        materials = mesh.materials.astype(np.int32)
        materials[rows] = FIRST_TINTED + entries
        made = replace(_with_corner_uvs(mesh, uvs), materials=materials)
        is_white = mask_of(made.triangles.take(rows, axis=0), len(made.colours))
        colours = np.where(np.repeat(is_white, 3).reshape(-1, 3), np.float32(1), made.colours)
        return replace(made, colours=colours), tinted

    def _small_uvs(self, mesh: Mesh, ours: list[int]) -> Floats:
        """(T, 3, 2) for each corner."""
        count = int(mesh.materials.max()) + 1
        spans, cells, starts = (
            np.ones((count, 2)),
            np.full((count, 1), np.inf),
            np.zeros((count, 1)),
        )
        for surface in ours:
            is_alone = surface in _UNSHARED or surface in PAINT_ROUGHNESS or surface >= FIRST_ATLAS
            spans[surface] = self.spans.get(surface) or _span_of(surface, self.settings)
            cells[surface], starts[surface] = (1, 0) if is_alone else (_UV_CELL, 0.5)
        span, cell, start = (each.take(mesh.materials, axis=0) for each in (spans, cells, starts))
        first, second, third = (mesh.uvs.take(each, axis=0) for each in mesh.triangles.T)
        # The middle of the bounds, which both halves of a rectangle have in common.
        low = np.minimum(np.minimum(first, second), third)
        high = np.maximum(np.maximum(first, second), third)
        step = np.nan_to_num(cells, posinf=0).take(mesh.materials, axis=0)
        repeats = np.floor((low + high) / (2 * span * cell) + start) * step
        uvs = np.stack([first, second, third], 1) - (repeats * span)[:, None]
        return np.asarray(uvs if self.keeps_colours else uvs / span[:, None], np.float32)


def _span_of(surface: int, settings: Settings) -> tuple[float, float]:
    return foretold_span(surface, settings) or painted(surface, settings).size


def _among(mesh: Mesh, surfaces: Collection[int]) -> Bools:
    wanted = np.zeros(int(mesh.materials.max()) + 1, bool)
    wanted[list(surfaces)] = True
    return wanted.take(mesh.materials)


def _level_gradients(mesh: Mesh, chosen: Bools, tints: Floats, areas: Floats) -> None:
    """Give each patch of smoothly shaded triangles one tint, or rounding would show its triangles."""
    if not len(rows := np.flatnonzero(chosen)):
        return
    part = mesh.take(rows)
    # Corners are one where both their places and their colours are.
    points, triangles, kept = replace(part, vertices=part.vertices + part.colours).welded()
    rows = rows[kept]
    if not len(rows):
        return
    groups = linked_groups(triangles[:, [0, 0]].ravel(), triangles[:, 1:].ravel(), len(points))
    patches = np.unique(groups[triangles[:, 0]], return_inverse=True)[1]
    means = mean_tints(patches, tints[rows], areas[rows])
    apart = np.linalg.norm(perceived(means)[patches] - perceived(tints[rows]), axis=1)
    tints[rows[apart < _SUBTLE]] = means[patches[apart < _SUBTLE]]


def _palette_of(surfaces: Ints, tints: Floats, areas: Floats) -> tuple[Ints, list[TintedSurface]]:
    red, green, blue = np.rint(tints ** np.float32(1 / GAMMA) * _TINT_STEPS).astype(np.int64).T
    side = _TINT_STEPS + 1
    keys = ((surfaces.astype(np.int64) * side + red) * side + green) * side + blue
    # Triangles come in long runs of one colour, and only the runs need sorting.
    is_first = np.concatenate([[True], keys[1:] != keys[:-1]])
    distinct, runs = np.unique(keys[is_first], return_inverse=True)
    cells = runs.take(np.cumsum(is_first) - 1)
    cell_areas = np.bincount(cells, areas).astype(float)
    cell_surfaces = distinct // side**3
    entries, palette = rounded_tints(
        cell_surfaces, mean_tints(cells, tints, areas), cell_areas, EXTRA_TINTS
    )
    owners = cell_surfaces[np.unique(entries, return_index=True)[1]]
    columns = owners.tolist(), palette.round(4).tolist(), np.bincount(entries, cell_areas).tolist()
    return entries[cells], [
        TintedSurface(surface, tuple(tint), area)
        for surface, tint, area in zip(*columns, strict=True)
    ]


def _with_corner_uvs(mesh: Mesh, uvs: Floats) -> Mesh:
    """The mesh with UVs (T, 3, 2), and a further vertex for each corner that differs from its own."""
    corners = mesh.triangles.ravel().copy()
    wanted = np.ascontiguousarray(uvs).view(np.complex64).ravel()
    given = np.zeros(len(mesh.vertices), np.complex64)
    given[corners] = wanted
    apart = np.flatnonzero(given[corners] != wanted)
    sources = corners[apart]
    corners[apart] = len(given) + np.arange(len(apart), dtype=np.int64)
    names = ("vertices", "colours", *(["normals"] if isinstance(mesh, ShadedMesh) else []))
    columns = {it: np.concatenate([getattr(mesh, it), getattr(mesh, it)[sources]]) for it in names}
    every = np.concatenate([given, wanted[apart]]).view(np.float32).reshape(-1, 2)
    return replace(mesh, uvs=every, triangles=corners.reshape(-1, 3), **columns)
