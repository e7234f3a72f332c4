"""Reading a file of building styles, and of the mixes of them that each region has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...city.assets import shipped
from ...city.settings import Settings
from ...city.settings.locales import PLACELESS, locales
from ...city.settings.packed import PackedFile
from ...errors import CitywrightError
from ...io.text import read_text, read_versioned_toml, text_file
from ...io.toml_lines import naming_lines
from ...io.toml_values import declared_values, items, listed, name_in, table
from ..facades.reading import read_facades, shipped_facades
from .atlases import with_atlases
from .styles import Style, Suits

STYLES_VERSION = 2
_SECTIONS = ("extends", "styles", "mixes", "facades")
_EVERYWHERE = "everywhere"
"""The mix whose rules come before those of every other."""


@dataclass(frozen=True)
class StyleFile:
    """A file's styles by name, in its order, and its mixes as lists of rules."""

    styles: Mapping[str, Style]
    mixes: Mapping[str, tuple[Suits, ...]]

    def rules(self, mix: str) -> tuple[Suits, ...]:
        """A building takes the style of the first of these that suits it. The last suits all."""
        own = self.mixes.get(mix) or self.mixes.get(PLACELESS)
        if own is None:
            own = (*_own_rules(list(self.styles.values())), Suits(list(self.styles)[-1]))
        return (*self.mixes.get(_EVERYWHERE, ()), *own, Suits(own[-1].style))

    def rules_for(self, name: str) -> tuple[Suits, ...]:
        """The rules when one style is chosen for the whole city."""
        return (*_own_rules([self.styles[it] for it in self.styles[name].beside]), Suits(name))


def style_path(settings: Settings) -> Path | PackedFile:
    """The file that the settings name."""
    return text_file("styles", settings.buildings.style_file or "standard")


def read_styles(path: Path | PackedFile) -> StyleFile:
    """A style file of either version."""
    return _read(str(path), read_text(path))


@lru_cache(maxsize=4)
def _read(name: str, text: str) -> StyleFile:
    path = PackedFile(name, text)
    version, document = read_versioned_toml(path, "styles", STYLES_VERSION)
    with naming_lines(path):
        found = _from_tables(document) if version == 1 else _from_sections(document)
    if not found.styles:
        raise CitywrightError(
            f"{path}: it holds no style; start from a copy of the standard styles"
        )
    return found


def _from_tables(document: Mapping[str, Any]) -> StyleFile:
    """Version 1, in which every table is a style."""
    return StyleFile(with_atlases(_styles("", document, {}), shipped_facades(), ""), {})


def _from_sections(document: Mapping[str, Any]) -> StyleFile:
    for key, given in document.items():
        if key not in _SECTIONS:
            raise CitywrightError(f"{key}: is not a section; a style is written [styles.{key}]")
        if key != "extends" and not isinstance(given, dict):
            raise CitywrightError(f"{key}: {given!r} is not a table; write [{key}]")
    base = StyleFile({}, {})
    if "extends" in document:
        files = shipped("styles")
        base = read_styles(files[name_in("extends", document["extends"], files)])
    styles = _styles("styles.", document.get("styles", {}), base.styles)
    styles = with_atlases(styles, read_facades(document.get("facades", {})), "styles.")
    known = {_EVERYWHERE, *(locale.mix for locale in locales().values())}
    mixes = {
        name: sum(listed(f"mixes.{name}", given, lambda key, it: _rules(key, it, styles)), ())
        for name, given in items("mixes", document.get("mixes", {}), sorted(known))
    }
    mixes = {**base.mixes, **mixes}
    if base.styles:
        # A style that is added, and that no mix names, goes wherever it suits.
        placed = {rule.style for rules in mixes.values() for rule in rules}
        added = [it for name, it in styles.items() if name not in {*base.styles, *placed}]
        mixes[_EVERYWHERE] = (*_own_rules(added), *mixes.get(_EVERYWHERE, ()))
    return StyleFile(styles, mixes)


def _styles(prefix: str, tables: Mapping[str, Any], base: Mapping[str, Style]) -> dict[str, Style]:
    """Each starts from the one that it is `like`, or else from the one that it replaces."""
    styles = dict(base)
    for name, given in tables.items():
        key, start = prefix + name, styles.get(name, Style())
        if isinstance(given, dict) and "like" in given:
            given = dict(given)
            start = replace(styles[name_in(f"{key}.like", given.pop("like"), styles)], suits=())
        changes = declared_values(key, given, Style)
        if "tile_colours" in given:
            changes.setdefault("coverings", ())
        styles[name] = replace(start, **changes, name=name)
    for name in tables:
        for other in styles[name].beside:
            name_in(f"{prefix}{name}.beside", other, styles)
        if any(suits.style for suits in styles[name].suits):
            raise CitywrightError(f"{prefix}{name}.suits: only a mix names a style; leave it out")
    return styles


def _rules(key: str, given: Any, styles: Mapping[str, Style]) -> tuple[Suits, ...]:
    """A style's name stands for its own `suits`, or for any building if it has none."""
    if isinstance(given, str):
        return _own_rules([styles[name_in(key, given, styles)]]) or (Suits(given),)
    rule = table(key, given, Suits)
    name_in(f"{key}.style", rule.style, styles)
    return (rule,)


def _own_rules(styles: Sequence[Style]) -> tuple[Suits, ...]:
    return tuple(replace(suits, style=style.name) for style in styles for suits in style.suits)
