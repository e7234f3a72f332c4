"""The groups by which an artist replaces props. Blender's own process reads this, so it loads nothing."""

GROUPS = {
    "trees": ("Plane", "Oak", "Lime", "Fir", "Palm"),
    "woods": ("BroadleafStand", "ConiferStand"),
    "shrubs": ("Bush",),
    "lamps": ("Lamp", "Lantern"),
    "cars": ("WhiteCar", "SilverCar", "BlackCar", "BlueCar", "RedCar"),
    "signs": ("RedSignal", "GreenSignal", "YieldSign", "StopSign"),
    "benches": ("Bench", "PicnicTable"),
    "boats": ("Motorboat", "Yacht"),
    "monuments": ("Fountain", "Obelisk", "Statue", "MemorialStone", "Cross", "Graves"),
    "fittings": (
        "Shelter", "Bin", "Bollard", "Flagpole", "PostBox", "CycleStands", "Container",
        "Swing", "Slide", "Goal", "Hoop", "Net", "Boulder",
    ),
}  # fmt: skip
"""The names of the props in each group. One of `woods` is a clump of four trees, 15 m across."""

_GROUP_OF = {name: group for group, names in GROUPS.items() for name in names}


def group_of(prototype: str) -> str:
    """The group of a prop, by its name with or without a level's suffix."""
    return _GROUP_OF[prototype.partition("_LOD")[0]]
