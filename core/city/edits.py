"""What the artist decided, as plain data. It is stored with the city, and `editing` applies it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import CitywrightError
from .settings.declare import Declaration

STYLE_TAG = "citywright:style"
"""Names the style of one building, whatever the settings would choose for it."""
ROOF_SHAPES = ("flat", "gabled", "hipped", "mansard", "gambrel", "pyramidal", "dome", "skillion")

_TEXT = Declaration("", "")
_DECISIONS = {
    "height": Declaration(0.0, "", low=1, high=1000, unit="m"),
    "style": _TEXT,
    "roof": Declaration("", "", choices=dict.fromkeys(ROOF_SHAPES, "")),
    "colour": _TEXT,
}
_PLACE = Declaration(0.0, "", low=-1e7, high=1e7, unit="m")


@dataclass(frozen=True)
class LockedVolume:
    """A building or a part, as it was when it was locked."""

    outline: str
    """Well-known text, in the city's metres."""
    height: float
    min_height: float = 0.0
    tags: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class BuildingEdit:
    """Decisions about the building at a place. None leaves that matter to the generator."""

    at: tuple[float, float]
    id: str = ""
    """Finds the building if it has moved a little off the place."""
    height: float | None = None
    style: str | None = None
    roof: str | None = None
    colour: str | None = None
    """Of the walls: `#rrggbb` or a CSS name."""
    locked: tuple[LockedVolume, ...] = ()
    """The building and then its parts, if it is to stand whatever else is generated there."""

    def __post_init__(self) -> None:
        checked: dict[str, object] = {"at": place_of(self.at), "id": _TEXT.parse("id", self.id)}
        for name, declared in _DECISIONS.items():
            if (given := getattr(self, name)) is not None:
                checked[name] = declared.parse(name, given)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.colour is not None:
            _check_colour(self.colour)


def place_of(at: object) -> tuple[float, float]:
    """A place that a user gave, checked."""
    match at:
        case [east, north]:
            return float(_PLACE.parse("at", east)), float(_PLACE.parse("at", north))
    raise CitywrightError(f"at: {at!r} is not a place; give x and y in metres")


def _check_colour(colour: str) -> None:
    from PIL import ImageColor

    try:
        ImageColor.getrgb(colour)
    except ValueError:
        raise CitywrightError(
            f"colour: {colour!r} is not a colour; use #rrggbb or a name such as tan"
        ) from None
