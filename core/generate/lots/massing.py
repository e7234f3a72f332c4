"""The building on each lot: its outline, height, parts and tags.

An attached building fills the front of its lot, and a free-standing one is the largest box or L
that leaves its yards. Storeys follow the form and the centrality, and are alike along a frontage.
"""

import numpy as np
import shapely

from ...city.city import STOREY_HEIGHT, Footprints
from ...city.settings.lots import LotSettings
from ...geometry.arrays import Bools, Floats, Geometries, Ints, objects
from ...geometry.shapes import shrunk
from .clipping import largest_pieces, welded
from .forms import FORMS, NUMBERS, stands_free, trait
from .parcels import CutPlots
from .towers import raise_towers

_ROOF_RISE, _HIGHEST_ROOF = 0.42, 4.5
"""A pitched roof's height over its span, and its most in metres."""
_PARAPET = 0.8
_STOREYS_PER_METRE, _ALLEY_STOREYS = 1.0, 4
"""Building codes tie height to the street's width, so that daylight reaches it."""
_PITCHED = [NUMBERS[name] for name in ("perimeter", "townhouses", "terraces", "houses")]
_SIDE_YARD = 1.2
"""The least metres from a free-standing building to its lot's boundary."""
_SHRINKINGS = (1.0, 0.85, 0.7)
_PATIO_RANGE = 4.2
"""Metres from a patio house's outer wall to its patio."""
_PATIO_AREAS = (7.0, 60.0)
_SHOP_CENTRALITY = 0.75
"""Nearer the centre than this, corner buildings and some others have a shop."""


def raise_buildings(parcels: CutPlots, settings: LotSettings) -> tuple[Footprints, Footprints]:
    """The buildings and their parts. Ids are the parcels' numbers; a lot too small stays empty."""
    plots, forms = parcels.plots, parcels.plots.forms
    outlines = np.where(stands_free(forms), _free_standing(parcels), _attached(parcels))
    patios = forms == NUMBERS["patios"]
    outlines[patios] = _with_patios(outlines[patios])
    storeys = _storeys(parcels, settings.height)
    spans = shapely.length(shapely.minimum_clearance_line(shapely.oriented_envelope(outlines)))
    roofs = np.minimum(_ROOF_RISE * np.nan_to_num(spans), _HIGHEST_ROOF)
    # A row is one builder's work, so its ridge is level.
    roofs[forms == NUMBERS["terraces"]] = _ROOF_RISE * FORMS["terraces"].frontage
    heights = storeys * STOREY_HEIGHT + np.where(np.isin(forms, _PITCHED), roofs, _PARAPET)
    heights += trait(forms, "variety") * plots.hashes.uniform("height", 0, STOREY_HEIGHT)
    buildings = Footprints(
        welded(outlines),
        heights.round(2),
        ids=np.arange(len(plots)).astype(str),
        tags=objects(_tags(parcels, storeys)),
    )
    buildings, parts = raise_towers(buildings, plots, settings)
    return buildings.take(~shapely.is_empty(outlines)), parts


def _storeys(parcels: CutPlots, factor: float) -> Ints:
    """Higher to the centre and on corners; a frontage has its own level, and each plot strays from it."""
    plots = parcels.plots
    low, high = trait(plots.forms, "storeys").T
    variety = trait(plots.forms, "variety")
    standing = 0.65 * plots.centrality + 0.35 * plots.frontage_hashes.uniform("level")
    standing += variety * (plots.hashes.normal("storeys", 0.8) + plots.on_corner)
    storeys = low + (high - low) * standing.clip(0, 1.2)
    storeys = np.minimum(
        storeys, np.maximum(_STOREYS_PER_METRE * plots.street_widths, _ALLEY_STOREYS)
    )
    return np.asarray(np.maximum(np.round(storeys * factor), 1).astype(np.int64))


def _attached(parcels: CutPlots) -> Geometries:
    """The lot's front, wall to wall, and for some a wing along one side of the yard."""
    plots = parcels.plots
    depths = plots.depths
    in_row = plots.forms == NUMBERS["terraces"]
    wanted = np.where(in_row, plots.frontage_hashes.uniform("wing"), plots.hashes.uniform("wing"))
    ends = np.minimum(
        depths * np.where(in_row, 1.4, plots.hashes.uniform("wing depth", 1.4, 2.1)), plots.gardens
    )
    shares = np.clip(5.5 / plots.widths, 0.3, 0.58)
    # Neighbours put their wings back to back, and so share the light of one yard.
    side = (plots.numbers % 2).astype(float)
    inner = np.abs(side - shares)
    corners: list[tuple[Floats, Floats | float]] = [
        (side, 0),
        (1 - side, 0),
        (1 - side, depths),
        (inner, depths),
        (inner, ends),
        (side, ends),
    ]
    winged = shapely.orient_polygons(plots.shapes(corners))
    fits = parcels.whole & (wanted < trait(plots.forms, "wings")) & (ends > depths + 3)
    fits[fits] = shapely.covers(parcels.lots[fits], shrunk(winged[fits], 0.01))
    return np.where(fits, winged, parcels.fronts)


def _free_standing(parcels: CutPlots) -> Geometries:
    """A box or an L, set back from the street, as large as leaves its side yards; else nothing."""
    plots = parcels.plots
    count = len(plots)
    sizes = np.array([form.free_standing or (0, 0, 0) for form in FORMS.values()])[plots.forms]
    luck = [plots.hashes.uniform(name, -1, 1) for name in ("across", "back", "setback")]
    sizes *= 1 + trait(plots.forms, "variety")[:, None] * np.column_stack(luck)
    sizes[:, 0] *= np.minimum(plots.widths / trait(plots.forms, "frontage"), 1.3)
    is_ell = (plots.forms == NUMBERS["houses"]) & (plots.hashes.uniform("ell") < 0.5)
    hand = 2 * plots.hashes.integers("hand", 2) - 1
    outlines = np.full(count, shapely.Polygon(), dtype=object)
    waiting: Bools = stands_free(plots.forms)
    for scale in _SHRINKINGS:
        width, depth, setback = (scale * sizes).T
        side, front, back = hand * width / 2, setback * scale, setback * scale + depth
        box = plots.squared([(-side, front), (side, front), (side, back), (-side, back)])
        if scale == 1:
            side, step, back = 1.15 * side, front + 0.3 * depth, back + 0.15 * depth
            ell = [(-side, step), (0.1 * side, step), (0.1 * side, front), (side, front)]
            box = np.where(is_ell, plots.squared([*ell, (side, back), (-side, back)]), box)
        fits = waiting.copy()
        fits[waiting] = shapely.covers(parcels.lots[waiting], shrunk(box[waiting], -_SIDE_YARD))
        outlines[fits], waiting = shapely.orient_polygons(box[fits]), waiting & ~fits
    return outlines


def _with_patios(outlines: Geometries) -> Geometries:
    patios = largest_pieces(shrunk(outlines, _PATIO_RANGE))
    least, most = _PATIO_AREAS
    while (large := shapely.area(patios) > most).any():
        patios[large] = largest_pieces(shrunk(patios[large], 0.8))
    roomy = (shapely.area(patios) >= least) & ~shapely.is_empty(shrunk(patios, 0.9))
    return np.where(roomy, shapely.difference(outlines, patios), outlines)


def _tags(parcels: CutPlots, storeys: Ints) -> list[dict[str, str]]:
    plots = parcels.plots
    forms = list(FORMS.values())
    shops = (plots.centrality > _SHOP_CENTRALITY) & ~stands_free(plots.forms)
    shops &= plots.on_corner | (plots.hashes.uniform("shop") < 0.4)
    tags = []
    for form, levels, shop in zip(
        plots.forms.tolist(), storeys.tolist(), shops.tolist(), strict=True
    ):
        tag = {"building": forms[form].building, "building:levels": str(levels)}
        if forms[form].roof:
            tag["roof:shape"] = forms[form].roof
        tags.append(tag | {"shop": "yes"} if shop else tag)
    return tags
