"""Settings for growth one settlement at a time, and for the land that any growth may use."""

from dataclasses import dataclass
from typing import ClassVar

from .declare import Condition, setting


@dataclass(frozen=True)
class SiteSettings:
    """Where a town may grow."""

    WHEN: ClassVar[Condition] = {"streets.method": ("lsystem", "morphogenesis")}

    size: float = setting(
        2000.0,
        "The side of the square about the origin that the site's pictures are stretched over",
        low=50,
        high=50_000,
        unit="m",
        label="Area of the Pictures",
    )
    outline: str = setting(
        "",
        "Where the town may grow: a shape in a picture, or polygons in a map file",
        is_file=True,
        read_again=True,
    )
    water: str = setting(
        "", "Rivers, lakes and sea: white in a picture, or polygons in a map file", is_file=True
    )
    density: str = setting(
        "",
        "A picture that is white where the town is dense and black where it ends",
        is_file=True,
        label="Density Picture",
    )
    waterside: str = setting(
        "none",
        "Water to make up, for the town to grow beside",
        choices={
            "none": "No water but the source's and the picture's",
            "river": "A winding river, crossed by bridges",
            "coast": "A shore with a bay",
            "estuary": "A river that meets the sea",
        },
    )
    river_width: float = setting(
        45.0,
        "From bank to bank",
        low=5,
        high=500,
        unit="m",
        when={"site.waterside": ("river", "estuary")},
    )
    railway: bool = setting(False, "Run a railway through the town, with a station")
    harbour: bool = setting(False, "Build a quay with piers on the town's widest water")
    longest_bridge: float = setting(
        160.0, "Streets cross no more water than this", low=0, high=5000, unit="m", expert=True
    )
    steepest: float = setting(
        30.0,
        "Nothing grows on steeper ground",
        low=1,
        high=1000,
        unit="%",
        expert=True,
        label="Steepest Ground",
    )

    @property
    def adds_water(self) -> bool:
        """Whether the site has water of its own, beside the source's."""
        return bool(self.water) or self.waterside != "none"


@dataclass(frozen=True)
class MorphogenesisSettings:
    """Streets grown one settlement at a time."""

    WHEN: ClassVar[Condition] = {"streets.method": ("morphogenesis",)}

    settlements: int = setting(
        200,
        "How large the town grows: each settlement adds a few streets",
        low=1,
        high=50_000,
        label="Growth Steps",
        term="settlements",
    )
    organisation: float = setting(
        0.8,
        "Low settles anywhere and straggles; high takes the best places",
        low=0,
        high=1,
        label="Compactness",
        term="organisation",
    )
    construction: float = setting(
        0.7,
        "Low gives a maze of dead ends; high closes them into blocks",
        low=0,
        high=1,
        label="Through Streets",
        term="construction",
    )
    spacing: float = setting(
        30.0,
        "The least distance from a new settlement to a street, which sets the size of blocks",
        low=1,
        high=1000,
        unit="m",
        label="Block Size",
        term="spacing",
    )
    window: float = setting(
        0.0,
        "The side of the square that the town keeps within. 0 lets it spread",
        low=0,
        high=100_000,
        unit="m",
        expert=True,
        label="Keep Within",
        term="the window",
    )
    sprawl: float = setting(
        0.0,
        "The share of settlements that start far out, and leave large blocks to fill later",
        low=0,
        high=1,
    )
    sprawl_spacing: float = setting(
        10.0,
        "How many times the spacing a sprawling settlement keeps from the streets",
        low=1,
        high=50,
        expert=True,
        label="Sprawl Distance",
    )
    longest_link: float = setting(
        5.0,
        "In spacings, the longest street that a settlement builds besides its first. 0 is no limit",
        low=0,
        high=100,
        expert=True,
        label="Longest Side Street",
    )
    snap: float = setting(
        0.3,
        "In spacings, how near a junction a new street must end to join it and make a crossroads",
        low=0,
        high=1,
        expert=True,
        label="Join Within",
    )
    start: str = setting(
        "lane",
        "What the town grows from, if the source has no streets",
        choices={"lane": "One short street", "crossroads": "Two long roads that cross"},
        label="First Streets",
    )
    street_width: float = setting(1.0, "Multiplies the width of the grown streets", low=0.2, high=3)
    winding: float = setting(
        1.0,
        "0 keeps streets straight; 1 curves them smoothly through their junctions",
        low=0,
        high=1,
        when={"streets.tidy": (True,)},
    )
    ring_road: bool = setting(False, "Lay a ring road about the grown town")
    boulevards: int = setting(
        0, "How many boulevards are cut through the grown town", low=0, high=20
    )
    history: str = setting(
        "",
        "Earlier phases and works, such as: 30% construction=0.2 spacing=20; ring; boulevard",
        expert=True,
    )
    populations: str = setting(
        "",
        "Peoples who each build a quarter in their own way, such as: "
        "old 30% spacing=16 likes=heights; trade 70% likes=water shuns=old",
        label="Quarters",
        term="populations",
        expert=True,
    )
    contours: float = setting(
        0.7,
        "On hills, how strongly streets keep to valleys and run along the slopes",
        low=0,
        high=1,
        label="Follow the Land",
    )
    bridges: int = setting(
        1, "The fewest bridges that the town builds over its river as it grows", low=0, high=12
    )
    age: float = setting(1.0, "Show the town when this share of its growth was done", low=0, high=1)
