"""What stands at single places on a track: piers, tunnel portals, buffer stops and crossing gates."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, as_xy, greatest, left_of
from ...geometry.mesh import Mesh
from ..fixtures.feature_plan import Fixture
from ..fixtures.free_space import near, obstacles
from ..fixtures.prisms import prism_mesh, upright_prisms
from ..ground.site import Site
from ..layer_names import RAIL
from ..materials.catalogue import Material
from ..surface.kinds import FIRST_ROAD
from ..trackbed.heights import PORTAL_HEIGHT, RAIL_DECK_DEPTH
from ..trackbed.railway import HOOD_LENGTH, TrackPoints
from .slabs import CONCRETE

_ALL_FACES = (True,) * 6
_FOOTING = 0.8
_PIER_LENGTH, _PIER_WIDTH = 1.3, 5.2
_JAMB, _LINTEL, _RECESS, _LOWEST_PORTAL = 2.5, 1.0, 2.0, 4.5
_BOOM_BANDS = 7
_DARK, _STEEL, _RED, _WHITE = "#050505", "#3d3531", "#a5281f", "#d8d4cc"


def pier_fixture(piers: TrackPoints, site: Site) -> Fixture:
    """Those that stand in no road or path."""
    plans = _boxes(piers, (0, 0), (_PIER_LENGTH, _PIER_WIDTH), 0, 0)[:, :4, :2]
    shares = np.linspace(0, 1, 4)[:, None, None, None]
    probes = (plans[:, :2] * shares + plans[:, :1:-1] * (1 - shares)).transpose(1, 0, 2, 3)
    point, triangle, heights = site.lookup.hits(probes.reshape(-1, 2))
    pier = point // 8
    is_below = heights < piers.heights[pier] - RAIL_DECK_DEPTH
    is_blocked = is_below & (site.lookup.surfaces[triangle] >= FIRST_ROAD)
    depths = greatest(pier[is_below], (piers.heights[pier] - heights)[is_below], len(piers))
    stands = np.isfinite(depths) & (np.bincount(pier, is_blocked, len(piers)) == 0)
    low = -depths[stands] - _FOOTING
    walls = _boxes(piers.take(stands), (0, 0), (_PIER_LENGTH, _PIER_WIDTH), low, -_FOOTING)
    return Fixture(RAIL, prism_mesh(walls, Material.STONE, CONCRETE), walls)


def portal_fixture(portals: TrackPoints, site: Site) -> Fixture:
    """A frame about a dark recess. It stays under any road that runs over it, or is left out."""
    size = HOOD_LENGTH, portals.widths + 2 * _JAMB
    plans = _boxes(portals, (HOOD_LENGTH / 2, 0), size, 0, 0)[:, :4, :2]
    probes = np.concatenate([plans, (plans + np.roll(plans, 1, axis=1)) / 2], axis=1)
    point, triangle, heights = site.lookup.hits(probes.reshape(-1, 2))
    portal = point // 8
    rises = heights - portals.heights[portal]
    is_road = (site.lookup.surfaces[triangle] >= FIRST_ROAD) & (rises > _LINTEL)
    tops = -greatest(portal[is_road], 0.2 - rises[is_road], len(portals), -PORTAL_HEIGHT - _LINTEL)
    portals, tops = portals.take(tops > _LOWEST_PORTAL), tops[tops > _LOWEST_PORTAL]
    middle, widths, soffits = HOOD_LENGTH / 2, portals.widths, tops - _LINTEL
    jambs = (
        _boxes(
            portals, (middle, side * (widths + _JAMB) / 2), (HOOD_LENGTH, _JAMB), -_FOOTING, soffits
        )
        for side in (-1, 1)
    )
    lintels = _boxes(portals, (middle, 0), (HOOD_LENGTH, widths + 2 * _JAMB), soffits, tops)
    frames = np.concatenate([*jambs, lintels])
    depth = HOOD_LENGTH - _RECESS - 0.1
    dark = _boxes(portals, (_RECESS + depth / 2, 0), (depth, widths), -_FOOTING, soffits)
    meshes = [
        prism_mesh(frames, Material.STONE, CONCRETE, _ALL_FACES),
        prism_mesh(dark, Material.WALL, _DARK),
    ]
    return Fixture(RAIL, Mesh.concatenate(meshes), np.concatenate([frames, dark]))


def buffer_stop_fixture(stops: TrackPoints, site: Site) -> Fixture:
    """A red and white beam on two raked legs."""
    surfaces = site.lookup.standing(shapely.get_coordinates(stops.points))[1]
    stops = stops.take(surfaces < FIRST_ROAD)
    halves = stops.widths / 2
    legs = np.concatenate(
        [_boxes(stops, (-0.9, it * halves), (1.8, 0.14), 0, 1.2) for it in (-1, 1)]
    )
    legs[:, [5, 6]] = legs[:, [4, 7]] + 0.1 * (legs[:, [5, 6]] - legs[:, [4, 7]])
    meshes, solids = [prism_mesh(legs, Material.WALL, _STEEL)], [legs]
    for third, colour in enumerate((_RED, _WHITE, _RED), -1):
        solids.append(_boxes(stops, (-1.92, third * 0.8), (0.25, 0.8), 0.85, 1.25))
        meshes.append(prism_mesh(solids[-1], Material.WALL, colour, _ALL_FACES))
    return Fixture(RAIL, Mesh.concatenate(meshes), np.concatenate(solids))


def gate_fixture(gates: TrackPoints, site: Site) -> Fixture:
    """A post with a saltire, and a raised boom in red and white."""
    points = shapely.get_coordinates(gates.points)
    is_free = ~near(points, obstacles(site), 0.2)
    gates, points = gates.take(is_free), points[is_free]
    gates = gates.with_columns(heights=site.height_at(points))
    posts = [
        _boxes(gates, (-0.8, 0), (0.09, 0.09), -_FOOTING, 3.0),
        _boxes(gates, (0, 0), (0.4, 0.4), -_FOOTING, 1.1),
    ]
    meshes = [prism_mesh(np.concatenate(posts), Material.WALL, _WHITE)]
    band = np.maximum(gates.widths, 3.0) / _BOOM_BANDS
    for number in range(_BOOM_BANDS):
        boom = _boxes(gates, (0, 0), (0.08, 0.14), 1.1 + number * band, 1.1 + (number + 1) * band)
        meshes.append(prism_mesh(boom, Material.WALL, (_RED, _WHITE)[number % 2]))
    for side, ahead in ((-1, -0.87), (1, -0.9)):
        blade = _boxes(gates, (ahead, side * 0.45), (0.02, 0.2), 2.1, 3.0)
        blade[:, 4:] = _boxes(gates, (ahead, -side * 0.45), (0.02, 0.2), 2.1, 3.0)[:, 4:]
        meshes.append(prism_mesh(blade, Material.WALL, _RED, _ALL_FACES))
    return Fixture(RAIL, Mesh.concatenate(meshes), posts[1])


def _boxes(
    at: TrackPoints,
    middle: tuple[ArrayLike, ArrayLike],
    size: tuple[ArrayLike, ArrayLike],
    low: Floats | float,
    high: Floats | float,
) -> Floats:
    """One at each place. Middles and sizes are ahead and to the left, and heights are over the bed."""
    headings, (ahead, left) = as_xy(at.headings), (np.reshape(it, (-1, 1)) for it in middle)
    centres = shapely.get_coordinates(at.points) + ahead * headings + left * left_of(headings)
    return upright_prisms(centres, headings, size, at.heights + low, at.heights + high)
