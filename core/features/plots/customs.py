"""How plots are enclosed and paved where the city lies, by `assets/map/customs.toml`."""

from typing import Any

import numpy as np

from ...city.eras import Era
from ...city.position_hash import PositionHash
from ...city.regions import locale_of
from ...city.settings import Settings
from ...geometry.arrays import Bools, Objects, as_xy, objects
from ..fixtures.looks import read_looks
from .premises import Premises, Use

_NEIGHBOURHOOD = 90.0
_CONFORMITY = 0.5
"""Metres across the squares within which so great a share of the plots does alike."""


class Customs:
    """Answers for each plot, from the first table that suits it and has the key."""

    def __init__(self, settings: Settings) -> None:
        self._settings, locale = settings, locale_of(settings)
        self._tables = [
            table
            for table in read_looks("customs").values()
            if locale.mix in table.get("mixes", [locale.mix])
            and locale.climate in table.get("climates", [locale.climate])
        ]

    def choice(self, premises: Premises, key: str) -> Objects:
        """One entry of the list under a key, as likely as it is often listed."""
        hashes, squares = premises.hashes, np.floor(as_xy(premises.doors) / _NEIGHBOURHOOD)
        shared = PositionHash.at(squares, self._settings).uniform(key)
        shares = np.where(hashes.uniform(f"{key} alike") < _CONFORMITY, shared, hashes.uniform(key))
        chosen = np.full(len(premises), "", object)
        for table in reversed([each for each in self._tables if key in each]):
            suits = _suits(table, premises)
            chosen[suits] = objects(table[key])[(shares[suits] * len(table[key])).astype(np.int64)]
        return chosen

    def having(self, premises: Premises, key: str) -> Bools:
        """Which plots draw the chance under a key."""
        chances = np.zeros(len(premises))
        for table in reversed([each for each in self._tables if key in each]):
            chances[_suits(table, premises)] = table[key]
        return premises.hashes.uniform(key) < chances


def _suits(table: dict[str, Any], premises: Premises) -> Bools:
    suits = np.ones(len(premises), bool)
    for key, kind, values in (("uses", Use, premises.uses), ("eras", Era, premises.eras)):
        if key in table:
            suits &= np.isin(values, [kind[name.upper()] for name in table[key]])
    return suits
