"""Giving a bare footprint the parts that its kind has: a church's, a mosque's, or a tower's tiers."""

import numpy as np
import shapely

from ...city.city import Footprints
from ...city.settings import Settings
from ...city.structure_forms import form_of
from ...city.uses import CHURCHES, uses_of
from ...geometry.arrays import Bools, Floats, Geometries, Ints, mask_of, objects
from ...geometry.shapes import centres_of, shrunk
from .churches import church_parts
from .mosques import mosque_parts
from .plan import BuildingPlan
from .tags import look_hashes, tagged
from .volumes import Volumes, solid_volumes

LOWEST_LANDMARK, SMALLEST_LANDMARK = 8.0, 45.0
"""Metres and square metres, under which there is no room for a tower."""
LOWEST_TOWER, SMALLEST_TOWER = 50.0, 350.0
_PODIUM_HEIGHTS, _CROWN_SHARE, _CROWN_HEIGHTS = (14.0, 25.0), 0.12, (7.0, 26.0)
_SETBACK = 0.11
"""Of the outline's side, at each step."""
_POINTED_SHARE = 0.2
_STEEPLE_SLENDERNESS = 2.5
_RISE_KEYS = ("roof:height", "roof:angle", "roof:levels", "roof:direction", "roof:orientation")


def shaped_volumes(plan: BuildingPlan, settings: Settings) -> Volumes:
    """The plan's volumes. Mapped parts and roofs are left as they are, and no height is exceeded."""
    buildings = plan.buildings
    uses = uses_of(buildings.tags)
    is_church = np.isin(uses, CHURCHES)
    is_bare = ~mask_of(plan.part_owners, len(buildings)) & (buildings.min_heights == 0)
    is_bare &= shapely.get_num_geometries(buildings.outlines) == 1
    areas = shapely.area(buildings.outlines)
    is_sacred = is_bare & (is_church | (uses == "mosque"))
    made = [(_with_steeples(plan.parts, is_church[plan.part_owners]), plan.part_owners)]
    for row in np.flatnonzero(
        is_sacred & (buildings.heights >= LOWEST_LANDMARK) & (areas >= SMALLEST_LANDMARK)
    ):
        building, shape = buildings.take(np.array([row])), "gabled" if is_church[row] else "flat"
        if _leaves_open(building.tags[0], shape):
            chance = look_hashes(centres_of(building.outlines), building.tags, settings)
            design = church_parts if is_church[row] else mosque_parts
            parts = design(building, float(chance.uniform("design")[0]))
            made.append((parts, np.full(len(parts), row)))
    if settings.buildings.style != "clay":
        is_tall = (buildings.heights >= LOWEST_TOWER) & (areas >= SMALLEST_TOWER)
        made += _tiers(plan, np.flatnonzero(is_bare & ~is_sacred & is_tall), settings)
    owners = np.concatenate([rows for _, rows in made])
    order = np.argsort(owners, kind="stable")
    parts = Footprints.concatenate([it for it, _ in made]).take(order)
    return solid_volumes(buildings, parts, owners[order], plan.streets)


def _leaves_open(tags: dict[str, str], shape: str) -> bool:
    """Whether the map says nothing that parts under a main roof of this shape would gainsay."""
    is_silent = not form_of(tags) and not any(key in tags for key in _RISE_KEYS)
    return is_silent and tags.get("roof:shape", shape) == shape


def _with_steeples(parts: Footprints, of_church: Bools) -> Footprints:
    """Mapped parts, with the slender ones of churches marked for a tower's facade."""
    if not of_church.any():
        return parts
    is_slender = parts.heights > _STEEPLE_SLENDERNESS * np.sqrt(shapely.area(parts.outlines))
    tags = parts.tags.copy()
    for row in np.flatnonzero(of_church & is_slender):
        tags[row] = tags[row] | {"building": "steeple"}
    return parts.with_columns(tags=tags)


def _tiers(plan: BuildingPlan, rows: Ints, settings: Settings) -> list[tuple[Footprints, Ints]]:
    """A podium, a shaft that stands back from it, and a crown that stands back again."""
    rows = rows[[_leaves_open(tags, "flat") for tags in plan.buildings.tags[rows]]]
    if not len(rows):
        return []
    towers = plan.buildings.take(rows)
    hashes = look_hashes(centres_of(towers.outlines), towers.tags, settings)
    steps = _SETBACK * np.sqrt(shapely.area(towers.outlines))

    def stepped(outlines: Geometries, key: str, depths: Floats) -> tuple[Geometries, Bools]:
        chances = np.array([getattr(style, key) for style in plan.styles])[plan.style_numbers[rows]]
        inner = shrunk(outlines, depths)
        steps_back = (hashes.uniform(key) < chances) & (shapely.get_num_geometries(inner) == 1)
        steps_back &= shapely.area(inner) > 0.3 * shapely.area(outlines)
        return np.where(steps_back, inner, outlines), steps_back

    shafts, has_podium = stepped(towers.outlines, "podiums", steps)
    crowns, has_crown = stepped(shafts, "crowns", 1.2 * steps)
    tops = towers.heights
    podium_tops = hashes.uniform("podium", *_PODIUM_HEIGHTS) * has_podium
    crown_heights = np.clip(_CROWN_SHARE * tops, *_CROWN_HEIGHTS) * has_crown
    is_pointed = (hashes.uniform("pointed") < _POINTED_SHARE) & (
        tagged(towers.tags, "roof:shape") == ""
    )
    is_pointed &= shapely.length(crowns) ** 2 < 18 * shapely.area(crowns)  # Nearly square.
    crown_tags = objects(
        {"roof:shape": "pyramidal", "roof:height": f"{0.7 * height:.1f}"} if pointed else {}
        for pointed, height in zip(is_pointed, crown_heights, strict=True)
    )
    shaft_tops = tops - crown_heights
    tiers = (
        (Footprints(towers.outlines, podium_tops), has_podium),
        (Footprints(shafts, shaft_tops, podium_tops), has_podium | has_crown),
        (Footprints(crowns, tops, shaft_tops, tags=crown_tags), has_crown),
    )
    return [(tier.take(stands), rows[stands]) for tier, stands in tiers]
