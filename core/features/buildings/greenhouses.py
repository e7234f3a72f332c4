"""Greenhouses: walls of panes under narrow spans of glass, in white frames."""

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, Ints, left_of, ragged, unit
from ...geometry.mesh import Mesh
from ...geometry.shapes import centres_of, polygons_of, triangles_of, walls_of
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .faces import lifted, rectangle_sides, rectangles, surface, upright
from .struts import struts

SPAN, PITCH, PANE = 5.0, 0.42, 1.5
"""Metres from gutter to gutter, rise over run, and metres from one glazing bar to the next."""
_BAR = 0.07
_GLASS, _ROOF_GLASS, _FRAME = linear("#7f9f9b"), linear("#a9c0c2"), linear("#d6d6d2")


def mesh_greenhouses(outlines: Geometries, heights: Floats, owners: Ints, *, details: bool) -> Mesh:
    """`heights` (N, 3) are each one's foundation, ground and top."""
    if not len(outlines):
        return Mesh()
    foundations, grounds, tops = heights.T
    boxes = shapely.oriented_envelope(outlines)
    sides = rectangle_sides(boxes)
    sizes = np.linalg.norm(sides, axis=2)
    across, widths = unit(sides[np.arange(len(sides)), sizes.argmin(1)]), sizes.min(1)
    counts = 2 * np.maximum(np.round(widths / SPAN), 1).astype(np.int64)
    runs = widths / counts
    rises = np.minimum(PITCH * runs, 0.4 * (tops - grounds))

    own, slope = ragged(counts)
    middles = (
        centres_of(boxes)[own]
        + ((slope + 0.5) * runs[own] - widths[own] / 2)[:, None] * across[own]
    )
    strips = rectangles(middles, left_of(across[own]), sizes.max(1)[own] + 1, runs[own])
    panes, strip = polygons_of(shapely.intersection(shapely.polygons(strips), outlines[own]))
    panes, own = shapely.orient_polygons(panes), own[strip]
    gradients = (across * (rises / runs)[:, None])[own] * (1 - 2 * (slope[strip] % 2))[:, None]

    def on_roof(points: Floats, pane: Ints) -> Floats:
        rise = np.einsum("pkj,pj->pk", points - middles[strip[pane], None], gradients[pane])
        return np.dstack([points, (tops - rises / 2)[own[pane], None] + rise])

    corners, lid = triangles_of(panes)
    starts, ends, pane = walls_of(panes)
    edges, house = on_roof(np.stack([starts, ends], axis=1), pane), own[pane]
    rims = shapely.boundary(outlines)[house]
    is_outer = shapely.dwithin(shapely.points((starts + ends) / 2), rims, 1e-3)
    walls = upright(starts, ends, foundations[house], edges[:, 0, 2])
    walls[:, 2] = edges[:, 1]
    meshes = [
        surface(on_roof(corners, lid), Material.WALL, _ROOF_GLASS, owners[own[lid]]),
        surface(walls[is_outer], Material.WALL, _GLASS, owners[house[is_outer]]),
    ]
    if details:
        bays = np.ceil(np.hypot(*(ends - starts).T) / PANE).astype(np.int64) * is_outer
        edge, bay = ragged(bays)
        heads = edges[edge, 0] + (edges[edge, 1] - edges[edge, 0]) * (bay / bays[edge])[:, None]
        feet = lifted(heads[:, :2], foundations[house[edge]])
        # A ridge or a gutter is the edge of two panes, which run opposite ways along it.
        is_barred = is_outer | ((ends - starts) @ (0.6, 0.8) > 0)
        bars = struts([*feet, *edges[is_barred, 0]], [*heads, *edges[is_barred, 1]], _BAR, 3)
        whose = owners[np.append(house[edge], house[is_barred])].repeat(3)
        meshes.append(surface(bars, Material.WALL, _FRAME, whose))
    return Mesh.concatenate(meshes)
