"""The groups by which an artist replaces props. Blender's own process reads this, so it loads no library."""

from .people.cast import ON_FOOT, PEOPLE, SITTING
from .vegetation.species import SPECIES, STANDS
from .vehicles.fleet import VEHICLES


def _plants(group: str) -> tuple[str, ...]:
    return tuple(name for each in SPECIES.values() if each.group == group for name in each.names)


def _vehicles(*groups: str) -> tuple[str, ...]:
    return tuple(name for name, each in VEHICLES.items() if each.group in groups)


GROUPS = {
    "trees": _plants("trees"),
    "woods": tuple(STANDS),
    "shrubs": _plants("shrubs"),
    "flowers": _plants("flowers"),
    "lamps": ("Lamp", "PostLamp", "Lantern", "Candelabra", "OilLantern"),
    "cars": _vehicles("cars", "vans"),
    "buses": _vehicles("buses"),
    "bicycles": _vehicles("bicycles"),
    "carts": _vehicles("carts"),
    "people": tuple(name + pose for name in PEOPLE for pose in ON_FOOT),
    "seated_people": tuple(name + SITTING for name in PEOPLE),
    "signs": ("RedSignal", "GreenSignal", "YieldSign", "StopSign", "NoParkingSign"),
    "benches": (
        "Bench", "PicnicTable", "IronBench", "PlankBench", "CafeTable", "ParasolTable",
        "TrestleTable",
    ),
    "boats": ("Motorboat", "Yacht"),
    "monuments": ("Fountain", "TownFountain", "Obelisk", "Statue", "MemorialStone", "Cross", "Graves"),
    "fittings": (
        "Shelter", "Bin", "Bollard", "Flagpole", "PostBox", "CycleStands", "Container",
        "Swing", "Slide", "Goal", "Hoop", "Net", "Boulder",
        "Hydrant", "Cabinet", "TicketMachine", "IronBin", "IronBollard", "PillarBox", "Pump",
        "AdvertisingColumn", "Trough", "GuardStone", "Barrels", "Crates", "Woodpile", "Well",
    ),
    "garden_things": (
        "WheelieBins", "WasteContainer", "GardenTable", "WashingLine", "Mailbox", "Skip", "Pallets",
        "Sandpit", "Seesaw", "ClimbingFrame", "HayBale", "Reeds",
    ),
    "sheds": ("Shed", "PaintedShed", "Glasshouse"),
    "stalls": ("RedStall", "GreenStall", "BlueStall"),
    "farms": ("Farmhouse", "Barn", "Silo"),
}  # fmt: skip
"""The names of the props in each group. One of `woods` is a clump of four trees, 15 m across."""

ROLES = {
    "trees": ("StreetTree", "GardenTree", "Broadleaf", "Conifer", "FruitTree", "PalmTree"),
    "shrubs": ("Shrub",),
    "flowers": ("FlowerBed",),
    "cars": ("Car",),
    "bicycles": ("Bicycle",),
    "people": ("Person", "Walker"),
    "seated_people": ("Sitter",),
}
"""Names to place a prop by, leaving the choice of model to its region, its era and the lot."""

_GROUP_OF = {
    name: group for table in (GROUPS, ROLES) for group, names in table.items() for name in names
}


def group_of(prototype: str) -> str:
    """The group of a prop or a role, by its name with or without a level's suffix."""
    return _GROUP_OF[prototype.partition("_LOD")[0]]
