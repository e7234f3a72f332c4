"""Marking plots out along the frontages, before any is cut to fit its neighbours.

This is subdivision into strips along the street. Each frontage is divided by the width of its form
of building, and each plot runs back as far as the form wants, or half-way to the street beyond. It
gives four-sided plots, which may still overlap.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...city.position_hash import PositionHash
from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Geometries,
    Ints,
    as_complex,
    as_xy,
    cross,
    denoised,
    left_of,
    next_round,
    ragged,
    unit,
)
from ...geometry.shapes import centres_of, lines_between, segments_of
from ...geometry.table import Table, column
from .forms import stands_free, trait
from .frontages import Frontages
from .zoning import Zoning

_SQUARE_CORNER = np.radians(55)
"""At a sharper corner one building turns it; at a blunter one, two meet on the mitre."""
_WIDEST_FAN = np.radians(30)
"""Round the outside of a sharper bend, houses stay square and leave a gap."""
_LEAST_SHARE = 0.5
"""Of its form's frontage, the least that makes a plot."""
_TUCK = 4.0
"""Metres by which a plot reaches in behind a corner building, in case that one is shallow."""
_SHALLOWEST_ROW = 6.5
"""Metres. A block that cannot hold two rows so deep holds one."""
_LEAST_YARD = 1.5
_SHORT_OF_APEX = 0.95

_CLASS_PRECEDENCE = 0.5
"""Each step of class counts as so much more length, in deciding which street gets a corner."""


@dataclass(frozen=True, eq=False)
class Plots(Table):
    """Four-sided plots. Points and directions in the plane are complex numbers, to fit a column."""

    lefts: Complexes = column([], complex)
    """The front corner that is on the left as seen from the street."""
    rights: Complexes = column(0, complex)
    left_sides: Complexes = column(0, complex)
    """The step along the left boundary that goes one metre deeper."""
    right_sides: Complexes = column(0, complex)
    doors: Geometries = column(None, object)
    """The point of the building line in the middle of the plot."""
    depths: Floats = column(0.0, float)
    gardens: Floats = column(0.0, float)
    precedence: Floats = column(0.0, float)
    """Where two plots overlap, the higher keeps the land."""
    on_corner: Bools = column(False, bool)
    forms: Ints = column(0, np.int64)
    centrality: Floats = column(0.0, float)
    street_widths: Floats = column(0.0, float)
    frontage_keys: NDArray[np.uint64] = column(0, np.uint64)
    numbers: Ints = column(0, np.int64)
    """Counted along its frontage."""

    @property
    def frontage_hashes(self) -> PositionHash:
        """The chance that the plots of one frontage share."""
        return PositionHash(self.frontage_keys)

    @property
    def hashes(self) -> PositionHash:
        """Each plot's own chance."""
        return self.frontage_hashes.mixed_with(self.numbers)

    @property
    def widths(self) -> Floats:
        """Metres along the street."""
        return np.asarray(np.abs(self.rights - self.lefts))

    @property
    def middles(self) -> Floats:
        """(P, 2) the middle of the land that each one's building may fill."""
        return centres_of(self.strips(0, self.depths))

    def shapes(self, corners: Sequence[tuple[Floats | float, Floats | float]]) -> Geometries:
        """A polygon on each plot, its corners given as (share of the way across, metres deep)."""
        return _polygons(
            [
                (1 - across) * (self.lefts + deep * self.left_sides)
                + across * (self.rights + deep * self.right_sides)
                for across, deep in corners
            ]
        )

    def strips(self, front: Floats | float, back: Floats) -> Geometries:
        """Each plot's whole width between two depths."""
        return self.shapes([(0, front), (1, front), (1, back), (0, back)])

    def squared(self, corners: list[tuple[Floats, Floats]]) -> Geometries:
        """A polygon on each plot, its corners given as (metres right of the middle, metres deep)."""
        along = (self.rights - self.lefts) / self.widths
        middles = (self.lefts + self.rights) / 2
        return _polygons([middles + along * (right + 1j * deep) for right, deep in corners])


def mark_plots(frontages: Frontages, zoning: Zoning, widening: float) -> Plots:
    """Plots side by side along every frontage, each as deep as its form wants and its block allows."""
    standing = shapely.length(frontages.lines) * (1 + _CLASS_PRECEDENCE * zoning.classes)
    # As ranks, so that no corner is left between two equals.
    precedence = np.argsort(np.argsort(denoised(standing), kind="stable"), kind="stable").astype(
        float
    )
    usual = trait(zoning.forms, "frontage") * widening
    corners = _Corners(frontages, zoning.forms, precedence, usual)
    frontage, numbers, stations, at_ends = _stations(frontages, corners, usual, zoning)
    hashes = zoning.hashes[frontage].mixed_with(numbers)
    places = shapely.line_interpolate_point(frontages.lines[frontage, None], stations)
    lefts, doors, rights = shapely.get_coordinates(places).reshape(-1, 3, 2).swapaxes(0, 1)
    along = unit(rights - lefts)
    left_sides, right_sides, adjoining = _party_lines(lefts, rights, frontages.rings[frontage])

    # Round a bend the chord would cut the road, so the front steps back to its tangent.
    bulge = np.maximum(cross(along, doors - lefts), 0)[:, None].repeat(2, axis=1)
    left, right = adjoining
    bulge[left, 1] = bulge[right, 0] = np.maximum(bulge[left, 1], bulge[right, 0])
    overrun = corners.overruns[frontage] * at_ends
    lefts = lefts + bulge[:, :1] * left_sides - overrun[:, :1] * along
    rights = rights + bulge[:, 1:] * right_sides + overrun[:, 1:] * along

    forms = zoning.forms[frontage]
    on_corner = (corners.turned[frontage] & at_ends).any(axis=1)
    variety = np.where(on_corner | stands_free(forms), 0, trait(forms, "variety"))
    wanted = trait(forms, "depth") * (1 + variety * hashes.uniform("depth", -0.7, 0.7))
    room = _room(doors, left_of(along), frontages.lines, 2 * trait(forms, "garden"))
    room = np.minimum(room, _SHORT_OF_APEX * _apex_depths(rights - lefts, left_sides, right_sides))
    plots = Plots(
        lefts=as_complex(lefts),
        rights=as_complex(rights),
        left_sides=as_complex(left_sides),
        right_sides=as_complex(right_sides),
        doors=shapely.points(doors),
        depths=np.where(wanted + _LEAST_YARD > room, room, wanted),
        gardens=room,
        precedence=precedence[frontage],
        on_corner=on_corner,
        forms=forms,
        centrality=zoning.centrality[frontage],
        street_widths=zoning.widths[frontage],
        frontage_keys=zoning.hashes.keys[frontage],
        numbers=numbers,
    )
    return plots.take((((rights - lefts) * along).sum(axis=1) > 1) & (plots.depths > 1))


class _Corners:
    """What its two corners do to each frontage: every array is (F, 2), for its start and its end."""

    def __init__(
        self, frontages: Frontages, forms: Ints, precedence: Floats, usual: Floats
    ) -> None:
        following = frontages.following
        others = np.column_stack([np.argsort(following, kind="stable"), following])
        turns = np.column_stack([frontages.turns, frontages.turns[following]])
        depths = trait(forms, "depth")
        holds_plot = shapely.length(frontages.lines) >= _LEAST_SHARE * usual
        square = turns > _SQUARE_CORNER
        yields = square & holds_plot[others] & (precedence[others] > precedence[:, None])
        angles = np.clip(turns, _SQUARE_CORNER, np.radians(150))
        slant = depths[:, None] / np.tan(angles)
        attached = ~stands_free(forms)[:, None]

        self.turned = square & ~yields
        """The end plot is the corner building's."""
        self.given_up = np.where(yields, depths[others] / np.sin(angles), 0)
        """Metres that are the other street's corner building's."""
        self.overruns = square * attached * (np.maximum(slant, 0) + yields * _TUCK)
        """Metres past its end that the end plot is drawn, to be cut back to a tight fit."""
        mitre = depths[:, None] * np.tan(np.maximum(turns, 0) / 2)
        self.extra = np.where(square, self.turned * np.maximum(-slant, 0), mitre) / 2
        """Metres more that the end plot gets, because it narrows to the back."""


def _stations(
    frontages: Frontages, corners: _Corners, usual: Floats, zoning: Zoning
) -> tuple[Ints, Ints, Floats, Bools]:
    """Each plot's frontage, number, metres along of its left, middle and right, and if it is at an end."""
    free = shapely.length(frontages.lines) - corners.given_up.sum(axis=1)
    shared = np.maximum(free - corners.extra.sum(axis=1), 0)
    counts = np.where(free >= _LEAST_SHARE * usual, np.maximum(np.round(shared / usual), 1), 0)
    frontage, place = ragged(counts.astype(np.int64))
    at_ends = np.column_stack([place == 0, place == counts[frontage] - 1])
    luck = zoning.hashes[frontage].mixed_with(place).uniform("width", -1, 1)
    shares = 1 + trait(zoning.forms, "variety")[frontage] * luck
    widths = shares * usual[frontage] + (corners.extra[frontage] * at_ends).sum(axis=1)
    widths *= free[frontage] / np.bincount(frontage, widths)[frontage]
    walked = np.cumsum(widths) - widths
    lefts = corners.given_up[frontage, 0] + walked - walked[np.arange(len(place)) - place]
    return frontage, place, lefts[:, None] + widths[:, None] * [0, 0.5, 1], at_ends


def _party_lines(lefts: Floats, rights: Floats, rings: Ints) -> tuple[Floats, Floats, Ints]:
    """The steps along each plot's left and right boundary, and the pairs (2, K) that share one."""
    inward, following = left_of(unit(rights - lefts)), next_round(rings)
    cosines = (inward * inward[following]).sum(axis=1)
    turns = np.arctan2(cross(inward, inward[following]), cosines)
    meets = np.hypot(*(rights - lefts[following]).T) < 1e-6
    meets &= (turns > -_WIDEST_FAN) & (turns <= _SQUARE_CORNER)
    mitres = (inward + inward[following])[meets] / (1 + cosines[meets, None])
    left_sides, right_sides = inward.copy(), inward.copy()
    left_sides[following[meets]], right_sides[meets] = mitres, mitres
    return left_sides, right_sides, np.array([np.flatnonzero(meets), following[meets]])


def _apex_depths(fronts: Floats, left_sides: Floats, right_sides: Floats) -> Floats:
    """The depth at which each plot's boundaries would meet; very great where they do not close in."""
    closing = np.maximum(cross(left_sides, right_sides), 1e-9)
    return np.asarray(np.minimum(cross(fronts, left_sides), cross(fronts, right_sides)) / closing)


def _room(doors: Floats, inward: Floats, lines: Geometries, farthest: Floats) -> Floats:
    """Metres behind each door that are its own: half the way to the street beyond."""
    starts, ends, _ = segments_of(lines)
    sides = shapely.STRtree(lines_between(starts, ends))
    rays = np.stack([doors + 0.1 * inward, doors + farthest[:, None] * inward], axis=1)
    ray, side = sides.query(shapely.linestrings(rays), "intersects")
    runs = (ends - starts)[side]
    with np.errstate(divide="ignore", invalid="ignore"):
        distances = cross(starts[side] - doors[ray], runs) / cross(inward[ray], runs)
    across = farthest.copy()
    np.fmin.at(across, ray, np.abs(distances))
    return np.where(across < 2 * _SHALLOWEST_ROW, across, across / 2)


def _polygons(corners: Sequence[NDArray[Any]]) -> Geometries:
    points = np.stack(corners, axis=1)
    return np.asarray(shapely.polygons(as_xy(points)))
