"""What the writer and the reader of saved cities agree on. docs/formats.md describes it."""

import os
from pathlib import Path

from ..city.settings import Settings
from ..errors import CitywrightError, warn
from .recipes import named_files
from .saved_files import with_files_found

VERSION = 3
METRE_DECIMALS = 4

FOOTPRINT_PROPERTIES = {
    "id": "ids",
    "height": "heights",
    "min_height": "min_heights",
    "tags": "tags",
}
"""Each property of a building or part, and its column."""
STREET_PROPERTIES = {
    "class": "classes",
    "width": "widths",
    "axis": "axes",
    "traffic": "traffic",
    "name": "names",
    "level": "levels",
    "one_way": "one_way",
    "lanes": "lanes",
    "speed": "speeds",
    "birth": "births",
    "least_clearance": "least_clearance",
    "mean_clearance": "mean_clearance",
    "greatest_clearance": "greatest_clearance",
}
FEATURE_PROPERTIES = {"kind": "kinds", "tags": "tags"}
AREA_KINDS = {"water": "water", "square": "squares", "park": "parks", "lot": "lots"}
"""Each kind of plain area, and its field of the city."""


def settings_in(path: Path, member: object) -> Settings | None:
    """The settings in a `citywright` member of a version that is known, with their files found."""
    version = member.get("version") if isinstance(member, dict) else None
    number = str(version).removesuffix(".0")
    if not isinstance(member, dict) or number not in map(str, range(1, VERSION + 1)):
        raise CitywrightError(
            f"{path}: saved city version {str(version)[:20]} is not known to this Citywright, "
            f"which reads up to version {VERSION}; update Citywright"
        )
    if not isinstance(stored := member.get("settings"), dict):
        return None
    settings = Settings()
    for key, value in stored.items():
        try:
            settings = settings.updated({key: value})
        except CitywrightError as error:
            warn(f"{path.name}: ignored a stored setting: {error}")
    if number == "1":  # Its relative paths start from the working folder.
        named = named_files(settings).items()
        settings = settings.updated(
            {key: os.path.abspath(it) for key, it in named if os.path.isfile(it)}
        )
    settings, lost = with_files_found(settings, path.absolute().parent)
    for key, message in lost.items():
        if settings.applies(key):
            warn(f"{path.name}: {message}")
    return settings
