"""Roofs whose shape is laid on the rectangle around their outline, and cut to that outline."""

import numpy as np
import shapely

from ...geometry.arrays import (
    Bools,
    Floats,
    Geometries,
    Ints,
    best_of_groups,
    greatest,
    left_of,
    objects,
    unit,
)
from ...geometry.mesh import Mesh
from ...geometry.shapes import polygons_of, triangles_of, walls_of
from ..materials.catalogue import Material
from .cornices import mesh_cornice
from .faces import faced, lifted, rectangle_sides, surface, upright
from .overhangs import eaves_over, overhangs_of
from .roof_edges import with_edges
from .roof_frames import FRAMES, MAIN_RUNS, TOOTH_WIDTH
from .roof_rises import fitted_rises
from .roof_tags import mapped_directions
from .shells import Shells
from .styles import Roof
from .tags import tagged
from .walls import Walls

_HIPPED_ALL_ROUND = (Roof.HIPPED, Roof.HIPPED_AND_GABLED, Roof.QUADRUPLE_SALTBOX)
_FLUSH = (Roof.BUTTERFLY, Roof.SAWTOOTH, Roof.CROSSPITCHED, Roof.ROUND)
"""Those with no eaves."""
_USUAL_PITCHES = {Roof.BUTTERFLY: 0.25, Roof.SAWTOOTH: 0.4, Roof.ROUND: 0.7}
_LONGEST_HIP = 0.48
"""As a share of the length, which leaves a ridge."""
_BESIDE = 1e-3
"""Metres from an edge at which to look for the face beyond it."""
_GLAZING = np.array([0.06, 0.09, 0.11])


def frame_roofs(shells: Shells, wanted: Bools, *, close: bool = False) -> tuple[Mesh, Floats]:
    """The roofs of the wanted volumes, and the tops of all the volumes' walls."""
    if not wanted.any():
        return Mesh(), shells.tops
    looks, walls = shells.looks, shells.walls.take(wanted[shells.walls.volumes])
    across = _across(shells, wanted)
    is_low = np.abs((walls.outwards * across[walls.volumes]).sum(1)) > 0.7
    is_low |= np.isin(looks.roofs, _HIPPED_ALL_ROUND)[walls.volumes]
    is_low &= ~shells.party_walls[wanted[shells.walls.volumes]]
    overhanging = ~np.isin(looks.roofs, _FLUSH)
    overhangs = overhangs_of(shells, "eaves") * overhanging
    eaves = eaves_over(shells, walls, overhangs[walls.volumes] * is_low)

    pieces, volume, planes, widths = _cut_faces(shells, eaves, across)
    plan, piece = triangles_of(pieces)
    shares = _share_at(planes[piece], plan)
    highest = greatest(volume[piece], shares.max(1), len(wanted), 1e-9)
    runs = widths * np.array([MAIN_RUNS.get(roof, 0.5) for roof in looks.roofs])
    runs = np.where(looks.roofs == Roof.SAWTOOTH, np.minimum(runs, TOOTH_WIDTH), runs)
    pitches = np.array([_USUAL_PITCHES.get(roof, np.nan) for roof in looks.roofs])
    rises = fitted_rises(shells, runs * np.where(np.isnan(pitches), looks.pitches, pitches), runs)
    eave_heights = shells.tops - rises
    planes = planes * (rises / highest)[volume, None]
    planes[:, 2] += eave_heights[volume]

    corners, own = np.dstack([plan, _share_at(planes[piece], plan)]), volume[piece]
    slopes = surface(corners, looks.coverings[own], looks.tiles[own], shells.volumes.owners[own])
    slopes = with_edges(shells, slopes, own, overhanging, close=close)
    cornices = np.minimum(looks.of_style("cornice"), 0.05 * (eave_heights - shells.bottoms))
    rim = mesh_cornice(shells, walls, eaves, eave_heights - cornices, eave_heights, close=close)
    steps = _steps(shells, pieces, volume, planes, eave_heights)
    return Mesh.concatenate([slopes, rim, steps]), eave_heights - cornices


def _across(shells: Shells, wanted: Bools) -> Floats:
    """(V, 2) the way across each ridge, from the side that the main slope faces."""
    walls, tags = shells.walls, shells.volumes.tags
    across = np.zeros((len(wanted), 2))
    boxes = shapely.oriented_envelope(shells.volumes.outlines[wanted])
    sides = rectangle_sides(boxes)
    # The bias settles which way a square's ridge runs.
    lengths = np.linalg.norm(sides, axis=2) * (1 + 1e-3 * np.abs(unit(sides) @ (0.8, 0.6)))
    across[wanted] = unit(sides[np.arange(len(sides)), lengths.argmin(1)])
    orientations = tagged(tags, "roof:orientation")
    is_turned = (orientations == "across") ^ (shells.looks.roofs == Roof.SAWTOOTH)
    across[is_turned] = left_of(across[is_turned])

    # Untagged, a terrace's ridge runs from party wall to party wall, and the main slope faces the back.
    party = best_of_groups(walls.volumes, walls.lengths * shells.party_walls)
    along_party = shells.party_walls[party] & (orientations == "")
    facing = np.where(along_party[:, None], walls.directions[party], across)
    facing *= np.where(facing @ (0.6, 0.8) < 0, -1, 1)[:, None]
    stated = mapped_directions(tags)
    facing = np.where(np.isnan(stated), facing, stated)
    choices = np.stack([across, -across, left_of(across), -left_of(across)], axis=1)
    return np.asarray(choices[np.arange(len(across)), (choices * facing[:, None]).sum(2).argmin(1)])


def _cut_faces(
    shells: Shells, eaves: Walls, across: Floats
) -> tuple[Geometries, Ints, Floats, Floats]:
    """The faces cut to the eaves; each one's volume and plane (x, y, 1) of shares; and the widths."""
    count, along = len(across), -left_of(across)
    axes = np.stack([along, across], axis=1)
    # A hip belongs at the free end of a row of houses.
    neighbours = (shells.walls.outwards * along[shells.walls.volumes]).sum(1) * shells.party_walls
    axes[np.bincount(shells.walls.volumes, neighbours) > 0.5, 0] *= -1
    reaches = np.einsum("wij,wj->wi", axes[eaves.volumes], eaves.starts).T
    lows = -np.column_stack([greatest(eaves.volumes, -each, count) for each in reaches])
    sizes = np.column_stack([greatest(eaves.volumes, each, count) for each in reaches]) - lows

    present, faces, planes, volumes = np.unique(eaves.volumes), [], [], []
    for volume in present.tolist():
        length, width = sizes[volume]
        frame = FRAMES[Roof(shells.looks.roofs[volume])]
        for face in map(np.array, frame(min(width / 2 / length, _LONGEST_HIP), width)):
            plan = (lows[volume] + face[:, :2] * sizes[volume]) @ axes[volume]
            slope = np.linalg.lstsq(plan[1:] - plan[0], face[1:, 2] - face[0, 2], rcond=None)[0]
            faces.append(shapely.Polygon(plan))
            planes.append((*slope, face[0, 2] - slope @ plan[0]))
            volumes.append(volume)
    outlines = eaves.polygons()[np.searchsorted(present, volumes)]
    pieces, face_of = polygons_of(
        shapely.intersection(shapely.make_valid(objects(faces)), outlines)
    )
    real = shapely.area(pieces) > 1e-6
    face_of = face_of[real]
    widths = np.where(np.isfinite(sizes[:, 1]), sizes[:, 1], 0)
    return pieces[real], np.array(volumes)[face_of], np.array(planes)[face_of], widths


def _share_at(planes: Floats, points: Floats) -> Floats:
    """The value of each plane (P, 3) at its points (P, K, 2)."""
    return np.asarray(np.einsum("pkj,pj->pk", points, planes[:, :2]) + planes[:, 2:])


def _steps(shells: Shells, pieces: Geometries, volume: Ints, planes: Floats, eaves: Floats) -> Mesh:
    """Gables, and the upright faces where one slope stands above the next."""
    starts, ends, piece = walls_of(shapely.orient_polygons(pieces))
    probes = (starts + ends) / 2 - _BESIDE * left_of(unit(ends - starts))
    edge, beyond = shapely.STRtree(pieces).query(shapely.points(probes), "intersects")
    same = volume[beyond] == volume[piece[edge]]
    edge, beyond = edge[same], beyond[same]
    tips, own = np.stack([starts, ends], axis=1), volume[piece]
    lows, highs = np.repeat(eaves[own, None], 2, axis=1), _share_at(planes[piece], tips)
    lows[edge] = _share_at(planes[beyond], tips[edge])
    corners = upright(starts, ends, lows[:, 0], highs[:, 0])
    corners[:, 1], corners[:, 2] = lifted(ends, lows[:, 1]), lifted(ends, highs[:, 1])
    colours, materials = shells.looks.walls[own], shells.looks.wall_materials[own]
    glazed = edge[shells.looks.roofs[own[edge]] == Roof.SAWTOOTH]
    colours[glazed], materials[glazed] = _GLAZING, Material.PROPS
    shown = (highs - lows).mean(1) > _BESIDE
    return faced(
        corners[shown], materials[shown], colours[shown], shells.volumes.owners[own[shown]]
    )
