"""Windows in gables, which are found in the roofs' own triangles, whatever their shape."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, cross, mask_of, members, ragged
from ...geometry.carving import carved
from ...geometry.mesh import Mesh
from ..facades.panels import panel_extents
from ..surface.detail import CLOSE
from .facades import window_faces
from .faces import lifted, upright
from .shells import Shells

CLEARANCE = 0.2
"""Metres of gable that a window leaves round it."""
SILL_HEIGHT = 0.55
"""Metres above an attic's floor."""
SMALL = 0.65
"""The scale of a window where the usual one does not fit."""
MOST_ATTICS = 3
PROUD = 0.03
"""Metres that a painted window lies in front of its gable."""
_IN_PLANE = 0.02
_TRIALS = ((1.0, (-0.5, 0.5)), (1.0, (0.0,)), (SMALL, (0.0,)))
"""For each attic, in order of preference: the windows' scale, and their places in bays from the middle."""


class _Gables(NamedTuple):
    """Triangles that lie in the planes of fronts, sorted by front."""

    fronts: Ints
    rows: Ints
    """In the mesh."""
    corners: Floats
    """(T, 3, 2) along the front and up."""


def with_gable_windows(shells: Shells, roofs: Mesh, wall_tops: Floats, level: int) -> Mesh:
    """The roofs with windows in each attic of their gables: two, or one, or a small one."""
    colourways, numbers = shells.colourways
    fronts, own = shells.fronts, shells.fronts.volumes
    left, right, bottom, top = panel_extents(colourways)[numbers].T
    has_room = (shells.tops - wall_tops > SILL_HEIGHT + top - bottom) & ~shells.looks.is_outbuilding
    is_whole = (fronts.ends - fronts.starts > 1 - 1e-9) & (fronts.hidden == 0) & (shells.bays > 0)
    gables = _gables(shells, roofs, np.flatnonzero(has_room[own] & is_whole), wall_tops)
    front = np.unique(gables.fronts)
    attics = np.ceil((shells.tops - wall_tops) / shells.storey_heights).clip(0, MOST_ATTICS)
    row, attic = ragged(attics.astype(np.int64)[own[front]])
    front = front[row]
    sills = wall_tops[own[front]] + attic * shells.storey_heights[own[front]] + SILL_HEIGHT
    found = []
    for scale, places in _TRIALS:
        volume, length = own[front], fronts.lengths[front]
        middles = length[:, None] * (
            0.5 + np.array(places) / np.maximum(shells.bays[front], 2)[:, None]
        )
        half, height = scale * (right - left)[volume] / 2, scale * (top - bottom)[volume]
        boxes = [np.column_stack([it - half, it + half, sills, sills + height]) for it in middles.T]
        fits = np.all([_fit(gables, front, box) for box in boxes], axis=0)
        fits &= (len(places) == 1) | (np.ptp(middles, axis=1) > 2 * half + CLEARANCE)
        found += [(front[fits], box[fits]) for box in boxes]
        front, sills = front[~fits], sills[~fits]
    front, box = (np.concatenate(each) for each in zip(*found, strict=True))
    if not len(front):
        return roofs
    starts, ends = (shells.along(front, box[:, end] / fronts.lengths[front]) for end in (0, 1))
    out = shells.walls.outwards[fronts.walls[front]]
    if level == CLOSE:
        # A triangle of the plan with its base along the window cuts a little wider as it goes in.
        wedges = np.stack([starts + 0.001 * out, ends + 0.001 * out, (starts + ends) / 2 - out], 1)
        is_gable = mask_of(gables.rows[np.isin(gables.fronts, front)], len(roofs))
        owners = shells.volumes.owners[own[front]]
        floors, ceilings = lifted(wedges, box[:, 2]), box[:, 3:].repeat(3, axis=1)
        cut = carved(roofs.take(is_gable), floors, ceilings, owners)
        roofs = Mesh.concatenate([roofs.take(~is_gable), replace(cut, copies=())])
    else:
        starts, ends = starts + PROUD * out, ends + PROUD * out
    windows = window_faces(shells, own[front], upright(starts, ends, box[:, 2], box[:, 3]), level)
    return Mesh.concatenate([roofs, windows])


def _gables(shells: Shells, roofs: Mesh, front: Ints, wall_tops: Floats) -> _Gables:
    owners = shells.volumes.owners[shells.fronts.volumes[front]]
    rows = np.flatnonzero(np.isin(roofs.owners, owners))
    corners = roofs.vertices[roofs.triangles[rows]]
    spokes = corners[:, 1:] - corners[:, :1]
    is_upright = np.abs(cross(spokes[:, 0], spokes[:, 1])) < 1e-3
    is_upright &= np.abs(spokes[..., 2]).max(axis=1, initial=0) > CLEARANCE
    order = np.flatnonzero(is_upright)[np.argsort(roofs.owners[rows[is_upright]], kind="stable")]
    asker, triangle = members(roofs.owners[rows[order]], owners)
    front, triangle = front[asker], order[triangle]
    offsets = corners[triangle, :, :2] - shells.along(front, 0)[:, None]
    directions = shells.walls.directions[shells.fronts.walls[front], None]
    flat = np.dstack([(offsets * directions).sum(axis=2), corners[triangle, :, 2]])
    kept = (np.abs(cross(directions, offsets)) < _IN_PLANE).all(axis=1)
    kept &= flat[..., 1].max(axis=1, initial=-np.inf) > wall_tops[shells.fronts.volumes[front]]
    kept &= cross(flat[:, 1] - flat[:, 0], flat[:, 2] - flat[:, 0]) > 0
    return _Gables(front[kept], rows[triangle[kept]], flat[kept])


def _fit(gables: _Gables, front: Ints, boxes: Floats) -> Bools:
    """Whether the corners of each rectangle, and a margin, lie in its front's gable."""
    grown = boxes + CLEARANCE * np.array([-1, 1, 0, 1])
    points = grown[:, [(0, 2), (1, 2), (1, 3), (0, 3)]].reshape(-1, 2)
    point, triangle = members(gables.fronts, np.repeat(front, 4))
    spokes = gables.corners[triangle] - points[point, None]
    inside = (cross(spokes, np.roll(spokes, -1, axis=1)) >= -1e-9).all(axis=1)
    return np.asarray(mask_of(point[inside], len(points)).reshape(-1, 4).all(axis=1))
