"""What divides and fills the fields: hedgerows, tracks, rows of crops and woods."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Complexes, Floats, Geometries, Objects, as_xy, objects, ragged
from ...geometry.shapes import lines_between, lines_of
from ..barriers.walls import Barriers
from ..fixtures.alignments import without
from ..fixtures.feature_plan import Placements
from ..fixtures.free_space import near
from ..fixtures.looks import read_looks
from ..ground.fields import PADDOCKS, climate_of
from ..ground.site import Site
from ..plots.coverings import Coverings

_TRACK_EVERY, _TRACK_OFFSET, _RUTS, _RUT_WIDTH = 3, 3.2, (-0.8, 0.8), 0.6
"""A track runs beside every third line of hedges, so many metres from it."""
_HEADLAND = 6.0
_GATEWAY = 5.0
_TREE_SPACING, _STAND_SPACING, _BALE_SPACING = 17.0, 15.0, 22.0
_WAYSIDE, _CROP_ROOM = 2.2, 3.5
"""Metres from the edge of a road to its hedge, and to the crops."""


class Farmland:
    """The fields of a site, but for those of which the map says what they are."""

    def __init__(self, site: Site, farms: Geometries, settings: Settings) -> None:
        self._site, self._settings, self._climate = site, settings, climate_of(settings)
        plan = site.plan
        self._mapped = np.concatenate([plan.patches.outlines, plan.parks, plan.squares, farms])
        self._fields, self._corners = site.fields, site.fields.corners

    def hedgerows(self) -> Barriers:
        """Between the fields, each once, and along the roads."""
        starts, ends, looks = self._sides
        lines = lines_between(as_xy(starts), as_xy(ends))
        hedgerows = Barriers.concatenate([Barriers.of(lines, looks), self._waysides()])
        hashes = PositionHash.at(
            shapely.get_coordinates(shapely.get_point(hedgerows.shapes, 0)), self._settings
        )
        return hedgerows.with_columns(
            shapes=without(hedgerows.shapes, np.append(self._mapped, self._verges(_WAYSIDE - 1))),
            heights=hedgerows.heights * hashes.uniform("growth", 0.8, 1.2),
        )

    def tracks(self) -> Coverings:
        """Two ruts each."""
        corners = self._corners[self._fields.files % _TRACK_EVERY == 0]
        starts, ends = corners[:, 0], corners[:, 3]
        across = -1j * np.exp(1j * np.angle(ends - starts))
        lines = [
            lines_between(*(as_xy(it + across * (_TRACK_OFFSET + rut)) for it in (starts, ends)))
            for rut in _RUTS
        ]
        ruts = shapely.buffer(np.concatenate(lines), _RUT_WIDTH / 2, cap_style="square")
        return Coverings.of(without(ruts, self._mapped), "rut")

    def crop_rows(self) -> Barriers:
        """From headland to headland."""
        made = []
        for number, crop in enumerate(self._climate["crops"]):
            if "rows" in crop:
                corners = self._corners[self._fields.crops == number]
                made.append(
                    Barriers.of(
                        _rows(corners, read_looks("barriers")[crop["rows"]]["spacing"]),
                        crop["rows"],
                    )
                )
        rows = Barriers.concatenate(made)
        rows = rows.lines_within(self._site.plan.bounds)
        return rows.with_columns(
            shapes=without(rows.shapes, np.append(self._mapped, self._verges(_CROP_ROOM)))
        )

    def growth(self) -> tuple[Placements, Floats]:
        """Woods, trees in the hedgerows and bales; and the metres of room that each needs."""
        starts, ends, _ = self._sides
        side, place = ragged((abs(ends - starts) / _TREE_SPACING).astype(np.int64))
        places = (
            starts[side]
            + np.exp(1j * np.angle(ends - starts))[side] * (place + 0.5) * _TREE_SPACING
        )
        made = [self._some(places, "Broadleaf", self._climate["trees"], 0.0)]
        for number, crop in enumerate(self._climate["crops"]):
            corners = self._corners[self._fields.crops == number]
            if "wood" in crop:
                made.append(self._some(_lattice(corners, _STAND_SPACING), crop["wood"], 0.95, 2.0))
            if "scatter" in crop:
                made.append(self._some(_lattice(corners, _BALE_SPACING), crop["scatter"], 0.5, 5.0))
        rooms = np.concatenate(
            [np.full(len(it), 9.0 if len(it) and "Stand" in it.names[0] else 2.5) for it in made]
        )
        every = Placements.concatenate(made)
        is_free = ~near(every.points, self._mapped, 3.0) & self._site.covers(every.points)
        return every.take(is_free), rooms[is_free]

    def _some(self, places: Complexes, name: str, share: float, jitter: float) -> Placements:
        hashes = PositionHash.at(as_xy(places), self._settings)
        shifts = hashes.uniform("x", -jitter, jitter) + 1j * hashes.uniform("y", -jitter, jitter)
        turns, scales = hashes.uniform("turn", 0, 2 * np.pi), hashes.uniform("size", 0.85, 1.25)
        every = Placements(places + shifts, turns=turns, scales=scales).with_columns(names=name)
        return every.take(hashes.uniform("taken") < share)

    @cached_property
    def _sides(self) -> tuple[Complexes, Complexes, Objects]:
        """The start, end and look of each. The short sides leave a gateway for a track."""
        corners = self._corners
        across = np.exp(1j * np.angle(corners[:, 1] - corners[:, 0]))
        starts = np.append(corners[:, 0], corners[:, 0] + across * (_TRACK_OFFSET + _GATEWAY / 2))
        ends = np.append(corners[:, 3], corners[:, 1])
        # The other two sides are the neighbours', but where the fields end.
        shares = np.linspace(0, 1, PADDOCKS + 1)
        marks = (
            corners[:, 1:3, None] + (corners[:, 2:] - corners[:, 1:3])[..., None] * shares
        ).reshape(-1, len(shares))
        first, last = marks[:, :-1].ravel(), marks[:, 1:].ravel()
        beyond = as_xy((first + last) / 2 - 1j * np.exp(1j * np.angle(last - first)))
        is_last = ~near(beyond, self._fields.shapes, 0)
        starts, ends = np.append(starts, first[is_last]), np.append(ends, last[is_last])
        looks = objects(self._climate["bounds"])
        return (
            starts,
            ends,
            looks[PositionHash.at(as_xy(starts), self._settings).integers("bound", len(looks))],
        )

    def _waysides(self) -> Barriers:
        roads = self._site.network.roads
        roads = roads.take(
            np.unique(shapely.STRtree(self._fields.shapes).query(roads.lines, "intersects")[0])
        )
        roads = roads.take(roads.levels == 0)
        sides = np.concatenate(
            [
                shapely.offset_curve(roads.lines, sign * (roads.widths / 2 + _WAYSIDE), quad_segs=2)
                for sign in (1, -1)
            ]
        )
        field, side = shapely.STRtree(sides).query(self._fields.shapes, "intersects")
        lines, pair = lines_of(shapely.intersection(sides[side], self._fields.shapes[field]))
        return Barriers.of(lines, self._sides[2][field[pair]])

    def _verges(self, margin: float) -> Geometries:
        """The ways that cross the fields, with a margin."""
        ways = self._site.network.ways
        ways = ways.take(
            np.unique(
                shapely.STRtree(self._fields.shapes).query(ways.lines, "dwithin", ways.widths)[0]
            )
        )
        return np.asarray(shapely.buffer(ways.lines, ways.widths / 2 + margin, quad_segs=2))


def _at(corners: Complexes, across: Floats, along: Floats) -> Complexes:
    """Places in four-sided fields (P, 4), by the shares of the way across and along them."""
    near_end = corners[:, 0] + (corners[:, 1] - corners[:, 0]) * across
    far_end = corners[:, 3] + (corners[:, 2] - corners[:, 3]) * across
    return np.asarray(near_end + (far_end - near_end) * along)


def _sizes(corners: Complexes) -> tuple[Floats, Floats]:
    """The lesser width and the lesser length of each field."""
    sides = abs(corners - np.roll(corners, -1, axis=1))
    return sides[:, ::2].min(axis=1), sides[:, 1::2].min(axis=1)


def _rows(corners: Complexes, spacing: float) -> Geometries:
    widths, lengths = _sizes(corners)
    field, place = ragged(((widths - 2 * _HEADLAND) / spacing).clip(0).astype(np.int64))
    across = (_HEADLAND + (place + 0.5) * spacing) / widths[field]
    margins = _HEADLAND / lengths[field]
    starts, ends = _at(corners[field], across, margins), _at(corners[field], across, 1.0 - margins)
    return lines_between(as_xy(starts), as_xy(ends))


def _lattice(corners: Complexes, spacing: float) -> Complexes:
    widths, lengths = _sizes(corners)
    columns, rows = (
        np.round((it - _HEADLAND) / spacing).clip(1).astype(np.int64) for it in (widths, lengths)
    )
    field, place = ragged(columns * rows)
    row, column = np.divmod(place, columns[field])
    margins = _HEADLAND / widths[field]
    across = margins + (1 - margins) * (column + 0.5) / columns[field]
    return _at(corners[field], across, (row + 0.5) / rows[field])
