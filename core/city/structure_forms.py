"""What is built as a tower, a tank or a mast and not as a house, by its tags; and its usual size."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..geometry.arrays import Floats, Geometries, Objects, objects

if TYPE_CHECKING:
    from shapely import Geometry


@dataclass(frozen=True)
class StructureSize:
    """What to assume where a map is silent."""

    width: float
    """Metres, of one that is mapped as a point."""
    slenderness: float
    """Height over width."""
    lowest: float
    tallest: float

    def height(self, width: float) -> float:
        """Metres, for a width."""
        return min(max(self.slenderness * width, self.lowest), self.tallest)


SIZES = {
    "chimney": StructureSize(3.5, 11, 15, 150),
    "cooling_tower": StructureSize(50, 1.4, 10, 150),
    "crane": StructureSize(2.2, 14, 25, 50),
    "gasometer": StructureSize(35, 0.9, 12, 60),
    "greenhouse": StructureSize(6, 0.4, 2.6, 5.5),
    "lighthouse": StructureSize(5, 3.6, 9, 45),
    "mast": StructureSize(2.2, 14, 20, 90),
    "minaret": StructureSize(3, 9, 18, 60),
    "obelisk": StructureSize(1.8, 7, 6, 50),
    "pole": StructureSize(0.3, 30, 9, 9),
    "pylon": StructureSize(6, 5, 30, 30),
    "silo": StructureSize(6, 3, 9, 40),
    "stand": StructureSize(12, 0.3, 4, 16),
    "tank": StructureSize(10, 0.7, 3, 18),
    "television_tower": StructureSize(14, 10, 80, 250),
    "tower": StructureSize(6, 2.8, 12, 45),
    "water_tower": StructureSize(10, 3.2, 20, 50),
    "wind_turbine": StructureSize(4, 30, 120, 120),
    "windmill": StructureSize(8, 2.6, 16, 28),
}
_SPRAWLING = ("greenhouse", "stand", "tank")
_MOST_WIDTHS = 4.0
"""Times its usual width, past which an outline is a building that only has such a thing on it."""
_WIDEST_STAND, _LEAST_STAND_LENGTH, _LEAST_STAND_FILL = 60.0, 1.3, 0.75
"""Metres, widths and the share of its hull, by which a stand is told from a hall or a whole bowl."""
_FORMS = {
    "tower:type": {
        "cooling": "cooling_tower",
        "minaret": "minaret",
        "communication": "mast",
        "lighting": "mast",
    },
    "generator:source": {"wind": "wind_turbine"},
    "power": {"tower": "pylon", "pole": "pole"},
    "man_made": {
        **{it: it for it in ("chimney", "crane", "gasometer", "lighthouse", "mast", "obelisk")},
        **{it: it for it in ("silo", "tower", "water_tower", "windmill")},
        "storage_tank": "tank",
        "communications_tower": "television_tower",
    },
    "building": {
        **{it: it for it in ("chimney", "gasometer", "greenhouse", "lighthouse", "minaret")},
        **{it: it for it in ("silo", "water_tower", "windmill")},
        **dict.fromkeys(("storage_tank", "tank", "slurry_tank", "digester"), "tank"),
        **dict.fromkeys(("bell_tower", "transformer_tower"), "tower"),
        "glasshouse": "greenhouse",
        **dict.fromkeys(("grandstand", "stadium"), "stand"),
    },
    "leisure": {"bleachers": "stand"},
}
"""The first key that has a form decides."""
FORM_KEYS = frozenset(_FORMS)
_RARE_KEYS = FORM_KEYS - {"building"}


def form_of(tags: Mapping[str, str]) -> str:
    """A key of `SIZES`, or empty text for an ordinary building."""
    # Asked of every building in every update, so the common answer comes at once.
    if tags.get("building") not in _FORMS["building"] and _RARE_KEYS.isdisjoint(tags):
        return ""
    return next((forms[tags[key]] for key, forms in _FORMS.items() if tags.get(key) in forms), "")


def forms_of(outlines: Geometries, tags: Objects) -> tuple[Objects, Floats]:
    """The form of each outline that is of a size for it, or empty text; and its usual height, or NaN."""
    forms, heights = objects([form_of(its) for its in tags.tolist()]), np.full(len(tags), np.nan)
    for row in np.flatnonzero(forms != ""):
        size, area = SIZES[forms[row]], outlines[row].area
        width = 4 * area / outlines[row].length
        if tags[row].get("building") == "stadium" and not _is_one_side(outlines[row], width):
            forms[row] = ""
        elif forms[row] in _SPRAWLING or area < (_MOST_WIDTHS * size.width) ** 2:
            heights[row] = size.height(width)
        else:
            forms[row] = ""
    return forms, heights


def _is_one_side(stadium: "Geometry", width: float) -> bool:
    is_long = stadium.length > 4 * _LEAST_STAND_LENGTH * width
    is_solid = stadium.area > _LEAST_STAND_FILL * stadium.convex_hull.area
    return bool(is_long and is_solid and width < _WIDEST_STAND)
