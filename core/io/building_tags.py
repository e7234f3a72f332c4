"""A map's outlines and their tags as footprints, with the heights that the file states."""

from pathlib import Path

import numpy as np

from ..city.city import STOREY_HEIGHT, Footprints
from ..city.settings.declare import suggestion
from ..city.settings.source import SourceSettings
from ..errors import CitywrightError, warn
from ..geometry.arrays import Floats, Objects, objects
from .features import Features
from .limits import MOST_HEIGHT
from .upper_heights import eaves_of_bare_roofs, roof_heights, skyway_clearances
from .values import FOOT, parse_count, parse_length

_HEIGHT_KEYS = ("height", "building:height", "est_height")
_LEVEL_KEYS = ("building:levels", "levels")
"""OpenStreetMap's. Other sources' columns are in `assets/schemas/heights.toml`."""
_ID_KEYS = ("osm_id", "@id", "id", "osmid", "osm_way_id", "fid", "objectid")
_UNITS = {"auto": 1.0, "metres": 1.0, "feet": FOOT, "storeys": STOREY_HEIGHT}
_LEAST_HEIGHT = 0.1
"""Metres. Files write 0 where they know no height."""


def footprints_of(path: Path, features: Features, source: SourceSettings) -> Footprints:
    """Heights are NaN where neither a height nor a number of storeys is given."""
    tags, keys = features.tags, set().union(*features.tags)
    named = source.height_field.strip().lower()

    def first(names: tuple[str, ...], bare: float | None = 1.0) -> Floats:
        return _first_values(tags, [name for name in names if name in keys], bare)

    heights = first((named,) if named else _HEIGHT_KEYS, _UNITS[source.height_unit])
    roofs = roof_heights(features)
    from_levels = first(_LEVEL_KEYS, None) * STOREY_HEIGHT + roofs
    heights = _or_else(heights, np.where(from_levels < MOST_HEIGHT, from_levels, np.nan))

    stated = {named or "height", "building:levels"}
    if unread := [row for row in np.flatnonzero(np.isnan(heights)) if stated & tags[row].keys()]:
        example = next(tags[unread[0]][key] for key in sorted(stated) if key in tags[unread[0]])
        warn(
            f"{path.name}: estimated {len(unread):,} heights given as the like of {example[:20]!r}"
        )
    undersides = _or_else(
        first(("min_height", "render_min_height")),
        first(("building:min_level", "min_floor"), None) * STOREY_HEIGHT,
    )
    undersides = _or_else(undersides, skyway_clearances(tags))
    # An underside above the top means that the height was measured from the underside.
    heights = np.where(undersides >= heights, undersides + heights, heights)
    undersides = _or_else(undersides, eaves_of_bare_roofs(tags, heights, roofs))
    id_keys = [key for key in _ID_KEYS if key in keys]
    ids = objects(next((its[key] for key in id_keys if key in its), "") for its in tags)
    return Footprints(features.shapes, heights, np.nan_to_num(undersides), ids, tags)


def check_height_field(path: Path, features: Features, source: SourceSettings) -> None:
    """Refuse a height field that no building has."""
    named = source.height_field.strip().lower()
    if named and len(features) and not any(named in tags for tags in features.tags):
        keys = sorted(set().union(*features.tags))
        raise CitywrightError(
            f"source.height_field: {path.name} has no column {source.height_field!r};"
            f"{suggestion(named, keys)} it has {', '.join(map(repr, keys[:20])) or 'none'}"
        )


def _first_values(tags: Objects, keys: list[str], bare: float | None) -> Floats:
    """Each row's first usable value: a length whose bare unit is given, or else a count."""
    values: Floats = np.full(len(tags), np.nan)
    for key in keys:
        texts = [its.get(key, "") for its in tags]
        parsed = {
            text: parse_count(text) if bare is None else parse_length(text, bare)
            for text in set(texts)
        }
        found = np.array([parsed[text] for text in texts])
        usable = (found >= _LEAST_HEIGHT) & (found < MOST_HEIGHT)
        values = _or_else(values, np.where(usable, found, np.nan))
    return values


def _or_else(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)
