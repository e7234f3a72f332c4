"""Flat roofs: the deck, its parapet, and what stands on it."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Ints, best_of_groups, left_of, mask_of, ragged
from ...geometry.mesh import Mesh
from ...geometry.shapes import centres_of
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .cornices import mesh_cornice
from .faces import between, boxes, faced, level_faces, lifted, posts, rectangles, surface, upright
from .rooftops import CISTERN_HEIGHT, MERLON_HEIGHT, mesh_cisterns, mesh_merlons, mesh_unfinished
from .shells import Shells
from .walls import LONGEST_MITRE, Walls

PARAPET_THICKNESS = 0.3
STAIR_HEAD, PLANT_ROOM = 2.5, 6.0
"""Metres from the deck to the top of the least and the greatest house on a roof."""
HEADROOM_SHARE = 0.14
"""The most of a building's height that is given up to what stands above its parapet."""
LOWEST_FURNISHED, UNFINISHED_SHARE, UNFINISHED_HEIGHTS = 4.0, 0.2, (1.3, 2.6)
"""Metres under which a roof has nothing on it; and how much of the height an unfinished storey takes."""
CLUTTER_SPACING, MOST_CLUTTER_ACROSS = 3.6, 12
TANK_RADIUS, TANK_HEIGHT = 1.25, 3.4
_MACHINES = np.array([linear(colour) for colour in ("#b9bcbd", "#9a9ea0", "#c9c7bf", "#74797d")])
_STAVES, _IRON = linear("#80664e"), linear("#4a4b4d")


@dataclass(frozen=True, eq=False)
class FlatRoofs:
    """Heights and stair heads, for every volume of the shells."""

    is_built: Bools
    inner: Walls
    """The shells' walls, moved in to the backs of the parapets."""
    decks: Floats
    copings: Floats
    has_head: Bools
    centres: Floats
    directions: Floats
    head_sizes: Floats
    """(V, 2), along and across the volume's longest wall."""
    has_merlons: Bools
    has_cistern: Bools
    is_unfinished: Bools


def level_roofs(shells: Shells, flat: Bools, *, details: bool) -> FlatRoofs:
    """Settle the heights of the flat roofs, so that the stair head, or else the parapet, is the top."""
    volumes, walls, hashes = shells.volumes, shells.walls, shells.looks.hashes
    heights = volumes.heights - volumes.min_heights
    usable = (
        flat
        & ~volumes.is_loaded
        & ~volumes.is_canopy
        & ~shells.looks.is_outbuilding
        & (heights > 3)
    )
    inner = walls.offset(-PARAPET_THICKNESS * usable[walls.volumes])
    # An outline too thin or too sharp to hold a parapet's thickness goes without one.
    usable &= np.bincount(walls.volumes, (inner.starts != walls.starts).any(1)) > 0
    parapets = np.minimum(shells.looks.of_style("parapet"), 0.15 * heights) * usable
    directions = walls.directions[best_of_groups(walls.volumes, walls.lengths)]
    widths = 2 * shapely.area(volumes.outlines) / shapely.length(volumes.outlines)
    shares = np.column_stack(
        [hashes.uniform("head length", 0.6, 1.1), hashes.uniform("head width", 0.5, 0.8)]
    )
    sizes = np.maximum(
        shares * (widths * np.interp(heights, (15, 70), (0.35, 1)))[:, None], (3.0, 2.2)
    )
    wander = np.column_stack([hashes.uniform(f"head {axis}", -0.25, 0.25) for axis in "xy"])
    centres = centres_of(volumes.outlines) + wander * widths[:, None]
    tall = np.minimum(
        (0.06 * heights).clip(STAIR_HEAD, PLANT_ROOM), parapets + HEADROOM_SHARE * heights
    )
    heads = details & usable & shells.looks.has("stair_heads") & (tall > 1.6)
    heads[heads] = _on_deck(
        shells, np.flatnonzero(heads), rectangles(centres, directions, *(sizes + 1.2).T)[heads]
    )
    merlons, cisterns, unfinished = (
        details & usable & (heights > LOWEST_FURNISHED) & shells.looks.has(key)
        for key in ("merlons", "cisterns", "unfinished")
    )
    standing = [
        parapets + MERLON_HEIGHT * merlons,
        tall * heads,
        (CISTERN_HEIGHT + 0.1) * cisterns,
        (UNFINISHED_SHARE * heights).clip(*UNFINISHED_HEIGHTS) * unfinished,
    ]
    decks = shells.tops - np.max(standing, axis=0)
    furnished = merlons, cisterns, unfinished
    return FlatRoofs(
        flat, inner, decks, decks + parapets, heads, centres, directions, sizes, *furnished
    )


def mesh_flat(shells: Shells, roofs: FlatRoofs, *, details: bool, close: bool = False) -> Mesh:
    """The decks with all that is on them."""
    looks, owners = shells.looks, shells.volumes.owners
    fenced = (roofs.copings > roofs.decks)[shells.walls.volumes]
    walls = shells.walls.take(fenced)
    on_street = np.bincount(shells.fronts.walls, shells.fronts.on_street)[fenced] > 0
    projecting = on_street & ~shells.party_walls[fenced]
    overhangs = np.minimum(looks.of_style("eaves"), LONGEST_MITRE)
    rim = walls.offset(np.where(projecting, overhangs[walls.volumes], 0))
    inner, volume = roofs.inner.take(fenced), walls.volumes
    copings = between(rim, inner, roofs.copings, roofs.copings)
    backs = upright(inner.ends, inner.starts, roofs.decks[volume], roofs.copings[volume])
    meshes = [
        mesh_cornice(shells, walls, rim, roofs.decks, roofs.copings, close=close),
        surface(copings, Material.WALL, looks.walls[volume], owners[volume]),
        faced(backs, looks.wall_materials[volume], looks.walls[volume], owners[volume]),
        mesh_merlons(shells, roofs.inner, roofs.has_merlons, roofs.copings, close=close),
        mesh_unfinished(shells, roofs.inner, roofs.is_unfinished, roofs.decks, close=close),
        mesh_cisterns(shells, roofs.has_cistern, roofs.decks, close=close),
    ]
    for edge in (inner, shells.walls.take(roofs.is_built[shells.walls.volumes] & ~fenced)):
        corners, volume = level_faces(edge, roofs.decks)
        meshes.append(surface(corners, Material.FLAT_ROOF, looks.decks[volume], owners[volume]))
    volume = np.flatnonzero(roofs.has_head)
    plans = rectangles(roofs.centres, roofs.directions, *roofs.head_sizes.T)[volume]
    colours = looks.walls[volume], looks.decks[volume]
    meshes.append(
        boxes(
            plans,
            roofs.decks[volume],
            shells.tops[volume],
            *colours,
            owners[volume],
            looks.wall_materials[volume],
        )
    )
    return Mesh.concatenate([*meshes, _clutter(shells, roofs)] if details else meshes)


def _clutter(shells: Shells, roofs: FlatRoofs) -> Mesh:
    """Machines, roof lights and water tanks, on a loose grid about the stair head."""
    density, room = shells.looks.of_style("clutter"), shells.tops - roofs.decks
    sides = np.sqrt(shapely.area(shells.volumes.outlines))
    across = sides * 1.5 / CLUTTER_SPACING
    across = np.minimum(across, MOST_CLUTTER_ACROSS).astype(np.int64) * (
        roofs.is_built & (room > 0.35)
    )
    volume, place = ragged(across**2)
    hashes = shells.looks.hashes[volume].mixed_with(place)
    spread = np.maximum(sides / MOST_CLUTTER_ACROSS, CLUTTER_SPACING)
    cells = np.column_stack(np.divmod(place, across[volume])) - across[volume, None] // 2
    steps = cells * spread[volume, None]
    steps += np.column_stack([hashes.uniform(axis, -0.3, 0.3) for axis in "xy"])
    clear = (np.abs(steps) > roofs.head_sizes[volume] / 2 + 1.5).any(1) | ~roofs.has_head[volume]
    kept = np.flatnonzero(clear & (hashes.uniform("clutter") < density[volume]))
    volume, hashes, steps = volume[kept], hashes[kept], steps[kept]
    directions = roofs.directions[volume]
    centres = roofs.centres[volume] + directions * steps[:, :1] + left_of(directions) * steps[:, 1:]
    fits = _on_deck(shells, volume, rectangles(centres, directions, 3.4, 3.4))
    volume, hashes, centres, directions = (
        volume[fits],
        hashes[fits],
        centres[fits],
        directions[fits],
    )

    tanks = mask_of(best_of_groups(volume, hashes.uniform("tank")), len(volume))
    tanks &= shells.looks.has("tanks")[volume] & roofs.has_head[volume]
    decks, owners = roofs.decks[volume], shells.volumes.owners[volume]
    plans = rectangles(
        centres, directions, hashes.uniform("length", 0.8, 2.8), hashes.uniform("width", 0.7, 1.8)
    )
    tops = decks + np.minimum(hashes.uniform("height", 0.3, 1.5), room[volume] - 0.05)
    colours = _MACHINES[hashes.integers("paint", len(_MACHINES))]
    rest, heights = ~tanks, np.minimum(room[volume], TANK_HEIGHT + 1)
    machines = boxes(
        plans[rest],
        decks[rest],
        tops[rest],
        0.8 * colours[rest],
        colours[rest],
        owners[rest],
        Material.PROPS,
    )
    return Mesh.concatenate(
        [machines, _tanks(centres[tanks], decks[tanks], heights[tanks], owners[tanks])]
    )


def _tanks(centres: Floats, decks: Floats, heights: Floats, owners: Ints) -> Mesh:
    """Wooden barrels on stands, under pointed lids."""
    angles = np.arange(8) * np.pi / 4
    circle = TANK_RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])
    rims, floors, eaves = centres[:, None] + circle, decks + 0.2 * heights, decks + 0.82 * heights
    ring = lifted(rims, eaves)
    points = np.broadcast_to(lifted(centres, decks + heights)[:, None], ring.shape)
    cones = np.stack([ring, np.roll(ring, -1, axis=1), points], 2).reshape(-1, 3, 3)
    return Mesh.concatenate(
        [
            posts(
                centres[:, None] + 0.8 * circle[::2], decks, floors, _IRON, owners, Material.PROPS
            ),
            faced(lifted(rims[:, ::-1], floors), Material.PROPS, _IRON, owners),
            posts(rims, floors, eaves, _STAVES, owners, Material.PROPS),
            faced(cones, Material.PROPS, 1.4 * _STAVES, np.repeat(owners, len(circle))),
        ]
    )


def _on_deck(shells: Shells, volume: Ints, plans: Floats) -> Bools:
    return np.asarray(
        shapely.contains(shells.volumes.outlines[volume], shapely.polygons(plans)), bool
    )
