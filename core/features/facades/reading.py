"""Reading facades: the shipped ones, and those in a user's style file."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ...city.assets import shipped
from ...errors import CitywrightError
from ...io.text import read_toml
from ...io.toml_lines import naming_lines
from ...io.toml_values import declared_values, items, name_in
from .grammar import Element, Facade, Paint

FACADES_VERSION = 1
_FIXED_PAINTS = ("wall", "reveal")
_PLAIN = Paint("paint")


@cache
def shipped_facades() -> Mapping[str, Facade]:
    """By name. One may be `like` one in any other file."""
    given: dict[str, dict[str, Any]] = {}
    files: dict[str, Path] = {}
    for path in shipped("facades").values():
        document = read_toml(path, "facades", FACADES_VERSION)
        with naming_lines(path):
            for name, values in _given(document.get("facades", {})).items():
                if name in given:
                    raise CitywrightError(f"facades.{name}: {files[name]} has it too; rename one")
                given[name], files[name] = values, path
    facades = {"base": _extended("base", given["base"], {"base": Facade()})}
    for name in _parents_first(given, facades):
        with naming_lines(files[name]):
            facades[name] = _extended(name, given[name], facades)
    return facades


def read_facades(tables: Any) -> Mapping[str, Facade]:
    """The shipped facades with those of a style file's `facades` table, which may replace them.

    An error starts with its key, for `naming_lines`.
    """
    given, facades = _given(tables), dict(shipped_facades())
    for name in _parents_first(given, {}):
        facades[name] = _extended(name, given[name], facades)
    return facades


def _given(tables: Any) -> dict[str, dict[str, Any]]:
    named = items("facades", tables)
    return {name: declared_values(f"facades.{name}", it, Facade) for name, it in named}


def _parents_first(given: Mapping[str, Mapping[str, Any]], done: Mapping[str, Facade]) -> list[str]:
    """In a circle the first comes before its parent, which is then a shipped one or an error."""
    order: dict[str, None] = {}
    for name in given:
        line = []
        while name in given and name not in order and name not in done and name not in line:
            line.append(name)
            name = given[name].get("like", "base")
        order |= dict.fromkeys(line[::-1])
    return list(order)


def _extended(name: str, values: Mapping[str, Any], known: Mapping[str, Facade]) -> Facade:
    key = f"facades.{name}"
    parent = known[name_in(f"{key}.like", values.get("like", "base"), known)]
    for fixed in _FIXED_PAINTS:
        if fixed in values.get("paints", {}):
            raise CitywrightError(
                f"{key}.paints.{fixed}: it follows the wall; set the facade's `wall` and the style's colours"
            )
    own_paints = {
        it: replace(paint, surface=paint.surface or parent.paints.get(it, _PLAIN).surface)
        for it, paint in values.get("paints", {}).items()
    }
    modules = parent.modules | values.get("modules", {})
    merged = {"name": name, "paints": parent.paints | own_paints, "modules": modules}
    facade = replace(parent, **{**values, **merged})
    paints = ["wall", *facade.paints]
    for module, elements in values.get("modules", {}).items():
        _check_paints(f"{key}.modules.{module}", elements, paints)
    for index, floor in enumerate(values.get("floors", ())):
        at = f"{key}.floors[{index}]"
        name_in(f"{at}.wall", floor.wall, paints)
        _check_paints(f"{at}.across", floor.across, paints)
        for place, choice in floor.choices():
            for module in choice:
                name_in(f"{at}.{place}", module, facade.modules)
    return facade


def _check_paints(key: str, elements: tuple[Element, ...], known: list[str]) -> None:
    for index, element in enumerate(elements):
        for parameter, paint in element.paints().items():
            name_in(f"{key}[{index}].{parameter}", paint, known)
