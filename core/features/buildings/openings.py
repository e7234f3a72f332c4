"""Passages through buildings: the space that each takes from a building, and its walls and ceiling."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...city.passages import Passages
from ...geometry.arrays import (
    Floats,
    Geometries,
    Ints,
    greatest,
    groups_of,
    mask_of,
    members,
    objects,
)
from ...geometry.carving import carved
from ...geometry.mesh import Mesh
from ...geometry.shapes import lines_between, lines_of, polygons_of, triangles_of, walls_of
from ...geometry.table import Table, column
from ..materials.catalogue import Material
from .faces import lifted, surface, upright, without_slivers
from .footing import HeightAt
from .fronts import PARTY_GAP, PROBE_SPACING
from .volumes import Volumes

_LEAST_HEADROOM = 2.2
_MOST_OF_HEIGHT = 0.62
"""The share of a low building's height that a passage may take, to stay under its eaves."""
_EAVES_REACH = 1.6
"""Metres outside a wall within which awnings, balconies and posts are cleared as well."""
_UNDERGROUND = 50.0
_WALL_SHADE, _CEILING_SHADE = 0.8, 0.65


@dataclass(frozen=True, eq=False)
class Openings(Table):
    """Spaces that are open from the ground up to a level ceiling, in the order of their buildings."""

    outlines: Geometries = column([], object)
    owners: Ints = column(0, np.int64)
    headrooms: Floats = column(0.0, float)
    ceilings: Floats = column(0.0, float)
    """Above the origin."""

    def as_neighbours(self) -> Volumes:
        """Volumes that keep windows and doors off the walls around the openings."""
        margin = PROBE_SPACING / 2 + PARTY_GAP / 2
        outlines = shapely.buffer(self.outlines, margin, join_style="mitre")
        return Volumes(outlines, self.headrooms, owners=self.owners)


def openings_in(
    volumes: Volumes, bottoms: Floats, passages: Passages, height_at: HeightAt
) -> Openings:
    """The openings that passages need. Those that meet within a building become one."""
    passage, volume = passages.through(volumes.outlines)
    if not len(passage):
        return Openings()
    groups = groups_of(volumes.owners[volume])
    owners = volumes.owners[volume[[rows[0] for rows in groups]]].astype(np.int64)
    wholes = objects(shapely.union_all(volumes.outlines[volumes.owners == it]) for it in owners)
    bands = objects(shapely.union_all(passages.bands[passage[rows]]) for rows in groups)
    reach = shapely.buffer(wholes, _EAVES_REACH, join_style="mitre", mitre_limit=2)
    outlines, group = polygons_of(shapely.simplify(shapely.intersection(bands, reach), 0.01))
    way, opening = passages.through(outlines)
    wanted = greatest(opening, passages.headrooms[way], len(outlines))
    heights = np.array([volumes.heights[volume[rows]].min() for rows in groups])[group]
    headrooms = np.maximum(np.minimum(wanted, _MOST_OF_HEIGHT * heights), _LEAST_HEADROOM)
    points, outline = shapely.get_coordinates(outlines, return_index=True)
    ceilings = greatest(outline, height_at(points), len(outlines)) + headrooms
    # Under a canopy, only the posts are in the way.
    is_canopy = np.array([volumes.is_canopy[volume[rows]].all() for rows in groups])[group]
    undersides = np.array([bottoms[volume[rows]].min() for rows in groups])[group]
    ceilings = np.where(is_canopy, undersides, ceilings)
    return Openings(outlines, owners[group], headrooms, ceilings).take(np.isfinite(wanted))


def pierced(
    mesh: Mesh, openings: Openings, volumes: Volumes, bottoms: Floats, tops: Floats, colours: Floats
) -> Mesh:
    """The mesh of the volumes, with the openings cut out and lined in the volumes' colours."""
    if not len(openings):
        return mesh
    plans, row = triangles_of(openings.outlines)
    ceilings = openings.ceilings[row]
    floors = lifted(plans, ceilings - _UNDERGROUND)
    mesh = carved(
        _with_real_copies(mesh, openings),
        floors,
        ceilings[:, None].repeat(3, axis=1),
        openings.owners[row],
    )

    volume, opening = members(openings.owners, volumes.owners)
    is_cut = bottoms[volume] < openings.ceilings[opening]
    volume, opening = volume[is_cut], opening[is_cut]
    outlines, heights = volumes.outlines[volume], openings.ceilings[opening]
    owners, colours = volumes.owners[volume], colours[volume]

    starts, ends, pair = _sides_within(openings.outlines[opening], outlines)
    sides = upright(ends, starts, bottoms[volume[pair]], np.minimum(heights, tops[volume])[pair])
    walls = surface(sides, Material.WALL, _WALL_SHADE * colours[pair], owners[pair])
    roofed = np.flatnonzero(heights < tops[volume])
    shared, row = polygons_of(shapely.intersection(openings.outlines[opening], outlines)[roofed])
    plans, polygon = triangles_of(shared)
    pair = roofed[row[polygon]]
    soffits = lifted(plans[:, ::-1], heights[pair]) if len(pair) else np.empty((0, 3, 3))
    ceiling = surface(soffits, Material.WALL, _CEILING_SHADE * colours[pair], owners[pair])
    return Mesh.concatenate([mesh, without_slivers(Mesh.concatenate([walls, ceiling]))])


def _with_real_copies(mesh: Mesh, openings: Openings) -> Mesh:
    """Copies cannot be carved, so those that may reach into an opening become triangles."""
    index, kept, real = shapely.STRtree(openings.outlines), [], []
    for copies in mesh.copies:
        rows = np.flatnonzero(np.isin(copies.owners, openings.owners))
        if len(rows):
            reach = np.linalg.norm(np.abs(copies.model.vertices[:, :2]).max(axis=0))
            reaches = reach * copies.scales[rows, :2].max(axis=1)
            row, opening = index.query(
                shapely.points(copies.positions[rows, :2]), "dwithin", reaches
            )
            feet = (
                copies.positions[rows[row], 2]
                + copies.model.vertices[:, 2].min() * copies.scales[rows[row], 2]
            )
            rows = np.unique(rows[row[feet < openings.ceilings[opening]]])
        if len(rows):
            real.append(copies.take(rows).realised())
            copies = copies.take(~mask_of(rows, len(copies)))
        kept += [copies] * bool(len(copies))
    return Mesh.concatenate([replace(mesh, copies=tuple(kept)), *real]) if real else mesh


def _sides_within(openings: Geometries, outlines: Geometries) -> tuple[Floats, Floats, Ints]:
    """The stretches of each opening's sides that lie in its outline, with the opening on their left."""
    starts, ends, row = walls_of(openings)
    pieces, side = lines_of(shapely.intersection(lines_between(starts, ends), outlines[row]))
    first, last = (shapely.get_coordinates(shapely.get_point(pieces, end)) for end in (0, -1))
    is_turned = (((last - first) * (ends - starts)[side]).sum(axis=1) < 0)[:, None]
    return np.where(is_turned, last, first), np.where(is_turned, first, last), row[side]
