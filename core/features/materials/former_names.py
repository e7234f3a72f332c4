"""The five facade materials of the first release, whose names a library or a .blend may still use."""

from collections.abc import Mapping
from typing import TypeVar

Replacement = TypeVar("Replacement")

FORMER_FACADES = {
    "house_facades": (7, 8, 9, 16, 17, 18, 20, 24, 26, 28, 30),
    "block_facades": (2, 3, 10, 11, 31),
    "modern_facades": (4, 19, 25, 27, 29, 32, 33, 34),
    "tower_facades": (23,),
    "brick_and_shop_facades": (0, 1, 5, 6, 12, 13, 14, 15, 21, 22),
}
"""For each, the standard styles of its kind, by their places in the style file."""


def with_present_names(materials: Mapping[str, Replacement]) -> dict[str, Replacement]:
    """Replacements by surface, where a former name stands for its kind of facades."""
    heirs = {
        f"facades_{number}": materials[former]
        for former, numbers in FORMER_FACADES.items()
        if former in materials
        for number in numbers
    }
    return heirs | dict(materials)
