"""What OpenStreetMap's tags say of a street's cross-section.

The near side is the one that traffic along the line keeps to, and the far side is the other.
"""

from enum import IntFlag
from typing import NamedTuple

CYCLE_LANE_WIDTH, CYCLE_TRACK_WIDTH, PARKING_WIDTH = 1.5, 2.0, 2.0
UNTAGGED = -1
_CYCLE_WIDTHS = {"lane": CYCLE_LANE_WIDTH, "track": CYCLE_TRACK_WIDTH}
_PARKED = frozenset((
    "lane", "street_side", "on_kerb", "half_on_kerb", "shoulder", "yes",
    "parallel", "diagonal", "perpendicular", "marked",
))  # fmt: skip
_UNPARKED = frozenset(("no", "none", "separate", "no_parking", "no_stopping", "fire_lane"))
_MOST_LANES = 16


class Movement(IntFlag):
    """Where a lane may lead at a junction."""

    LEFT = 1
    THROUGH = 2
    RIGHT = 4


_MOVEMENTS = {
    **dict.fromkeys(("left", "slight_left", "sharp_left"), Movement.LEFT),
    **dict.fromkeys(("right", "slight_right", "sharp_right"), Movement.RIGHT),
    "through": Movement.THROUGH,
}


class TaggedSection(NamedTuple):
    """The defaults are those of a street without tags."""

    near_pavement: bool = True
    far_pavement: bool = True
    near_cycleway: float = 0.0
    far_cycleway: float = 0.0
    """Metres."""
    near_parking: int = UNTAGGED
    far_parking: int = UNTAGGED
    """1 where cars park, and 0 where they may not."""
    forward_lanes: int = 0
    backward_lanes: int = 0
    forward_turns: str = ""
    backward_turns: str = ""
    """A digit for each lane, from the kerb inward: its `Movement`s, or 0 if it has no arrow."""

    @property
    def cycleways(self) -> float:
        """Metres of both together."""
        return self.near_cycleway + self.far_cycleway


def tagged_section(tags: dict[str, str], one_way: bool, side: int = -1) -> TaggedSection:
    """`side` is 1 where traffic keeps left, and -1 where it keeps right."""
    if not tags:
        return TaggedSection()
    near, far = ("right", "left")[::-side]
    forward = tags.get("turn:lanes:forward", tags.get("turn:lanes", "") if one_way else "")
    return TaggedSection(
        _has_pavement(tags, near),
        _has_pavement(tags, far),
        _cycleway(tags, near, one_way, is_near=True),
        _cycleway(tags, far, one_way, is_near=False),
        _parking(tags, near),
        _parking(tags, far),
        0 if one_way else _count(tags.get("lanes:forward", "")),
        0 if one_way else _count(tags.get("lanes:backward", "")),
        _turns(forward)[::side],
        "" if one_way else _turns(tags.get("turn:lanes:backward", ""))[::side],
    )


def _on_side(tags: dict[str, str], key: str, side: str) -> str:
    return tags.get(f"{key}:{side}", tags.get(f"{key}:both", ""))


def _has_pavement(tags: dict[str, str], side: str) -> bool:
    """One that is mapped as a way of its own counts, as that way is not built."""
    stated = _on_side(tags, "sidewalk", side) or tags.get("sidewalk", "")
    return stated not in {"no", "none", "left", "right"} - {side}


def _cycleway(tags: dict[str, str], side: str, one_way: bool, *, is_near: bool) -> float:
    stated, general = _on_side(tags, "cycleway", side), tags.get("cycleway", "")
    if not stated and (not one_way or general.startswith("opposite") != is_near):
        stated = general
    return _CYCLE_WIDTHS.get(stated.removeprefix("opposite_"), 0.0)


def _parking(tags: dict[str, str], side: str) -> int:
    stated = _on_side(tags, "parking", side) or _on_side(tags, "parking:lane", side)
    return 1 if stated in _PARKED else 0 if stated in _UNPARKED else UNTAGGED


def _count(text: str) -> int:
    return int(text) if text in map(str, range(_MOST_LANES)) else 0


def _turns(text: str) -> str:
    """A digit for each lane from left to right, or nothing if none has an arrow."""
    lanes = ({_MOVEMENTS.get(it.strip(), 0) for it in lane.split(";")} for lane in text.split("|"))
    digits = "".join(str(int(sum(movements))) for movements in lanes)
    return digits if digits.strip("0") else ""
