"""Which layers of a file are read, and as what: by the user's word, or else by their names."""

import re
from collections.abc import Sequence

from ...city.settings.declare import suggestion
from ...city.settings.layer_lists import AUTO, listed_pairs
from ...city.settings.source import SourceSettings
from ...errors import CitywrightError
from .tables import NOTHING, Alternatives, LayerUse, schema_tables
from .translation import IGNORE, schema_by_name
from .words import fits, name_fits, plain

BY_NAME = "by its name"


class LayerChoices:
    """`source.layers` and the tables, asked about one layer at a time."""

    def __init__(self, source: SourceSettings) -> None:
        self.tables = schema_tables(source.schemas)
        self._listed = [(name, use.lower()) for name, use in listed_pairs(source.layers)]
        known = [AUTO, *self.tables.use_names()]
        for _, use in self._listed:
            if use and use not in known:
                raise CitywrightError(
                    f"source.layers: a layer cannot become {use!r};{suggestion(use, known)} "
                    f"use one of {', '.join(known)}"
                )

    def check(self, file_name: str, names: Sequence[str]) -> None:
        """Refuse a choice of a layer that the file lacks."""
        for pattern, _ in self._listed:
            if not any(_is_named(name, pattern) for name in names):
                raise CitywrightError(
                    f"source.layers: {file_name} has no layer {pattern!r};"
                    f"{suggestion(pattern, names)} it has {', '.join(map(repr, names[:30]))}"
                )

    def wants(self, name: str, names: Sequence[str]) -> bool:
        """Whether a layer need be read at all."""
        group = self.alternatives_of(name)
        return not self.why_left_out(name, names) or bool(group and group.join == plain(name))

    def is_listed(self, name: str) -> bool:
        """Whether the user has asked for it."""
        return self._word_for(name) not in (None, AUTO, NOTHING)

    def chosen_use(self, name: str) -> LayerUse | None:
        """What the user has said that it holds. Of entries with one name, the last is the plainest."""
        return next((it for it in self.tables.uses[::-1] if it.name == self._word_for(name)), None)

    def named_use(self, name: str) -> LayerUse | None:
        """What its name says that it holds."""
        fitting = (it for it in self.tables.uses if name_fits(name, it.words))
        return next((it for it in fitting if not name_fits(name, it.unless)), None)

    def alternatives_of(self, name: str) -> Alternatives | None:
        """The group of layers that hold the same things as this one."""
        return next((it for it in self.tables.alternatives if plain(name) in it.layers), None)

    def why_left_out(self, name: str, names: Sequence[str]) -> str:
        """Why a layer is not built, as far as names tell; else nothing."""
        word = self._word_for(name)
        if word == NOTHING or (word is None and any(not use for _, use in self._listed)):
            return "left out by source.layers"
        if self.is_listed(name) or len(names) == 1:
            return ""
        if group := self.alternatives_of(name):
            rivals = [
                it for it in names if plain(it) in group.layers and self._word_for(it) != NOTHING
            ]
            best = min(
                rivals, key=lambda it: (not self.is_listed(it), group.layers.index(plain(it)))
            )
            return "" if best == name else f"repeats {best}"
        if schema := schema_by_name(name, self.tables.schemas):
            return f"known from {schema.name}" if (IGNORE, "yes") in schema.tags else ""
        use = self.named_use(name)
        is_useless = use and use.name == NOTHING and not self._all_are_useless(names)
        return BY_NAME if is_useless else ""

    def _all_are_useless(self, names: Sequence[str]) -> bool:
        """Then the names mean something else, as with `District 1` and `District 2`."""
        return all((use := self.named_use(name)) and use.name == NOTHING for name in names)

    def _word_for(self, name: str) -> str | None:
        return next((use for pattern, use in self._listed if _is_named(name, pattern)), None)


def _is_named(name: str, pattern: str) -> bool:
    return fits(name, [re.sub(r"\[", "[[]", pattern)])
