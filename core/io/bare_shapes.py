"""Shapes that nothing explains, judged over the whole file.

Outlines are buildings and lines are streets, unless other layers are known to hold those, or an
outline is plainly a boundary. Each choice is noted among the layer's doubts.
"""

import numpy as np
import shapely

from ..city.tagged_features import AREA, LINE
from ..geometry.arrays import Bools, Geometries, Ints
from . import closed_lines
from .classified_layers import ClassifiedLayer
from .coordinates import frame_about
from .roles import Role
from .schemas.choices import LayerChoices
from .schemas.height_columns import has_height

STREET_KEYS = frozenset(("class", "fclass", "kind"))
"""Columns that make a line a street, however few such lines there are."""
_FEWEST_BARE_STREETS = 4
_BUILDINGS_PER_STREET = 50
"""Fewer bare lines than this leaves are litter, and would stand in for a whole street network."""
_LARGEST_BARE_BUILDING = 150_000.0
"""Square metres. The few buildings that are larger are in maps that say what they are."""


def assume_buildings(layers: list[ClassifiedLayer], choices: LayerChoices) -> None:
    """Settle the bare outlines of all layers, in place."""
    open_layers = []
    for layer in layers:
        rows = layer.bare_rows(AREA)
        if any(map(has_height, layer.features.tags[rows])):
            layer.assume(_without_enclosures(layer, rows), AREA, "outlines with heights")
        elif len(rows):
            open_layers.append((layer, rows))
    certain = [it for it in layers if it.holds(Role.BUILDING, "buildings")]
    for layer, rows in open_layers:
        title, shapes = layer.file.title, layer.features.shapes[rows]
        others = [it.features.shapes[its] for it, its in open_layers if it is not layer]
        if choices.is_listed(title) or layer in certain or not (certain or others):
            layer.assume(_without_enclosures(layer, rows), AREA, "bare outlines")
        elif certain or any(closed_lines.surrounds(shapes, other) for other in others):
            layer.doubts.append(
                f"left out {len(rows):,} outlines of no known kind; see source.layers"
            )
        else:
            layer.assume(_without_enclosures(layer, rows), AREA, "bare outlines")
            layer.doubts.append(
                f"took {len(rows):,} bare outlines for buildings; see source.layers"
            )


def _without_enclosures(layer: ClassifiedLayer, rows: Ints) -> Ints:
    unmeasured = np.array([not has_height(tags) for tags in layer.features.tags[rows]], bool)
    if not unmeasured.any():
        return rows
    shapes = layer.features.shapes[rows]
    around = closed_lines.are_enclosures(shapes) & unmeasured
    vast = _are_vast(shapes, layer.system) & unmeasured & ~around
    if vast.any():
        what = f"{vast.sum():,} outlines of over {_LARGEST_BARE_BUILDING / 1e4:.0f} hectares"
        done = f"took {what} for buildings" if vast.all() else f"left out {what}, as no buildings"
        layer.doubts.append(f"{done}; see source.layers")
    if around.any():
        layer.doubts.append(
            f"left out {around.sum():,} outlines that run around several others, as boundaries; "
            "see source.layers"
        )
    return np.asarray(rows if vast.all() else rows[~around & ~vast])


def _are_vast(outlines: Geometries, system: str) -> Bools:
    areas = closed_lines.compact_areas(outlines)
    if not areas.any():
        return np.zeros(len(outlines), bool)
    largest = outlines[[np.argmax(areas)]]
    metres = shapely.area(frame_about(largest, system).placed(largest, system))[0]
    return np.asarray(areas * metres > _LARGEST_BARE_BUILDING * areas.max())


def assume_streets(layers: list[ClassifiedLayer], choices: LayerChoices) -> None:
    """Settle the bare lines of all layers, in place."""
    certain = [it for it in layers if it.holds(Role.STREET, "streets")]
    has_named_buildings = any(it.use == "buildings" for it in layers)
    for layer in layers:
        rows, roles = layer.bare_rows(LINE), layer.features.roles
        buildings, streets = (int((roles == role).sum()) for role in (Role.BUILDING, Role.STREET))
        if buildings and len(rows) + streets < max(
            _FEWEST_BARE_STREETS, buildings / _BUILDINGS_PER_STREET
        ):
            rows = (
                rows[[not STREET_KEYS.isdisjoint(tags) for tags in layer.features.tags[rows]]]
                if len(rows)
                else rows
            )
        if not len(rows):
            continue
        is_meant = choices.is_listed(layer.file.title) or layer in certain
        if not is_meant and (certain or (layer.file.is_drawing and has_named_buildings)):
            layer.doubts.append(f"left out {len(rows):,} lines of no known kind; see source.layers")
            continue
        layer.assume(rows, LINE, "bare lines")
        if not is_meant and (len(layers) > 1 or layer.file.is_drawing):
            layer.doubts.append(f"took {len(rows):,} bare lines for streets; see source.layers")
