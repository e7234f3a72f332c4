"""What the artist decided, as plain data. It is stored with the city and applied after generation.

Places are in the city's metres. None leaves a matter to the generator. This module needs only the
standard library, so Blender's own process can check and record an edit at once.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, TypeVar

from ..errors import CitywrightError
from ..geometry.street_kinds import Control, SectionKind, StreetClass
from .settings.declare import Declaration
from .settings.lots import FORM_CHOICES
from .settings.roads import ERA_CHOICES

Place = tuple[float, float]

STYLE_TAG = "citywright:style"
"""Names the style of one building, whatever the settings would choose for it."""
SECTION_TAG = "citywright:section"
"""Names what one street's cross-section has, whatever its class would."""
ROLL_TAG = "building:roll"
"""How often a building's look has been rolled again."""
SEED_TAG = "building:seed"
"""The seed from which a locked building's look is drawn."""
OWN_OBJECT_TAG = "citywright:own_object"
"""On a building that no tile holds, since an object of the artist's stands for it."""
ROOF_SHAPES = (
    "flat", "gabled", "hipped", "mansard", "gambrel", "pyramidal", "dome", "skillion",
    "half_hipped", "side_hipped", "side_half_hipped", "hipped_and_gabled", "gabled_height_moved",
    "saltbox", "double_saltbox", "quadruple_saltbox", "round", "butterfly", "sawtooth",
    "crosspitched", "cone", "onion",
)  # fmt: skip
USES = (
    "house", "apartments", "shop", "office", "industrial", "civic", "school", "church", "garage",
)  # fmt: skip
BLOCK_USES = ("park", "square", "car_park")
DIRECTIONS = ("no", "forward", "backward")
"""Of one-way traffic, against the direction of the street's line."""


def _choice(names: Iterable[str]) -> Declaration:
    return Declaration("", "", choices=dict.fromkeys((name.lower() for name in names), ""))


_TEXT, _FLAG, _SHARE = Declaration("", ""), Declaration(False, ""), Declaration(0.0, "", 0, 1)
_COORDINATE = Declaration(0.0, "", low=-1e7, high=1e7, unit="m")
_CLASS = _choice(StreetClass.__members__)

PAINT_LAYERS = {
    "zone": Declaration("perimeter", "What is built here", choices=FORM_CHOICES),
    "style": Declaration("old_town", "The style of the buildings here"),
    "height": Declaration(2.0, "Multiplies the height of the buildings here", 0.2, 8),
    "density": Declaration(1.5, "Under 1 thins the buildings out; over 1 packs more in", 0, 2),
    "trees": Declaration(0.7, "From 0 for no tree to 1 for a wood", 0, 1),
    "water": Declaration(True, "A lake or a river"),
    "clear": Declaration(True, "No building or tree stands here"),
    "amount": Declaration(1.0, "How far the fractal operation goes here", 0, 1),
    "pins": Declaration(True, "The fractal operation leaves the buildings here as they are"),
    "era": Declaration("medieval", "The age of the streets here", choices=ERA_CHOICES),
}
"""What can be painted, each with the brush's usual value. A new layer is a new row."""


def _decided(declared: Declaration, default: object = None) -> Any:
    return field(default=default, metadata={"declaration": declared})


def place_of(at: object, key: str = "at") -> Place:
    """A place that a user gave, checked."""
    match at:
        case [east, north]:
            return float(_COORDINATE.parse(key, east)), float(_COORDINATE.parse(key, north))
    raise CitywrightError(f"{key}: {at!r} is not a place; give x and y in metres")


def spoken(at: tuple[float, ...]) -> str:
    """A place, for a message."""
    return f"({round(at[0])}, {round(at[1])})"


class _Checked:
    """Checks a dataclass's values as it is made, and gives each its proper type."""

    def __post_init__(self) -> None:
        for each in fields(self):  # type: ignore[arg-type]
            given = getattr(self, each.name)
            if each.name == "at" or (each.name == "to" and given is not None):
                given = place_of(given, each.name)
            elif each.name == "points":
                if not isinstance(given, list | tuple):
                    raise CitywrightError("points: give a list of places, each x and y in metres")
                given = tuple(place_of(point, "points") for point in given)
            elif each.metadata and given is not None:
                given = each.metadata["declaration"].parse(each.name, given)
                if each.name.endswith("colour"):
                    _check_colour(each.name, given)
            object.__setattr__(self, each.name, given)


@dataclass(frozen=True)
class LockedVolume:
    """A building or a part, as it was when it was locked."""

    outline: str
    """Well-known text, in the city's metres."""
    height: float
    min_height: float = 0.0
    tags: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class BuildingEdit(_Checked):
    """Decisions about the building at a place."""

    KIND: ClassVar[str] = "building"
    at: Place
    id: str = _decided(_TEXT, "")
    """Finds the building if it has moved a little off the place."""
    height: float | None = _decided(Declaration(0.0, "", low=1, high=1000, unit="m"))
    style: str | None = _decided(_TEXT)
    roof: str | None = _decided(_choice(ROOF_SHAPES))
    colour: str | None = _decided(_TEXT)
    """Of the walls: `#rrggbb` or a CSS name."""
    locked: tuple[LockedVolume, ...] = ()
    """The building and then its parts, if it is to stand whatever else is generated there."""
    lock: bool = _decided(_FLAG, False)
    """Asks for `locked` to be filled in, from the building as it stands."""
    seed: int | None = _decided(Declaration(0, "", low=0, high=2**31 - 1))
    """The city's when it was locked, from which its look goes on being drawn."""
    drawn: bool = _decided(_FLAG, False)
    """The artist drew what `locked` holds."""
    storeys: int | None = _decided(Declaration(0, "", low=1, high=250))
    roof_colour: str | None = _decided(_TEXT)
    use: str | None = _decided(_choice(USES))
    roll: int = _decided(Declaration(0, "", low=0, high=9999), 0)
    deleted: bool = _decided(_FLAG, False)
    own_object: str | None = _decided(_TEXT)
    """Names the artist's object that stands for it: a model, or the building itself taken out."""

    @property
    def is_locked(self) -> bool:
        """Whether it is to stand whatever else is generated there."""
        return bool(self.lock or self.locked or self.own_object)


@dataclass(frozen=True)
class StreetEdit(_Checked):
    """Decisions about the street at a place, from one junction to the next."""

    KIND: ClassVar[str] = "street"
    at: Place
    street_class: str | None = _decided(_CLASS)
    width: float | None = _decided(Declaration(0.0, "", low=1, high=100, unit="m"))
    lanes: int | None = _decided(Declaration(0, "", low=1, high=12))
    one_way: str | None = _decided(_choice(DIRECTIONS))
    section: str | None = _decided(_choice(SectionKind.__members__))
    bridge: bool | None = _decided(_FLAG)
    deleted: bool = _decided(_FLAG, False)


@dataclass(frozen=True)
class DrawnStreet(_Checked):
    """A new street, which joins whatever it crosses or nearly reaches."""

    KIND: ClassVar[str] = "drawn_street"
    points: tuple[Place, ...]
    id: str = _decided(_TEXT, "")
    """Tells it from the others, so that it can be changed or taken away."""
    smooth: bool = _decided(_FLAG, False)
    """The points are those of cubic Bézier curves: a point, two handles, a point, and so on."""
    street_class: str = _decided(_CLASS, "street")

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(set(self.points)) < 2:
            raise CitywrightError("points: a street needs two different points; add one")
        if self.smooth and len(self.points) % 3 != 1:
            raise CitywrightError("points: a smooth street needs two handles between its points")


@dataclass(frozen=True)
class JunctionEdit(_Checked):
    """A junction that was moved, which bends its streets, or that was given a control."""

    KIND: ClassVar[str] = "junction"
    at: Place
    to: Place | None = None
    control: str | None = _decided(_choice(Control.__members__))


@dataclass(frozen=True)
class Course(_Checked):
    """A new line for the street whose middle is at a place, or for a piece of it. None is no street."""

    at: Place
    points: tuple[Place, ...] = ()
    street_class: str | None = _decided(_CLASS)


@dataclass(frozen=True)
class Rerouting:
    """Streets that were reshaped together, point by point."""

    KIND: ClassVar[str] = "rerouting"
    courses: tuple[Course, ...]


@dataclass(frozen=True)
class BlockEdit(_Checked):
    """Another use for the land between the streets about a place."""

    KIND: ClassVar[str] = "block"
    at: Place
    use: str | None = _decided(_choice(BLOCK_USES))


@dataclass(frozen=True)
class Stroke(_Checked):
    """One stroke of the brush, over all earlier ones of its layer."""

    KIND: ClassVar[str] = "paint"
    layer: str = field(metadata={"declaration": _choice(PAINT_LAYERS)})
    points: tuple[Place, ...]
    radius: float = _decided(Declaration(0.0, "", low=0.5, high=5000, unit="m"), 30.0)
    value: Any = None
    """As `PAINT_LAYERS` declares it."""
    strength: float = _decided(_SHARE, 1.0)
    """How far a number goes toward the value. Names and flags are all or nothing."""
    erase: bool = _decided(_FLAG, False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.points:
            raise CitywrightError("points: a stroke needs a point; add one")
        declared = PAINT_LAYERS[self.layer]
        value = declared.default if self.value is None else declared.parse("value", self.value)
        object.__setattr__(self, "value", value)


NetworkEdit = StreetEdit | DrawnStreet | JunctionEdit | Rerouting
"""These apply in their order, each to the streets that the earlier ones left."""
Edit = BuildingEdit | NetworkEdit | BlockEdit | Stroke
Edits = tuple[Edit, ...]
_Kind = TypeVar("_Kind")


def of_kind(edits: Edits, kind: type[_Kind]) -> tuple[_Kind, ...]:
    """The edits of one class, in their order."""
    return tuple(edit for edit in edits if isinstance(edit, kind))


def _check_colour(key: str, colour: str) -> None:
    if re.fullmatch("#[0-9a-fA-F]{6}", colour):
        return
    from PIL import ImageColor

    try:
        ImageColor.getrgb(colour)
    except ValueError:
        raise CitywrightError(
            f"{key}: {colour!r} is not a colour; use #rrggbb or a name such as tan"
        ) from None
