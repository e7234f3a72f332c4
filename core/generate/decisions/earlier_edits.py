"""Finding the hand edits in a plan of version 1 or 2, which held their result and not the decision."""

import numpy as np
import shapely

from ...city.changes import Change
from ...city.city import LOT_ID, City
from ...city.displaced import as_generated
from ...city.editing import name_of
from ...city.edits import BuildingEdit, DrawnStreet, of_kind
from ...city.locking import volumes_of
from ...city.settings import Settings
from ...geometry.graph import StreetClass
from ..lots.landmarks import is_as_designed
from ..town_scale import GROWN


def hand_edited_buildings(city: City) -> list[Change]:
    """The buildings among generated lots that were drawn, or given a height, which drops their storeys."""
    base = as_generated(city)
    buildings, known = base.buildings, {edit.id for edit in of_kind(city.edits, BuildingEdit)}
    changes: list[Change] = []
    for row, name in enumerate(buildings.ids.tolist() if len(base.lots) else []):
        is_raised = name.startswith(LOT_ID) and "building:levels" not in buildings.tags[row]
        if name.startswith("landmark-"):
            is_raised = not is_as_designed(
                buildings.heights[row] / (city.settings or Settings()).town.height
            )
        if is_raised:
            found: Change = {"height": float(np.clip(buildings.heights[row], 1, 1000))}
        elif name.startswith("drawn-") and _is_grown_from_nothing(city):
            found = {"drawn": True, "locked": volumes_of(base, row)}
        else:
            continue
        if name not in known:
            changes.append({"kind": BuildingEdit.KIND, **name_of(buildings, row), **found})
    return changes


def hand_drawn_streets(city: City) -> list[Change]:
    """The streets of a grown town that no step of growth made."""
    if not _is_grown_from_nothing(city):
        return []
    streets = as_generated(city).streets
    drawn = streets.take(streets.births == 0)
    return [
        {
            "kind": DrawnStreet.KIND,
            "points": shapely.get_coordinates(line).tolist(),
            "street_class": StreetClass(kind).name,
        }
        for line, kind in zip(drawn.lines, drawn.classes.tolist(), strict=True)
    ]


def _is_grown_from_nothing(city: City) -> bool:
    made_with = city.settings
    return (
        made_with is not None
        and made_with.streets.method in GROWN
        and not (made_with.source.file or made_with.source.streets_file)
        and made_with.fabric.generator == made_with.fractal.operation == "none"
    )
