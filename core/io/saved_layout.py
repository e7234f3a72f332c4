"""What the writer and the reader of saved cities agree on. docs/formats.md describes it."""

from pathlib import Path

from ..city.settings import Settings
from ..errors import CitywrightError, warn

VERSION = 1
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
AREA_KINDS = {"water": "water", "square": "squares", "park": "parks", "lot": "lots"}
"""Each kind of plain area, and its field of the city."""


def settings_in(path: Path, member: object) -> Settings | None:
    """The settings in a `citywright` member of a version that is known."""
    version = member.get("version") if isinstance(member, dict) else None
    if not isinstance(member, dict) or str(version) not in (f"{VERSION}", f"{VERSION}.0"):
        raise CitywrightError(
            f"{path}: saved city version {str(version)[:20]} is not known to this Citywright, "
            f"which reads version {VERSION}; update Citywright"
        )
    if not isinstance(stored := member.get("settings"), dict):
        return None
    settings = Settings()
    for key, value in stored.items():
        try:
            settings = settings.updated({key: value})
        except CitywrightError as error:
            warn(f"{path.name}: ignored a stored setting: {error}")
    return settings
