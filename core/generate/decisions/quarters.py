"""Painted zones and density: building a quarter anew in another form, or thinning it out."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City
from ...city.editing import without_buildings
from ...city.edits import Edits, spoken
from ...city.paint import painted_names, painted_numbers, strokes_of
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...errors import warn
from ...geometry.arrays import Bools, Floats, Geometries, Objects
from ...geometry.shapes import centres_of
from ...progress import Progress
from ..lots.infill import Relaying, is_generated
from ..lots.refill import relay_lots
from .painted_areas import painted_areas

_DENSER_FORMS = {1.1: "townhouses", 1.6: "perimeter"}
"""From each painted density on, the form that takes the place of looser ones."""
_LOT_DEPTH = 20.0
"""Metres from a street's middle to that of a usual building."""
_LOOSE_COVER = 0.5
"""The built share of a lot, under which more can be packed on it."""


def with_painted_quarters(
    city: City, edits: Edits, relaying: Relaying, settings: Settings, progress: Progress
) -> City:
    """The city with new lots and buildings wherever a zone or a greater density is painted."""
    areas = np.concatenate([painted_areas(strokes_of(edits, it)) for it in ("zone", "density")])
    index = shapely.STRtree(city.streets.lines)
    for area in painted_areas(strokes_of(edits, "zone")):
        if not len(index.query(area, "dwithin", _LOT_DEPTH)):
            place = spoken(area.point_on_surface().coords[0])
            warn(f"the zone painted at {place} has no street to build along; draw one there")
    if not len(areas) or not (city.streets.levels == 0).any():
        return city

    def forms_at(points: Floats) -> Objects:
        zones, density = painted_names(edits, "zone", points), _density(edits, points, 1.0)
        denser = np.array(["", *_DENSER_FORMS.values()], object)
        return np.where(zones == "", denser[np.digitize(density, list(_DENSER_FORMS))], zones)

    buildings = city.buildings
    rows = np.unique(shapely.STRtree(buildings.outlines).query(areas, "intersects")[1])
    near, razed = buildings.take(rows), np.zeros(len(buildings), bool)
    centres = centres_of(near.outlines)
    is_loose = is_generated(near) & (_cover(near.outlines, city.lots) < _LOOSE_COVER)
    razed[rows] = (painted_names(edits, "zone", centres) != "") | (
        is_loose & (forms_at(centres) != "")
    )
    forms = {it.value for it in strokes_of(edits, "zone")}
    forms |= {*_DENSER_FORMS.values()} if strokes_of(edits, "density") else set()
    relaying = replace(relaying, forms=tuple(sorted(forms)), forms_at=forms_at)
    return relay_lots(city, razed, areas, relaying, settings, progress)


def thinned_out(city: City, edits: Edits, held: Bools, settings: Settings) -> City:
    """The city with only the share of its buildings that a density under 1 asks for, and the `held`."""
    centres = centres_of(city.buildings.outlines)
    density = _density(edits, centres, min(settings.town.density, 1))
    is_gone = PositionHash.at(centres, settings).uniform("vacant") >= density
    return without_buildings(city, np.flatnonzero(is_gone & ~held))


def _density(edits: Edits, points: Floats, unpainted: float) -> Floats:
    return painted_numbers(edits, "density", points, unpainted)[0]


def _cover(outlines: Geometries, lots: Geometries) -> Floats:
    """The share of its lot that each building covers; 1 if it has none."""
    building, lot = shapely.STRtree(lots).query(shapely.point_on_surface(outlines), "intersects")
    cover = np.ones(len(outlines))
    cover[building] = shapely.area(outlines[building]) / shapely.area(lots[lot])
    return cover
