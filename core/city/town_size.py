"""Between the town's one size and each generator's own measure of it."""

import math

from .places import is_download
from .settings import Settings

_SPACINGS_ACROSS = 3.4
"""A grown town's width over its spacing and the root of its settlements: 2.8 to 3.7 in the presets."""
_OVERSHOOT = 40.0
"""Metres by which the last blocks that rules draw, and their lots, pass the radius."""


def sized_settings(settings: Settings) -> dict[str, float]:
    """By key, the values that the town's size puts in the place of the generators' own."""
    if not (size := settings.town.size):
        return {}
    across = size / (_SPACINGS_ACROSS * settings.morphogenesis.spacing)
    return {
        **dict.fromkeys(("fabric.width", "fabric.length", "fractal.motif_size"), size),
        "lsystem.radius": size / 2 - _OVERSHOOT,
        "morphogenesis.settlements": round(across**2),
        **({"source.radius": size / 2} if is_download(settings.source.file) else {}),
    }


def generators_size(settings: Settings) -> float:
    """The size that stands for the generator's own measure, or 0 if nothing is made to measure."""
    if settings.streets.method == "morphogenesis":
        grown = settings.morphogenesis
        return _SPACINGS_ACROSS * grown.spacing * math.sqrt(grown.settlements)
    if settings.streets.method == "lsystem":
        return 2 * (settings.lsystem.radius + _OVERSHOOT)
    if settings.fabric.generator != "none":
        return math.sqrt(settings.fabric.width * settings.fabric.length)
    if settings.fractal.operation == "motif":
        return settings.fractal.motif_size
    return 2 * settings.source.radius if is_download(settings.source.file) else 0.0
