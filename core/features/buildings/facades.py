"""Every wall from its foundation up to its eaves: its facade, and blank masonry wherever that is not."""

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...geometry.mesh import Mesh
from ..facades.close import mesh_close
from ..facades.layout import Layout, grime_at
from ..facades.middle import mesh_middle
from ..facades.panels import mesh_panels, panel_extents
from ..surface.detail import CLOSE, MIDDLE
from .doors import doors_in, mesh_steps
from .elevations import Entries, elevations_of, mitres_of, sunk_of
from .faces import faced, upright, without_slivers
from .footing import HeightAt
from .shells import Shells
from .storeys import storeys_of

_THINNEST = 1e-4


def mesh_facades(
    shells: Shells,
    entries: Entries,
    eaves: Floats,
    height_at: HeightAt,
    level: int,
    *,
    details: bool,
) -> list[Mesh]:
    """The walls up to each volume's eaves, in parts, as they are too large to copy once more.

    Without `details` no building has the `balconies` of its style.
    """
    storeys = storeys_of(shells, eaves, entries.floors, fills=level > MIDDLE)
    fronts, volume = shells.fronts, shells.fronts.volumes
    is_dressed = storeys.firsts < storeys.counts
    front = np.flatnonzero(is_dressed)
    elevations = elevations_of(shells, storeys, entries, front, details=details)
    layout = Layout(elevations)
    if level == CLOSE or shells.kit:
        groups, mitres = list(layout.cells()), mitres_of(shells, front)
        own, groups = (
            shells.kit.fill(elevations, groups, mitres) if shells.kit else (Mesh(), groups)
        )
        steps = mesh_steps(shells, doors_in(elevations, groups, front), height_at)
        meshes = [own, *mesh_close(elevations, groups, mitres), without_slivers(steps)]
    else:
        meshes = [mesh_middle(layout, stand_out=details and level == MIDDLE)]

    bottoms, tops = shells.bottoms[volume], eaves[volume]
    feet = np.where(is_dressed, storeys.foot_of(storeys.firsts) - sunk_of(shells, storeys), tops)
    is_foundation = is_dressed & (fronts.hidden == 0) & (storeys.firsts <= 0)
    heads = np.where(is_dressed, storeys.foot_of(storeys.counts), tops)
    for paint, chosen, lows, highs in (
        ("base", is_foundation, bottoms, feet),
        ("wall", ~is_foundation, bottoms, feet),
        ("wall", is_dressed, heads, tops),
    ):
        front = np.flatnonzero(chosen & (highs > lows + _THINNEST))
        corners = upright(shells.along(front, 0), shells.along(front, 1), lows[front], highs[front])
        meshes.append(without_slivers(_masonry(shells, volume[front], corners, paint)))
    return meshes


def window_faces(shells: Shells, volume: Ints, corners: Floats, level: int) -> Mesh:
    """Upright rectangles (F, 4, 3), each filled by the gable window of its volume's facade."""
    colourways, numbers = shells.colourways
    is_blind = np.isnan(panel_extents(colourways)[numbers[volume], 0])
    blank = _masonry(shells, volume[is_blind], corners[is_blind], "wall")
    volume, corners = volume[~is_blind], corners[~is_blind]
    windows = mesh_panels(
        *(colourways, numbers[volume], corners, shells.looks.walls[volume]),
        grounds=(shells.tops - shells.volumes.heights)[volume],
        owners=shells.volumes.owners[volume],
        hashes=shells.looks.hashes[volume],
        close=level == CLOSE,
    )
    return Mesh.concatenate([blank, windows])


def _masonry(shells: Shells, volume: Ints, corners: Floats, paint: str) -> Mesh:
    materials, colours = shells.coats(paint, volume)
    grime = grime_at(corners[..., 2] - (shells.tops - shells.volumes.heights)[volume, None])
    mesh = faced(corners, materials, colours, shells.volumes.owners[volume])
    is_upright = shells.of_facade(lambda it: it.wall == "upright_timber" and paint == "wall")
    uvs = np.where(np.repeat(is_upright[volume], 4)[:, None], mesh.uvs[:, ::-1], mesh.uvs)
    return replace(mesh, uvs=uvs, colours=mesh.colours * grime.reshape(-1, 1))
