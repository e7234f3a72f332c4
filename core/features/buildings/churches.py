"""A church's parts from its bare outline: towers, nave, transept, apse and aisles.

The outline is turned so that its main walls run along X, with the entrance end first. Chords along
it find the nave's line, and chords across it the church's width and any transept. What the nave and
the towers leave of the outline is aisles, under lean-to roofs.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import affinity

from ...city.city import Footprints
from ...geometry.arrays import Floats, as_complex, best_of_groups, denoised, objects
from ...geometry.shapes import lines_between, lines_of, opened, polygons_of, walls_of

AISLED_FROM, TWIN_TOWERS_FROM = 15.0, 2500.0
"""Metres of width, and square metres."""
_NAVE_SHARE, _NAVE_WIDTHS, _TOWER_SIDES = 0.44, (7.0, 16.0), (2.5, 11.0)
_RIDGE_SHARE, _RIDGE_BY_WIDTH = 0.56, 1.35
"""The most of the whole height, and of the church's width, that the nave's ridge reaches."""
_AISLE_SHARE, _PITCH = 0.5, 1.25
"""Of the ridge's height; and the nave's rise over run."""
_SPIRE_CHANCE, _SPIRE_SHARE = 0.72, 0.33
_BUTTRESS = 3.0
"""Metres across what is no part of the church's body."""
_BUTTRESS_SHARE, _LEAST_BODY = 0.36, 0.6
"""Of the ridge's height; and of the outline's area."""
_SMOOTHING = 0.55
"""Metres by which the body may stray from the outline, to have walls long enough for windows."""
_TRANSEPT = 1.2
"""How much wider than the rest the outline must be, for a transept."""
_SAME_BEARING = 0.17
"""Between unit vectors at four times the walls' angles: 2.5 degrees."""
_CHORDS = 41
_THINNEST, _GRID = 0.4, 1e-3

Part = tuple[shapely.Geometry, float, float, dict[str, str]]
"""A plan, its top, its underside and its tags."""


@dataclass(frozen=True)
class _Body:
    """Metres along and across the turned outline."""

    west: float
    east: float
    axis: float
    width: float
    crossing: float
    transept: float
    """Its length, or 0."""

    def box(self, start: float, end: float, width: float, aside: float = 0.0) -> shapely.Polygon:
        middle = self.axis + aside
        return shapely.box(start, middle - width / 2, end, middle + width / 2)


def church_parts(church: Footprints, chance: float) -> Footprints:
    """The parts of one church, whose tower is as tall as it is. A chance from 0 to 1 picks the spire."""
    outline, top = church.outlines[0], float(church.heights[0])
    origin = outline.centroid
    bearing = _bearing(outline)
    whole_plan = _turned(outline, -bearing, origin)
    plan = _without_buttresses(whole_plan)
    if plan.area < _LEAST_BODY * outline.area or (body := _body_of(plan)) is None:
        return Footprints()
    ridge = min(_RIDGE_SHARE * top, _RIDGE_BY_WIDTH * body.width + 3)
    has_aisles = body.width >= AISLED_FROM and ridge > 12
    width = float(np.clip(_NAVE_SHARE * body.width, *_NAVE_WIDTHS)) if has_aisles else body.width
    is_domed = "orthodox" in church.tags[0].get("denomination", "")
    towers = _towers(plan, body, width, top, "onion" if is_domed else "pyramidal", chance)
    rest = plan.difference(shapely.union_all([it[0] for it in towers]))
    roof = {"roof:shape": "gabled", "roof:height": f"{min(_PITCH * width / 2, 0.4 * ridge):.2f}"}
    if has_aisles:
        # It starts behind a single tower, so that no slivers of it flank that.
        start = towers[0][0].bounds[2] if len(towers) == 1 else body.west - _BUTTRESS
        nave = _area(_nave(body, start, width).intersection(rest))
        aisle_top = _AISLE_SHARE * ridge
        parts: list[Part] = [(nave, aisle_top, 0.0, {}), (nave, ridge, aisle_top, roof)]
        parts += _aisles(rest.difference(nave), body, bearing, aisle_top, width)
    else:
        parts = [(rest, ridge, 0.0, roof)]
    parts.append((whole_plan.difference(plan), _BUTTRESS_SHARE * ridge, 0.0, {}))
    plans, tops, undersides, tags = zip(*towers, *parts, strict=True)
    turned = objects(_turned(_area(it), bearing, origin) for it in plans)
    whole = Footprints(turned, np.array(tops), np.array(undersides), tags=objects(tags))
    pieces, part = polygons_of(opened(turned, _THINNEST, _GRID))
    return whole.take(part).with_columns(outlines=pieces)


def _area(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Without the lines and points that an overlay leaves where two outlines touch."""
    return shapely.MultiPolygon(list(polygons_of(shape)[0]))


def _turned(shape: shapely.Geometry, radians: float, origin: shapely.Point) -> shapely.Geometry:
    """Turning can make rings cross that only touched."""
    turned = affinity.rotate(shape, radians, origin, use_radians=True)
    return shapely.make_valid(turned, method="structure", keep_collapsed=False)


def _bearing(outline: shapely.Geometry) -> float:
    """Radians from east to the way that the church points: along its walls, lengthwise, and eastwards."""
    starts, ends, _ = walls_of(objects([outline]))
    runs = as_complex(ends - starts)
    lengths, turns = np.abs(runs), np.exp(4j * np.angle(runs))
    # The commonest direction and not the mean, which a cloister at an angle would pull aside.
    weights = lengths * (np.abs(turns[:, None] - turns) < _SAME_BEARING)
    along = np.exp(1j * np.angle(weights[denoised(weights.sum(1)).argmax()] @ turns) / 4)
    points = as_complex(starts) / along
    # Churches point east, so of a nearly square one that axis is preferred.
    if np.ptp(points.imag) > 1.1 * np.ptp(points.real):
        along *= 1j
    return float(np.angle(along if along.real > 0 else -along))


def _without_buttresses(plan: shapely.Geometry) -> shapely.Geometry:
    return _area(opened(objects([plan]), _BUTTRESS, _GRID)[0].simplify(_SMOOTHING))


def _body_of(core: shapely.Geometry) -> _Body | None:
    west, south, east, north = core.bounds
    shares = (np.arange(_CHORDS) + 0.5) / _CHORDS
    offsets = south + shares * (north - south)
    starts, ends = _longest_chords(core, west, east, offsets)
    lengths = ends - starts
    longest = np.flatnonzero(lengths > 0.93 * lengths.max())
    middle = longest[len(longest) // 2]
    axis = float(offsets[longest].mean() if np.ptp(longest) < len(longest) else offsets[middle])

    stations = starts[middle] + shares * lengths[middle]
    mirrored = shapely.transform(core, lambda points: points[:, ::-1])
    lows, highs = _longest_chords(mirrored, south, north, stations)
    widths = 2 * np.minimum(highs - axis, axis - lows).clip(min=0)
    # The area has its say where the outline is too lopsided for the chords.
    width = float(max(np.median(widths), 0.7 * core.area / lengths[middle]))
    if width < _BUTTRESS:
        return None
    inner = widths * ((shares > 0.35) & (shares < 0.85))
    widest = inner > 0.92 * inner.max()
    transept = float(inner.max()) * (inner.max() > _TRANSEPT * width)
    crossing = float(stations[np.flatnonzero(widest)[widest.sum() // 2]])
    return _Body(float(starts[middle]), float(ends[middle]), axis, width, crossing, transept)


def _longest_chords(
    shape: shapely.Geometry, west: float, east: float, offsets: Floats
) -> tuple[Floats, Floats]:
    """Where the longest piece within the shape starts and ends, of a line along X at each offset."""
    tips = [np.column_stack([0 * offsets + x, offsets]) for x in (west - 1, east + 1)]
    pieces, line = lines_of(shapely.intersection(lines_between(*tips), shape))
    best = best_of_groups(line, shapely.length(pieces))
    ends = np.zeros((len(offsets), 2))
    ends[line[best]] = shapely.bounds(pieces[best])[:, ::2]
    return ends[:, 0], ends[:, 1]


def _towers(
    plan: shapely.Geometry, body: _Body, nave: float, top: float, shape: str, chance: float
) -> list[Part]:
    """One at the west end; or of a great church two, and a spire over the crossing."""
    length, is_great = body.east - body.west, plan.area >= TWIN_TOWERS_FROM and nave < body.width
    side = float(np.clip(min(0.8 * nave, 0.22 * length, 0.22 * top), *_TOWER_SIDES))
    has_spire = is_great and body.transept > 0
    height = 0.8 * top if has_spire else top
    is_sharp = chance < _SPIRE_CHANCE and not has_spire
    rise = _SPIRE_SHARE * height if is_sharp else min(0.9 * side, _SPIRE_SHARE * height)
    tags = {"building": "steeple", "roof:shape": shape, "roof:height": f"{rise:.2f}"}
    towers: list[Part] = []
    for aside in (-(nave + side) / 2, (nave + side) / 2) if is_great else (0.0,):
        starts = body.west + side * np.arange(0, 2, 0.125)
        squares = objects(body.box(it, it + side, side, aside) for it in starts)
        inside = shapely.area(shapely.intersection(squares, plan)) / side**2
        # The first place where it stands almost wholly on the outline.
        square = squares[np.argmax(inside > 0.97 * inside.max())]
        towers.append((_area(square.intersection(plan)), height, 0.0, tags))
    if has_spire:
        lantern = body.box(body.crossing - nave / 2, body.crossing + nave / 2, nave)
        spire = tags | {"roof:height": f"{_SPIRE_SHARE * top:.2f}"}
        towers.append((_area(lantern.intersection(plan)), top, 0.0, spire))
    return towers


def _nave(body: _Body, start: float, width: float) -> shapely.Geometry:
    """With its three-sided apse, which an ambulatory passes behind in a wide church; and the transept."""
    end = body.east - (body.width - width) / 4 * (body.width > 2 * AISLED_FROM)
    apse = body.box(end - 0.35 * width, end, 0.42 * width)
    nave = body.box(start, end - 0.35 * width, width).union(apse).convex_hull
    arms = body.box(body.crossing - width / 2, body.crossing + width / 2, body.transept)
    return nave.union(arms) if body.transept else nave


def _aisles(
    rest: shapely.Geometry, body: _Body, bearing: float, top: float, nave: float
) -> list[Part]:
    west, south, east, north = rest.envelope.buffer(1).bounds if not rest.is_empty else (0,) * 4
    rise = min(0.2 * (body.width - nave), 0.25 * top)
    return [
        (
            rest.intersection(shapely.box(west, body.axis, east, edge)),
            top,
            0.0,
            {
                "building": "aisle",
                "roof:shape": "skillion",
                "roof:height": f"{rise:.2f}",
                "roof:direction": f"{(compass - np.degrees(bearing)) % 360:.1f}",
            },
        )
        for edge, compass in ((north, 0), (south, 180))
    ]
