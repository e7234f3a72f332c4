"""What breaks a building's outline: dormers, balconies, awnings and posts."""

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, cross, mask_of, members, ragged
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .facades import Storeys, facade_faces
from .faces import lifted, posts, rectangles, surface, upright
from .footing import SINKAGE, HeightAt
from .pitched import PitchedRoofs
from .plan import HILL_FOUNDATION
from .shells import Shells
from .styles import Roof

DORMER_WIDTH, DORMER_HEIGHT, DORMER_SILL = 1.25, 1.35, 0.55
DORMER_PEAK = 0.35
PROJECTION = 0.55
"""Metres that a balcony or an awning stands out: like eaves, they must not reach over the road."""
BALCONY_HEIGHT, MOST_BALCONY_STOREYS = 1.0, 14
POST_SPACING, POST_WIDTH = 7.0, 0.25
_STEEL = linear("#8e9194")
_CANVAS = np.array(
    [linear(c) for c in ("#8c2f2b", "#2c5343", "#c9bfa6", "#2d4166", "#b3772f", "#38383b")]
)


def dormers(shells: Shells, roofs: PitchedRoofs) -> Mesh:
    """Little gabled windows over the bays, wherever the slope has room for them."""
    looks, eaves = shells.looks, roofs.eaves
    knee_runs, knee_rises = roofs.profiles.runs[:, 1], roofs.profiles.rises[:, 1]
    steep = np.isin(looks.roofs, (Roof.MANSARD, Roof.GAMBREL)) & (looks.of_style("dormers") > 0)
    wanted = (steep | looks.has("dormers")) & roofs.is_built & (looks.roofs <= Roof.GAMBREL)
    wanted &= knee_rises > DORMER_SILL + DORMER_HEIGHT + DORMER_PEAK
    fronts = shells.fronts
    front, bay = ragged(shells.bays * (wanted[fronts.volumes] & (fronts.hidden == 0)))
    over_every_bay = steep[fronts.volumes[front]] & fronts.on_street[front]
    spaced = over_every_bay | (bay % 2 == shells.bays[front] // 2 % 2)
    front, bay = front[spaced], bay[spaced]
    volume, wall = fronts.volumes[front], np.searchsorted(roofs.wall_numbers, fronts.walls[front])
    feet, outwards = shells.along(front, (bay + 0.5) / shells.bays[front]), eaves.outwards[wall]
    feet += outwards * ((eaves.starts[wall] - feet) * outwards).sum(1, keepdims=True)

    # Each point is given by how far it is to the right, and the rises at which it lies and stands.
    half, sill, head = DORMER_WIDTH / 2, DORMER_SILL, DORMER_SILL + DORMER_HEIGHT
    peak = head + DORMER_PEAK
    right, lies, stands = np.array(
        [
            *((-half, sill, sill), (half, sill, sill), (half, sill, head), (-half, sill, head)),
            *((0, sill, peak), (-half, head, head), (half, head, head), (0, peak, peak)),
        ]
    ).T[..., None]
    runs = lies * (knee_runs[volume] / knee_rises[volume])[:, None, None]
    plans = feet[:, None] + right * eaves.directions[wall, None] - runs * outwards[:, None]
    fits = np.all([_on_slope(roofs, wall, plans[:, corner]) for corner in (0, 1, 5, 6, 7)], axis=0)
    volume, bay = volume[fits], bay[fits]
    points = np.concatenate([plans[fits], roofs.eave_heights[volume, None, None] + stands], axis=-1)

    columns = (bay + looks.hashes.integers("dormer", 8)[volume])[:, None] + np.array([0.26, 0.74])
    meshes = [
        facade_faces(shells, volume, points[:, :4], columns, np.tile((1.24, 1.87), (len(bay), 1)))
    ]
    for faces, material, colours in (
        ([(3, 2, 4)], Material.WALL, looks.walls),
        ([(0, 3, 5), (1, 6, 2)], Material.WALL, 0.8 * looks.tiles),
        ([(3, 4, 7, 5), (2, 6, 7, 4)], Material.TILED_ROOF, looks.tiles),
    ):
        meshes += [
            surface(points[:, face], material, colours[volume], shells.volumes.owners[volume])
            for face in faces
        ]
    return Mesh.concatenate(meshes)


def _on_slope(roofs: PitchedRoofs, wall: Ints, points: Floats) -> Bools:
    """Whether each point lies under the slope that rises from its wall."""
    order = np.flatnonzero(~roofs.is_gable)
    order = order[np.argsort(roofs.walls[order], kind="stable")]
    point, face = members(roofs.walls[order], wall)
    spokes = roofs.corners[order[face], :, :2] - points[point, None]
    inside = (cross(spokes, np.roll(spokes, -1, axis=1)) >= 0).all(1)
    return mask_of(point[inside], len(points))


def balconies(shells: Shells, storeys: Storeys) -> Mesh:
    """Stacks of shallow balconies, set evenly about the middle of the street sides."""
    fronts, looks = shells.fronts, shells.looks
    wanted = (
        looks.has("balconies")[fronts.volumes]
        & fronts.on_street
        & (shells.bays >= 3)
        & (storeys.counts >= 3)
    )
    front, bay = ragged(shells.bays * wanted)
    rhythm = 3 + looks.hashes.integers("rhythm", 2)[fronts.volumes[front]]
    stacked = np.minimum(bay, shells.bays[front] - 1 - bay) % rhythm == 1
    front, bay = front[stacked], bay[stacked]
    stack, storey = ragged(np.minimum(storeys.counts[front] - 1, MOST_BALCONY_STOREYS))
    front, bay = front[stack], bay[stack]
    volume, wall = fronts.volumes[front], fronts.walls[front]
    centres = (
        shells.along(front, (bay + 0.5) / shells.bays[front])
        + shells.walls.outwards[wall] * PROJECTION / 2
    )
    widths = 0.8 * fronts.lengths[front] / shells.bays[front]
    plans = rectangles(centres, shells.walls.directions[wall], widths, PROJECTION)
    floors = storeys.floors[front] + (storey + 1) * storeys.heights[front]
    colours, owners = 1.12 * looks.walls[volume], shells.volumes.owners[volume]
    sides = [
        upright(plans[:, a], plans[:, b], floors, floors + BALCONY_HEIGHT)
        for a, b in ((3, 0), (0, 1), (1, 2))
    ]
    meshes = [
        surface(side, Material.WALL, colours, owners)
        for side in (*sides, lifted(plans[:, ::-1], floors))
    ]
    # The dark lid stands for the shade inside.
    meshes.append(
        surface(lifted(plans, floors + BALCONY_HEIGHT), Material.WALL, 0.25 * colours, owners)
    )
    return Mesh.concatenate(meshes)


def awnings(shells: Shells, storeys: Storeys) -> Mesh:
    """Canvas over some of the shop windows."""
    front, shop = ragged(shells.bays // 2 * (shells.shops & (storeys.counts > 0)))
    hashes = shells.looks.hashes[shells.fronts.volumes[front]].mixed_with(shop)
    shaded = hashes.uniform("awning") < 0.45
    front, shop, hashes = front[shaded], shop[shaded], hashes[shaded]
    left, right = (
        shells.along(front, (2 * shop + edge) / shells.bays[front]) for edge in (0.12, 1.88)
    )
    out = PROJECTION * shells.walls.outwards[shells.fronts.walls[front]]
    top = storeys.floors[front] + 0.8 * storeys.heights[front]
    valance = upright(left + out, right + out, top - 0.48, top - 0.32)
    points = np.concatenate([valance, upright(left, right, top - 0.48, top)], axis=1)
    colours = _CANVAS[hashes.integers("canvas", len(_CANVAS))]
    owners = shells.volumes.owners[shells.fronts.volumes[front]]
    faces = ((0, 1, 2, 3), (3, 2, 6, 7), (4, 5, 1, 0), (4, 0, 3, 7), (1, 5, 6, 2))
    return Mesh.concatenate(
        surface(points[:, face], Material.WALL, colours, owners) for face in faces
    )


def canopy_posts(shells: Shells, height_at: HeightAt) -> Mesh:
    """What holds up a roof that has no walls."""
    walls = shells.walls.take(shells.volumes.is_canopy[shells.walls.volumes])
    counts = np.ceil(walls.lengths / POST_SPACING).astype(np.int64) * (walls.lengths > 2)
    wall, place = ragged(counts)
    stations = 2 * POST_WIDTH / walls.lengths[wall] + place / counts[wall]
    centres = walls.at(wall, stations) - POST_WIDTH * walls.outwards[wall]
    volume = walls.volumes[wall]
    if not len(centres):
        return Mesh()
    plans = rectangles(centres, walls.directions[wall], POST_WIDTH, POST_WIDTH)
    return posts(
        plans,
        height_at(centres) - SINKAGE - HILL_FOUNDATION,
        shells.bottoms[volume],
        _STEEL,
        shells.volumes.owners[volume],
    )
