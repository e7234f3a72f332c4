"""The lamps, traffic lights and signs along the roads, each as its era has it."""

import numpy as np
import shapely

from ...city.eras import Era
from ...city.settings import Settings
from ...geometry.arrays import Objects, as_complex, left_of, mask_of
from ...geometry.graph import StreetClass
from ..fixtures.feature_plan import Placements
from ..fixtures.free_space import FreeSpace, near
from ..ground.site import Site
from .kerbside import Spots, controlled_arms, lamp_spots, sign_spots
from .kinds import ERA_FORMS
from .mapped import FurniturePlan

_SIGNS = ("RedSignal", "GreenSignal", "YieldSign")
_LAMPS = np.array(
    [
        ["OilLantern", "OilLantern", "OilLantern"],
        ["Lantern", "Lantern", "Candelabra"],
        ["PostLamp", "Lamp", "Lamp"],
    ],
    object,
)
"""By era, for lanes, streets and greater roads."""
_HALF_WIDTHS = {"Lantern": 0.3, "Candelabra": 1.0}
"""Metres that the heads of some lamps need from a wall."""
_LIT = 24.0
"""Metres about a mapped lamp within which none is guessed."""
_DRIVE_ROOM, _STEP_ASIDE = 0.6, 3.0


def street_posts(
    space: FreeSpace, settings: Settings, known: Placements, mapped: FurniturePlan | None
) -> Placements:
    """All that is guessed along the kerbs at every level of detail. `known` is the mapped furniture."""
    if not len(space.site.network.roads):
        return Placements()
    signs = _signs(space) if settings.props.signals else Placements()
    if not settings.props.lamps:
        return signs
    spots = lamp_spots(space, np.vstack([known.points, signs.points]))
    spots = spots.take(space.site.plan.roads.traits.is_lit[spots.roads])
    if mapped:
        places = mapped.places
        lit = shapely.STRtree(shapely.points(spots.points)).query(
            places.shapes[places.names == "Lamp"], "dwithin", _LIT
        )[1]
        spots = spots.take(~mask_of(lit, len(spots.points)))
    return Placements.concatenate([signs, _lamps(space, _off_the_drives(space, spots))])


def in_their_eras(props: Placements, site: Site) -> Placements:
    """With each modern bench, bin or lamp in the form that its place's era has, if it has one."""
    if site.plan.eras.is_modern:
        return props
    names, eras = props.names.copy(), site.era_at(props.points)
    for name, forms in ERA_FORMS.items():
        rows = np.flatnonzero((props.names == name) & (eras != Era.MODERN))
        names[rows] = np.array(forms, object)[eras[rows]]
    return props.with_columns(names=names).take(names != "")


def _signs(space: FreeSpace) -> Placements:
    kinds = zip(_SIGNS, controlled_arms(space.site), strict=True)
    return Placements.concatenate(
        _facing(name, sign_spots(space, arms)) for name, arms in kinds if arms.any()
    )


def _lamps(space: FreeSpace, spots: Spots) -> Placements:
    site = space.site
    eras, classes = site.era_at(spots.points), site.network.roads.classes[spots.roads]
    names = _LAMPS[eras, np.minimum(classes, StreetClass.AVENUE) - StreetClass.LANE]
    rooms = space.to_walls(spots.points, max(_HALF_WIDTHS.values()))
    names[(names == "Candelabra") & (rooms < _HALF_WIDTHS["Candelabra"])] = "Lantern"
    is_kept = (names != "Lantern") | (rooms >= _HALF_WIDTHS["Lantern"])
    # Country roads were dark until modern times.
    is_old = eras != Era.MODERN
    is_kept[is_old] &= space.buildings_near(spots.points[is_old], _LIT)
    return _facing(names, spots).take(is_kept)


def _off_the_drives(space: FreeSpace, spots: Spots) -> Spots:
    """With those that are in the way of a drive or a crossing moved along the kerb."""
    if not len(space.site.drops):
        return spots
    aprons = space.site.drops.aprons(_DRIVE_ROOM)
    spot = np.repeat(np.arange(len(spots.points)), 3)
    steps = np.resize([0, _STEP_ASIDE, -_STEP_ASIDE], len(spot))
    points = spots.points[spot] + steps[:, None] * left_of(spots.facing[spot])
    tries = Spots(spot, points, spots.facing[spot]).take(~near(points, aprons, 0.0)).clear(space)
    tries = tries.take(np.unique(tries.roads, return_index=True)[1])
    return Spots(spots.roads[tries.roads], tries.points, tries.facing)


def _facing(names: str | Objects, spots: Spots) -> Placements:
    turns = np.angle(as_complex(spots.facing))
    return Placements(as_complex(spots.points), turns=turns).with_columns(names=names)
