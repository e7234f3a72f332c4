"""The side of the road, by the setting, the city's country, or its place on Earth."""

import tomllib
from dataclasses import replace

import shapely

from .assets import ASSETS
from .city import City
from .georeference import Georeference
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
    if city.provenance.country or not city.georeference or not _is_left_hand(city.georeference):
        return city
    return replace(city, provenance=replace(city.provenance, driving_side="left"))


def _is_left_hand(place: Georeference) -> bool:
    table = tomllib.loads((ASSETS / "left_hand_traffic.toml").read_text(encoding="utf-8"))
    areas = [shapely.box(*box) for box in table["boxes"].values()]
    areas += [shapely.Polygon(ring) for ring in table["outlines"].values()]
    return bool(shapely.contains_xy(areas, place.longitude, place.latitude).any())
