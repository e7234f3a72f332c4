"""Messages in the sidebar's words. The command and scripts name a setting by its key."""

import re

from ..core.city.settings import declarations
from .properties import title

SECTION_LABELS = {
    "town": "Source",
    "fabric": "Districts",
    "fractal": "Blend and Mutate",
    "lsystem": "Planned Streets",
    "evolution": "Breeding",
    "morphogenesis": "Grown Streets",
    "plots": "Plots and Country",
    "props": "Trees and Props",
    "map": "From the Map",
    "library": "Materials",
    "view": "Look",
    "export": "Export Options",
    "site": "Site and Water",
}
"""The panels whose names are not their sections'."""
FIRST_PANEL = (
    "seed",
    "town.size",
    "town.density",
    "town.height",
    "buildings.region",
    "buildings.style",
    "model.detail",
    "view.time_of_day",
    "view.night",
)
_KEY = re.compile(r"(?<![\w./\\-])(\w+\.\w+)(?: to ([\w-]+))?")


def section_label(section: str) -> str:
    """The name of the panel that holds a section's settings."""
    return SECTION_LABELS.get(section, title(section))


def setting_label(key: str) -> str:
    """A setting's panel and label."""
    section, _, name = key.rpartition(".")
    label = declarations()[key].label or title(name)
    return label if key in FIRST_PANEL else f"{section_label(section)} > {label}"


def as_sentence(message: str) -> str:
    """With a capital, unless it begins with the name of a file or of something in one."""
    return message[0].upper() + message[1:] if re.match("[a-z]+ ", message) else message


def in_sidebar_words(message: str) -> str:
    """A message with each setting's key replaced by its panel and label. A recipe's fault keeps its keys."""

    def label(found: re.Match[str]) -> str:
        key, value = found.groups()
        if (declared := declarations().get(key)) is None:
            return found[0]
        if value in declared.choices:
            value = declared.choice_labels.get(value, title(value))
        return setting_label(key) + (f" to {value}" if value else "")

    return message if ".toml" in message else _KEY.sub(label, message)
