"""Reading what a map says of its buildings. A value that makes no sense is no value."""

import re
from functools import lru_cache

import numpy as np

from ...city.edits import ROLL_TAG, SEED_TAG
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...city.structure_forms import FORM_KEYS
from ...city.uses import USE_KEYS
from ...geometry.arrays import Floats, Objects, objects
from ..materials.pbr import linear

_SHOWN = ("building", "roof", "shop", "bridge", "height", *sorted(FORM_KEYS | USE_KEYS))
"""How the keys begin that change how a building looks. A tile is given no others."""


def shown_tags(tags: Objects) -> Objects:
    """Each row's tags without those that no mesh shows, such as names and addresses."""
    rows = tags.tolist()
    shown = {key for key in set().union(*rows) if key.startswith(_SHOWN)}
    return objects([{key: each[key] for key in each if key in shown} for each in rows])


def tagged(tags: Objects, key: str) -> Objects:
    """Each row's value for a key, or empty text."""
    return objects([each.get(key, "") for each in tags.tolist()])


def tagged_numbers(tags: Objects, key: str) -> Floats:
    """Each row's plain or metric number for a key, or NaN."""
    values = tagged(tags, key)
    numbers = np.full(len(values), np.nan)
    for row in np.flatnonzero(values != ""):
        if match := re.fullmatch(r"\s*(\d{1,4}(?:\.\d*)?)\s*m?\s*", str(values[row])):
            numbers[row] = float(match[1])
    return numbers


def look_hashes(centres: Floats, tags: Objects, settings: Settings) -> PositionHash:
    """The chance from which each building's look is drawn. A roll changes it, and a lock holds it."""
    keys = PositionHash.at(centres, settings).keys
    for row, each in enumerate(tags.tolist()):
        if SEED_TAG in each or ROLL_TAG in each:
            seed, rolls = (each.get(key, "")[:10] for key in (SEED_TAG, ROLL_TAG))
            own = PositionHash.at(
                centres[[row]], Settings(int(seed)) if seed.isdecimal() else settings
            )
            keys[row] = (own.mixed_with([int(rolls)]) if rolls.isdecimal() else own).keys[0]
    return PositionHash(keys)


@lru_cache(maxsize=4096)
def colour_named(text: str) -> Floats | None:
    """The linear colour that a mapper means by a name or a hexadecimal number."""
    for spelling in (re.sub(r"[ _-]", "", text), f"#{text}"):
        try:
            colour = linear(spelling)
        except ValueError:
            continue
        # Mappers write "red" for tiles and "white" for plaster: no real surface is so pure.
        return np.asarray(0.62 * colour + 0.08 * colour.mean() + 0.02)
    return None
