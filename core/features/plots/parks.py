"""A park's paths, pond and benches: a walk all round, and ways in from the streets to its middle."""

import numpy as np
import shapely

from ...city.position_hash import PositionHash
from ...geometry.arrays import (
    Complexes,
    Geometries,
    as_complex,
    as_xy,
    best_of_groups,
    objects,
    ragged,
)
from ...geometry.chainage import Chainage
from ...geometry.shapes import lines_of, points_along, polygons_of
from ..fixtures.free_space import apart
from ..ground.groundwork import Patches
from .fitting import Places
from .layout import Landscaping
from .open_spaces import Design, OpenSpaces, flush, widest_place

_SMALLEST, _LEAST_RADIUS = 700.0, 9.0
"""Square metres of a park that has paths, and metres of its largest circle."""
_WITH_WALK, _WITH_POND = 22.0, 17.0
"""Metres of that radius from which it has a walk all round, and a pond."""
_LARGEST_POND, _POND_SHARE, _POND_RISE = 32.0, 0.42, 0.5
_PATH = 2.6
_MAPPED_PATHS = 15.0
"""Metres of mapped way within a park that show that its paths were surveyed."""
_ENTRANCE_SPACING, _MOST_ENTRANCES = 45.0, 6
_BENCH_SPACING = 22.0
_WALK_INSET = 0.25


def design_park(park: shapely.Geometry, spaces: OpenSpaces) -> Design:
    """Nothing, if it is small, or if the map has its paths."""
    if park.area < _SMALLEST:
        return Design()
    lines = spaces.ways.shapes[shapely.intersects(spaces.ways.shapes, park)]
    if shapely.length(shapely.intersection(lines, park.buffer(-3))).sum() > _MAPPED_PATHS:
        return Design()
    lawn = spaces.free_part(park, 0.0)
    middle, radius = widest_place(lawn) if lawn.area > _SMALLEST else (0j, 0.0)
    if radius < _LEAST_RADIUS:
        return Design()
    hashes = PositionHash.at(as_xy(np.array([middle])), spaces.settings)
    shore = _shore(middle, min(_POND_SHARE * radius, _LARGEST_POND), hashes)
    has_pond = radius > _WITH_POND and not spaces.is_surveyed
    has_pond = has_pond and spaces.rises(as_xy(shore)[None])[0] < _POND_RISE
    heart = (
        shapely.Polygon(as_xy(shore))
        if has_pond
        else shapely.Point(middle.real, middle.imag).buffer(1.5, 4)
    )
    walks = [heart.buffer(4.0 if has_pond else 2.5, 4).exterior]
    if radius > _WITH_WALK:
        inset = max(_WALK_INSET * radius, 6.0)
        walks += list(
            shapely.get_exterior_ring(polygons_of(lawn.buffer(-2 * inset).buffer(inset, 5))[0])
        )
    spokes = _spokes(park, middle, spaces, hashes)
    if not len(spokes):
        return Design()
    walks_and_spokes = lines_of(
        np.append(
            [shapely.LineString(it.coords) for it in walks],
            shapely.difference(spokes, shapely.Polygon(walks[0])),
        )
    )[0]
    paths = shapely.union_all(shapely.buffer(walks_and_spokes, _PATH / 2, quad_segs=2))
    patches = [flush(shapely.simplify(paths, 0.1), "gravel_path")]
    layouts = [_benches(walks_and_spokes, shapely.difference(lawn, shapely.union(paths, heart)))]
    if not has_pond:
        beds = np.exp(2j * np.pi * np.arange(6) / 6)
        layouts += [
            Places(np.array([middle])).holding("Statue"),
            Places(middle + 1.9 * beds, 1j * beds).holding("FlowerBed"),
        ]
    return Design(
        Patches.concatenate(patches),
        Landscaping.concatenate(layouts),
        objects([heart] * bool(has_pond)),
    )


def _shore(middle: complex, radius: float, hashes: PositionHash) -> Complexes:
    """A rounded, uneven ring within a radius."""
    angles = np.linspace(0, 2 * np.pi, 28, endpoint=False)
    waves = sum(
        depth * np.cos(lobes * angles + hashes.uniform(f"lobes {lobes}", 0, 2 * np.pi))
        for lobes, depth in ((2, 0.17), (3, 0.09))
    )
    return np.asarray(middle + radius * (0.85 + waves) * np.exp(1j * angles))


def _spokes(
    park: shapely.Geometry, middle: complex, spaces: OpenSpaces, hashes: PositionHash
) -> Geometries:
    """Gently bent lines to the middle, from the streets that lie beside the park."""
    ways = spaces.ways
    edge = points_along(np.array([shapely.normalize(park).exterior]), _ENTRANCE_SPACING / 3)[0]
    probes = shapely.points(edge)
    point, way = shapely.STRtree(ways.shapes).query_nearest(probes, all_matches=False)
    gates = shapely.get_coordinates(shapely.shortest_line(probes[point], ways.shapes[way]))[1::2]
    is_near = np.hypot(*(gates - edge[point]).T) < ways.widths[way] / 2 + 6
    gates = as_complex(gates[is_near])
    shares = np.linspace(0, 1, 9)
    bend = 0.07j * np.sin(2 * np.pi * shares) * hashes.uniform("bend", -1, 1)
    spokes = shapely.linestrings(
        as_xy(gates[:, None] + (middle - gates[:, None]) * (shares + bend))
    )
    blocked = shapely.STRtree(spaces.standing).query(spokes, "dwithin", _PATH / 2)[0]
    gates, spokes = np.delete(gates, blocked), np.delete(spokes, blocked)
    # One from each direction, and of those the shortest.
    sectors = (np.angle(gates - middle) / (2 * np.pi) % 1 * _MOST_ENTRANCES).astype(np.int64)
    best = best_of_groups(sectors, -abs(gates - middle).round(2))
    return np.asarray(spokes[best[apart(as_xy(gates[best]), _ENTRANCE_SPACING / 2)]])


def _benches(paths: Geometries, lawn: shapely.Geometry) -> Landscaping:
    """Beside the paths and facing them, with a bin by some."""
    chainage = Chainage(shapely.remove_repeated_points(paths))
    line, place = ragged((chainage.lengths / _BENCH_SPACING).astype(np.int64))
    sides = place % 2 * 2 - 1
    points, headings = chainage.at(line, (place + 0.5) * _BENCH_SPACING, sides * (_PATH / 2 + 0.7))
    places = Places(as_complex(points), -1j * sides * as_complex(headings)).sized(0.7, 3.6)
    fits = shapely.contains(lawn, places.outlines()) & apart(points, 6.0)
    places, place = places.take(fits), place[fits]
    beside = places.shifted(1.5j).holding(np.where(place % 3 == 0, "Bin", ""))
    return Landscaping.concatenate([places.holding("Bench"), beside])
