"""The side of the road, by the setting, the city's country, or its place on Earth."""

import tomllib
from dataclasses import replace
from functools import lru_cache

import shapely

from .assets import ASSETS
from .city import City
from .settings.roads import RoadSettings

_LEFT_HAND_TRAFFIC = {
    "Africa": "BW KE LS MU MW MZ NA SC SH SZ TZ UG ZA ZM ZW",
    "the Americas": "AG AI BB BM BS DM FK GD GS GY JM KN KY LC MS SR TC TT VC VG VI",
    "Asia": "BD BN BT HK ID IN JP LK MO MV MY NP PK SG TH TL",
    "Europe": "CY GB GG IE IM JE MT",
    "Oceania": "AU CC CK CX FJ KI NF NR NU NZ PG PN SB TK TO TV WS",
}
"""ISO 3166-1 codes."""


def keeps_left(city: City, roads: RoadSettings) -> bool:
    """A city of which neither the country nor the place is known keeps right."""
    if roads.driving_side != "auto":
        return roads.driving_side == "left"
    if not (country := city.provenance.country):
        return city.provenance.driving_side == "left"
    return any(country in codes.split() for codes in _LEFT_HAND_TRAFFIC.values())


def with_driving_side(city: City) -> City:
    """A city that was just read, with its side noted: it keeps that, whatever the table later says."""
    if city.provenance.country or not (place := city.georeference):
        return city
    if not shapely.contains_xy(_left_hand_areas(), place.longitude, place.latitude).any():
        return city
    return replace(city, provenance=replace(city.provenance, driving_side="left"))


@lru_cache(maxsize=1)
def _left_hand_areas() -> list[shapely.Polygon]:
    table = tomllib.loads((ASSETS / "left_hand_traffic.toml").read_text(encoding="utf-8"))
    boxes = [shapely.box(*box) for box in table["boxes"].values()]
    return boxes + [shapely.Polygon(ring) for ring in table["outlines"].values()]
