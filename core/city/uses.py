"""What a building is used for, as one of OpenStreetMap's words."""

from collections.abc import Mapping

from ..geometry.arrays import Objects, objects

CHURCHES = ("church", "cathedral", "chapel", "basilica")
_VAGUE = frozenset(("", "yes", "retail", "commercial", "public", "civic", "religious"))
"""Values of `building` that other tags may make exact. A block of flats with a school in it stays one."""
_USES = {
    "amenity": {
        **dict.fromkeys(("school", "kindergarten", "college"), "school"),
        **dict.fromkeys(("car_wash", "vehicle_inspection"), "car_repair"),
        "fuel": "fuel",
        "parking": "parking",
    },
    "shop": {
        **dict.fromkeys(("supermarket", "wholesale"), "supermarket"),
        **dict.fromkeys(("car_repair", "tyres"), "car_repair"),
    },
    "railway": {"station": "train_station"},
    "public_transport": {"station": "train_station"},
}
_PLACES_OF_WORSHIP = {"christian": "church", "muslim": "mosque", "jewish": "synagogue"}
USE_KEYS = frozenset((*_USES, "religion", "denomination"))
"""The tags that are read beside `building`."""


def uses_of(tags: Objects) -> Objects:
    """Each row's `building` tag, or a more exact word where its other tags give one."""
    return objects([use_of(it) for it in tags.tolist()])


def use_of(tags: Mapping[str, str]) -> str:
    """As `uses_of`, for one building."""
    building = tags.get("building", "")
    if building not in _VAGUE or USE_KEYS.isdisjoint(tags):
        return building
    if tags.get("amenity") == "place_of_worship" or building == "religious":
        return _PLACES_OF_WORSHIP.get(tags.get("religion", ""), "temple")
    return next((uses[tags[key]] for key, uses in _USES.items() if tags.get(key) in uses), building)
