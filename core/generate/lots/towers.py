"""Towers: a podium that fills the lot, and a shaft that steps back as it rises."""

import numpy as np
import shapely

from ...city.city import Footprints
from ...city.settings.lots import LotSettings
from ...geometry.arrays import objects
from ...geometry.shapes import shrunk
from .clipping import largest_pieces
from .forms import NUMBERS
from .plots import Plots

_OFFICE_STOREY = 3.7
_STOREYS = (14, 42)
"""A usual tower at the rim of the centre, and at its heart."""
_SCATTER = 0.25
_SLENDEREST = 8.0
"""Height over the side of the plot."""
_LEAST_PLOT = 450.0
_SETBACK = 0.075
"""Of the plot's side, at each step."""
_PROFILES = np.array([[1.0, 1.0, 1.0], [0.92, 1.0, 1.0], [0.62, 0.86, 1.0], [0.4, 0.75, 1.0]])
"""The tops of the three tiers, as shares of the shaft: a plain slab, a crowned one, two ziggurats."""


def raise_towers(
    buildings: Footprints, plots: Plots, settings: LotSettings
) -> tuple[Footprints, Footprints]:
    """The buildings with some of the `towers` form grown tall, and the parts of those."""
    rim = 1 - settings.centre_share if settings.centre == "towers" else 0.0
    inward = np.clip((plots.centrality - rim) / max(1 - rim, 0.01), 0, 1)
    areas = shapely.area(buildings.outlines)
    chosen = (plots.forms == NUMBERS["towers"]) & (areas > _LEAST_PLOT)
    chosen &= plots.hashes.uniform("tower") < 0.15 + 0.5 * inward
    chosen[chosen] = ~shapely.is_empty(shrunk(buildings.outlines[chosen], 8.0))
    podiums, sides = buildings.take(chosen), np.sqrt(areas[chosen])
    hashes = plots.hashes[chosen]

    storeys = np.interp(inward[chosen] ** 2, (0, 1), _STOREYS) * settings.height
    storeys = np.minimum(
        storeys * np.exp(hashes.normal("shaft", _SCATTER)), _SLENDEREST * sides / _OFFICE_STOREY
    )
    bases = np.ceil(podiums.heights / _OFFICE_STOREY / 2)
    shafts = (
        np.maximum(storeys - bases, 4)[:, None]
        * _PROFILES[hashes.integers("profile", len(_PROFILES))]
    )
    levels = np.column_stack([0 * bases, bases, bases[:, None] + np.round(shafts)]).astype(np.int64)

    tiers, tops = [], np.zeros(len(sides), np.int64)
    for tier in range(levels.shape[1] - 1):
        outlines = podiums.outlines
        if tier:
            outlines = largest_pieces(shrunk(outlines, tier * _SETBACK * sides))
        below, above = levels[:, tier], levels[:, tier + 1]
        stands = (above > below) & (tops == below) & ~shapely.is_empty(shrunk(outlines, 2.5))
        tops[stands] = above[stands]
        tags = objects({"roof:shape": "flat", "building:levels": str(level)} for level in above)
        top, underside = above * _OFFICE_STOREY, below * _OFFICE_STOREY
        tiers.append(Footprints(outlines, top, underside, podiums.ids, tags).take(stands))
    heights, tags = buildings.heights.copy(), buildings.tags.copy()
    heights[chosen] = tops * _OFFICE_STOREY
    tags[chosen] = objects(
        tag | {"building:levels": str(top)} for tag, top in zip(podiums.tags, tops, strict=True)
    )
    return buildings.with_columns(heights=heights, tags=tags), Footprints.concatenate(tiers)
