"""Choosing among the artist's own props. The scene and every export choose alike, by the place."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..city.position_hash import PositionHash
from ..city.settings import Settings
from ..features.prop_groups import GROUPS
from ..geometry.arrays import Floats, Ints


@dataclass(frozen=True)
class PropShare:
    """Which group of props one of the artist's models replaces, and how often against the others."""

    group: str
    weight: float


def own_kinds(
    kinds: Ints, places: Floats, names: Sequence[str], shares: Sequence[PropShare]
) -> Ints:
    """The kinds of copies at places (P, 2), where the artist's models count on from the `names` of ours."""
    chosen, hashes = np.array(kinds, np.int64), PositionHash.at(places, Settings())
    plain_names = [name.partition("_LOD")[0] for name in names]
    for group, members in GROUPS.items():
        weights = [each.weight * (each.group == group) for each in shares]
        if any(weights):
            is_member = np.isin(kinds, np.flatnonzero(np.isin(plain_names, members)))
            chosen[is_member] = len(names) + hashes[is_member].choice("own prop", weights)
    return chosen
