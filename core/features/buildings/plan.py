"""What is decided about the buildings for the whole city, and the share of it that some tiles need."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ...city.city import City, Footprints
from ...city.edits import OWN_OBJECT_TAG, STYLE_TAG
from ...city.eras import Eras
from ...city.passages import Passages, passages_of
from ...city.regions import locale_of, with_region
from ...city.settings import Settings
from ...city.tagged_features import TaggedFeatures
from ...city.water_levels import FREEBOARD
from ...errors import CitywrightError, warn
from ...geometry.arrays import Bools, Floats, Geometries, Ints, members
from ...geometry.graph import StreetGraph
from ...geometry.shapes import Bounds, BoxIndex, boxes_of, tree_of, widened
from ..trackbed.sheds import track_passages, with_roofs_raised
from .fronts import PARTY_GAP, STREET_REACH
from .stands import with_stands_turned
from .style_file import read_styles, style_path
from .styles import Style
from .tags import shown_tags, tagged
from .zoning import Surroundings, choose_rules, surroundings_of

HILL_FOUNDATION = 1.5
"""Metres that walls go on below the ground on terrain, whose mesh only approximates it."""
NEIGHBOUR_REACH = 2 * PARTY_GAP
"""Metres past which one building does not change another's meshes."""
_WATERSIDE = 3.0
"""Metres from water within which walls go down to it."""


@dataclass(frozen=True, eq=False)
class BuildingPlan:
    """Buildings with their styles, and the streets that they face."""

    buildings: Footprints
    parts: Footprints
    part_owners: Ints
    """The row of each part's building, in rising order."""
    styles: tuple[Style, ...]
    style_numbers: Ints
    foundations: Floats
    """Metres that each building's walls go on below the ground."""
    is_context: Bools
    """It is here only as a neighbour of those that are to be built, or an object stands for it."""
    streets: StreetGraph
    passages: Passages = field(default_factory=Passages)

    @cached_property
    def boxes(self) -> Floats:
        """(B, 4) the bounds of each outline."""
        return boxes_of(self.buildings.outlines)

    @property
    def anchors(self) -> Floats:
        """(B, 2) the point that decides each building's tile."""
        return np.asarray((self.boxes[:, :2] + self.boxes[:, 2:]) / 2)

    @cached_property
    def extents(self) -> Floats:
        """(B, 4) the bounds of each building with its parts."""
        extents, parts = self.boxes.copy(), shapely.bounds(self.parts.outlines)
        np.minimum.at(extents[:, :2], self.part_owners, parts[:, :2])
        np.maximum.at(extents[:, 2:], self.part_owners, parts[:, 2:])
        return extents

    def extent_of(self, rows: Ints) -> Bounds:
        """The box around some buildings and their parts."""
        boxes = self.extents[rows]
        (west, south), (east, north) = boxes[:, :2].min(0).tolist(), boxes[:, 2:].max(0).tolist()
        return west, south, east, north

    def street_columns(self) -> dict[str, Any]:
        """All that buildings' meshes read of the streets."""
        return {it: getattr(self.streets, it) for it in ("lines", "classes", "widths", "levels")}

    def around(self, rows: Ints) -> tuple[BuildingPlan, Ints]:
        """All that some buildings' meshes depend on, and no trace of the rest; and its rows here."""
        extent, near = self.extent_of(rows), np.union1d(rows, self._neighbours_of(rows))
        owners, parts = members(self.part_owners, near)
        street = self._streets.rows(widened(extent, STREET_REACH), "intersects")
        used, numbers = np.unique(self.style_numbers[near], return_inverse=True)
        share = replace(
            self,
            buildings=_anonymous(self.buildings.take(near)),
            parts=_anonymous(self.parts.take(parts)),
            part_owners=owners,
            styles=tuple(self.styles[number] for number in used),
            style_numbers=numbers,
            foundations=self.foundations[near],
            is_context=~np.isin(near, rows),
            streets=StreetGraph(**{name: it[street] for name, it in self.street_columns().items()}),
            passages=self.passages.take(self._passages.rows(extent)),
        )
        return share, near

    def _neighbours_of(self, rows: Ints) -> Ints:
        """The other buildings that may share a wall with one of these."""
        others = self._outlines.rows(widened(self.extent_of(rows), NEIGHBOUR_REACH))
        shapes, owners = self._with_parts(others[~np.isin(others, rows)])
        own = shapely.STRtree(self._with_parts(rows)[0])
        return np.asarray(owners[own.query(shapes, "dwithin", NEIGHBOUR_REACH)[0]])

    def _with_parts(self, rows: Ints) -> tuple[Geometries, Ints]:
        """The outlines of some buildings and of their parts, and the building of each."""
        parts = members(self.part_owners, rows)[1]
        outlines = np.append(self.buildings.outlines[rows], self.parts.outlines[parts])
        return outlines, np.append(rows, self.part_owners[parts])

    @cached_property
    def _outlines(self) -> BoxIndex:
        return BoxIndex(self.buildings.outlines)

    @cached_property
    def _streets(self) -> BoxIndex:
        return BoxIndex(self.streets.lines)

    @cached_property
    def _passages(self) -> BoxIndex:
        return BoxIndex(self.passages.bands)


def plan_buildings(
    city: City,
    settings: Settings,
    surroundings: Callable[[Geometries, Settings], Surroundings] = surroundings_of,
) -> BuildingPlan:
    """Choose the styles and the depth of the foundations. `surroundings` may be a cached one."""
    buildings = city.buildings
    styles, numbers = _styled(city, settings, surroundings)
    foundations = np.full(len(buildings), 0.0 if city.terrain is None else HILL_FOUNDATION)
    if len(city.water):
        _, waterside = tree_of(buildings.outlines).query(city.water, "dwithin", _WATERSIDE)
        foundations[waterside] += FREEBOARD
    buildings = with_stands_turned(buildings, city.features)
    is_context = np.array([OWN_OBJECT_TAG in each for each in buildings.tags.tolist()], bool)
    tracks = track_passages(city.features if settings.map.rail else TaggedFeatures())
    buildings = with_roofs_raised(buildings, tracks)
    ways = city.streets, Passages.concatenate([passages_of(city.streets), tracks])
    return BuildingPlan(
        buildings, *_owned_parts(city), styles, numbers, foundations, is_context, *ways
    )


def _styled(
    city: City, settings: Settings, surroundings: Callable[[Geometries, Settings], Surroundings]
) -> tuple[tuple[Style, ...], Ints]:
    """The file's styles, and each building's number among them."""
    buildings, wanted, path = city.buildings, settings.buildings.style, style_path(settings)
    found = read_styles(path)
    names, styles = list(found.styles), tuple(found.styles.values())
    if wanted == "clay":
        return styles[:1], np.zeros(len(buildings), np.int64)
    if wanted == "auto":
        rules = found.rules(locale_of(with_region(settings, city)).mix)
    elif wanted in names:
        rules = found.rules_for(wanted)
    else:
        raise CitywrightError(
            f"{path}: it has no style [{wanted}]; add it, or set buildings.style to auto"
        )
    chosen: Ints = np.zeros(len(buildings), np.int64)
    if len({rule.style for rule in rules}) > 1 and len(buildings):
        around = surroundings(buildings.outlines, settings.only("seed"))
        chosen = choose_rules(buildings, around, rules, Eras.of(city.edits, settings), settings)
    numbers = np.array([names.index(rule.style) for rule in rules], np.int64)[chosen]
    asked = tagged(buildings.tags, STYLE_TAG)
    for name in sorted(set(asked) - {""}):
        if name in names:
            numbers[asked == name] = names.index(name)
        else:
            warn(f"{path}: it has no style [{name}], which a building asks for; add it")
    return styles, numbers


def check_style(name: str, settings: Settings) -> None:
    """Refuse a style that a building could not be given."""
    named = read_styles(style_path(settings)).styles
    if name not in named:
        raise CitywrightError(f"style: there is no style {name!r}; use one of {', '.join(named)}")


def _anonymous(footprints: Footprints) -> Footprints:
    return footprints.with_columns(ids="", tags=shown_tags(footprints.tags))


def _owned_parts(city: City) -> tuple[Footprints, Ints]:
    """The parts that have a building, in the order of those; and its row."""
    row_of = {name: row for row, name in enumerate(city.buildings.ids)} if len(city.parts) else {}
    owners = np.array([row_of.get(name, -1) for name in city.parts.ids], np.int64)
    order = np.argsort(owners, kind="stable")[(owners < 0).sum() :]
    return city.parts.take(order), owners[order]
