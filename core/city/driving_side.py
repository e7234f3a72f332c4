"""The side of the road, by the setting or by the city's country."""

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
    """A city whose country is not known keeps right."""
    if roads.driving_side != "auto":
        return roads.driving_side == "left"
    return any(city.provenance.country in codes.split() for codes in _LEFT_HAND_TRAFFIC.values())
