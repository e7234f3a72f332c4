"""From any point of a building, street, junction or block to the name that its edit goes by."""

from typing import Any

import numpy as np
import shapely

from ...city.city import City
from ...city.displaced import as_generated
from ...city.editing import building_at
from ...city.edits import (
    BlockEdit,
    BuildingEdit,
    Edits,
    JunctionEdit,
    NetworkEdit,
    Place,
    StreetEdit,
    of_kind,
    place_of,
    spoken,
)
from ...errors import CitywrightError
from ...geometry.graph import StreetGraph
from ...geometry.shapes import points_at
from .memo import StepMemo, with_warnings_held
from .network import STREET_REACH, edited_streets, streets_at
from .open_land import block_at, block_streets

FOUND_KINDS = (BuildingEdit.KIND, StreetEdit.KIND, JunctionEdit.KIND, BlockEdit.KIND)
"""The kinds of edit that are about something that is there already."""


def name_at(city: City, edits: Edits, kind: str, at: object, memo: StepMemo) -> dict[str, Any]:
    """The `at`, and a building's `id`, for a change. The streets are taken as `edits` will leave them."""
    place = place_of(at)
    if kind == BuildingEdit.KIND:
        return building_at(city, place)
    generated = as_generated(city).streets
    network = tuple(it for it in edits if isinstance(it, NetworkEdit))
    streets = with_warnings_held(lambda: edited_streets(generated, network, memo))[0]
    if kind == StreetEdit.KIND:
        return {"at": _street_at((streets, generated), of_kind(edits, StreetEdit), place)}
    if kind == JunctionEdit.KIND:
        gaps = np.hypot(*(streets.nodes - place).T) if len(streets) else np.empty(0)
        if not gaps.min(initial=np.inf) <= STREET_REACH:
            raise CitywrightError(
                f"at: there is no junction at {spoken(place)}; choose a point of one"
            )
        return {"at": streets.nodes[gaps.argmin()].tolist()}
    if (face := block_at(block_streets(streets).faces(), place)) is None:
        raise CitywrightError(
            f"at: streets enclose no block at {spoken(place)}; choose a point in one"
        )
    earlier = (it.at for it in of_kind(edits, BlockEdit) if shapely.contains_xy(face, *it.at))
    return {"at": next(earlier, place)}


def _street_at(
    networks: tuple[StreetGraph, ...], edits: tuple[StreetEdit, ...], place: Place
) -> Place:
    """The place of the street's earlier edit, or else its middle. A deleted one is in a later network."""
    for streets in networks:
        row, *rows = streets_at(streets, [place, *(edit.at for edit in edits)]).tolist()
        if row >= 0:
            earlier = [
                edit.at
                for edit, its in zip(edits, rows, strict=True)
                if its == row and (not edit.deleted or streets is networks[-1])
            ]
            middle = points_at(streets.lines[[row]], streets.lengths[[row]] / 2)[0]
            return earlier[-1] if earlier else place_of(middle.tolist())
    raise CitywrightError(f"at: there is no street at {spoken(place)}; choose a point of one")
