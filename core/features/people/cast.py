"""The people of `assets/people.toml`. Blender's own process reads this, so it loads no library."""

import tomllib
from dataclasses import dataclass

from ...city.assets import ASSETS

STANDING, TALKING, WALKING, STRIDING, SITTING = "", "Talking", "Walking", "Striding", "Sitting"
ON_FOOT = (STANDING, TALKING, WALKING, STRIDING)
"""A prop's name is a person's and then one of these poses, or `SITTING`."""


@dataclass(frozen=True)
class Person:
    """One line of the file, whose keys docs/plants.md explains."""

    era: str
    height: float
    skin: str
    hair: str
    top: str
    legs: str = ""
    shoes: str = "#2a2624"
    front: str = ""
    skirt: str = ""
    hem: float = 0.0
    flare: float = 1.0
    slight: bool = False
    girth: float = 1.0
    long_hair: bool = False
    short_sleeves: bool = False
    hat: str = ""
    hat_colour: str = ""
    bag: str = ""
    pack: str = ""


PEOPLE = {
    name: Person(era, **table)
    for era, people in tomllib.loads((ASSETS / "people.toml").read_text(encoding="utf-8")).items()
    for name, table in people.items()
}
