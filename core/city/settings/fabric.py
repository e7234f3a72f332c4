"""Settings for generated fabric."""

from dataclasses import dataclass
from typing import Any

from .declare import Condition, Value, setting

GENERATORS = {
    "hybrid": "Winding streets lined with buildings: the most like a town",
    "blocks": "Rectangular estates dropped at random",
    "mixture": "Round clusters that merge where they meet",
    "percolation": "Solid town, cut through by a maze of wide streets",
    "switching": "Estates on open land, which turn into streets and blocks as the town fills",
    "random": "Houses anywhere, with no order at all",
}
TYPE_PRESETS = {
    "slabs-and-rows": "Long blocks of flats with lawns between them",
    "scattered-large": "Groups of sheds and halls on open land",
    "scattered-small": "Villages of detached houses",
    "old-centre": "Terraces on narrow, winding streets",
}
"""The preset of each European type, from type 1 to type 4."""

_ZONED: Condition = {
    "fabric.generator": tuple(GENERATORS),
    "fabric.zoning": ("rings", "bands", "patches"),
}


def _of(generators: str, default: Value, help: str, **details: Any) -> Any:
    """Declare a setting of the named generators, or of `all`."""
    names = GENERATORS if generators == "all" else generators.split()
    return setting(default, help, when={"fabric.generator": tuple(names)}, **details)


def _metres(generators: str, default: float, help: str, **details: Any) -> Any:
    return _of(generators, default, help, unit="m", **details)


def _share(generators: str, default: float, help: str, low: float = 0, **details: Any) -> Any:
    return _of(generators, default, help, low=low, high=1, **details)


@dataclass(frozen=True)
class FabricSettings:
    """Footprints made from nothing."""

    generator: str = setting(
        "none",
        "How footprints are made without a file",
        choices={"none": "Use the source's footprints", **GENERATORS},
        label="Kind of District",
        term="the urban fabric's generator",
        choice_labels={
            "hybrid": "Lined Streets",
            "blocks": "Estates",
            "mixture": "Clusters",
            "percolation": "Maze",
            "switching": "Filling In",
            "random": "Scattered",
        },
    )
    width: float = _metres("all", 500.0, "The map's size from west to east", low=100, high=10_000)
    length: float = _metres(
        "all", 500.0, "The map's size from south to north", low=100, high=10_000
    )
    density: float = _share(
        "hybrid switching random",
        0.35,
        "The share of the ground to build on",
        low=0.01,
        label="Ground Covered",
        term="coverage",
    )
    height: float = _metres(
        "all", 14.0, "The mean height of the buildings", low=3, high=300, label="Mean Height"
    )
    height_variation: float = _of(
        "all",
        0.25,
        "How much heights differ: 0 is level, 1 a skyline of towers",
        low=0,
        high=1.5,
        label="Height Variety",
    )
    use: str = _of(
        "all",
        "homes",
        "What the buildings are for, which decides their roofs and walls",
        choices={
            "homes": "Houses and flats",
            "offices": "A business district",
            "industry": "Works",
        },
    )
    frontage: float = _metres(
        "all",
        14.0,
        "A building's width along its street",
        low=5,
        high=120,
        label="Building Width",
        term="frontage",
    )
    building_depth: float = _metres(
        "all", 16.0, "How far back from its street a building reaches", low=6, high=80, expert=True
    )
    gap: float = _metres(
        "all", 0.0, "The space between neighbours; 0 makes terraces", low=0, high=40, expert=True
    )
    irregularity: float = _share(
        "hybrid",
        0.6,
        "From a straight grid to winding streets",
        label="Winding",
        term="irregularity",
    )
    block_size: float = _metres(
        "hybrid", 65.0, "The distance from one street to the next", low=40, high=250, expert=True
    )
    street_width: float = _metres(
        "hybrid percolation switching", 12.0, "From facade to facade", low=6, high=50, expert=True
    )
    link_chance: float = _share(
        "hybrid percolation switching",
        0.8,
        "The chance that a street joins two crossings. Less gives dead ends and larger blocks",
        low=0.05,
        expert=True,
        label="Through Streets",
        term="the percolation's link probability",
    )
    halls: float = _share(
        "hybrid",
        0.03,
        "The share of blocks that hold one large building",
        expert=True,
        label="Large Buildings",
    )
    centres: float = _of(
        "hybrid mixture switching",
        3.0,
        "How many centres the buildings gather around, in each square of 500 m",
        low=0.01,
        high=10,
        expert=True,
        label="Clusters",
    )
    scatter: float = _metres(
        "hybrid", 200.0, "How far buildings stray from the centres", low=0, high=1000, expert=True
    )
    reach: float = _metres(
        "mixture switching",
        40.0,
        "How far a centre's pull is felt",
        low=10,
        high=200,
        label="Cluster Size",
        term="the kernel's reach",
    )
    threshold: float = _share(
        "mixture",
        0.3,
        "How strong the pull must be for a place to be built on. More builds less",
        label="Open Land",
        term="the kernel mixture's threshold",
    )
    switch: float = _share(
        "switching",
        0.35,
        "How full the ground around must be for streets and solid blocks to take over from estates",
        label="Town From",
    )
    exits: int = _of(
        "percolation switching",
        5,
        "The fewest streets that leave a map of 500 m; a larger map has more",
        low=1,
        high=40,
        expert=True,
        label="Roads Out",
    )
    estates: int = _of("blocks", 12, "How many estates lie in each square of 500 m", low=1, high=60)
    smallest_estate: float = _metres(
        "blocks switching", 50.0, "An estate's shortest side", low=10, high=300
    )
    largest_estate: float = _metres(
        "blocks switching", 120.0, "An estate's longest side", low=10, high=300
    )
    zoning: str = _of(
        "all",
        "even",
        "How the fabric gives way to other types across the map",
        choices={
            "even": "The same everywhere",
            "rings": "This fabric in the middle, the others around it",
            "bands": "This fabric in the west, the others further east",
            "patches": "Quarters of each, side by side",
        },
        label="Mix of Districts",
    )
    second_type: str = setting(
        "slabs-and-rows",
        "The fabric next to this one",
        choices=TYPE_PRESETS,
        when=_ZONED,
        label="Second District",
    )
    third_type: str = setting(
        "scattered-small",
        "The fabric beyond the second",
        choices={**TYPE_PRESETS, "none": "Only two zones"},
        when=_ZONED,
        label="Third District",
    )
