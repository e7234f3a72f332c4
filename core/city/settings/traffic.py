"""Settings for junction controls, and for the traffic that moves."""

from dataclasses import dataclass
from typing import ClassVar

from .declare import Condition, setting

_BY_FLOW: Condition = {"junctions.method": ("flow",)}
_ANIMATED: Condition = {"traffic.animate": (True,)}


@dataclass(frozen=True)
class JunctionSettings:
    """Who goes first where streets meet."""

    WHEN: ClassVar[Condition] = {
        "streets.method": ("auto", "keep", "extract", "lsystem", "morphogenesis")
    }

    method: str = setting(
        "usual",
        "How junctions get their give-way lines, signals and roundabouts. The source's own are kept",
        choices={
            "usual": "By the classes of the streets that meet",
            "flow": "As usual, then rebuilt where that lets more traffic out of the centre",
            "none": "Add none",
        },
        label="Right of Way",
        choice_labels={"flow": "Best for Traffic"},
    )
    budget: float = setting(
        60.0,
        "What may be spent on rebuilding: giving way costs 1, signals 4 and a roundabout 10",
        low=0,
        high=10_000,
        when=_BY_FLOW,
    )
    arteries: bool = setting(
        True,
        "Widen the main ways from the centre to the exits into avenues",
        when=_BY_FLOW,
        label="Avenues",
        term="arteries",
    )
    exits: int = setting(
        8,
        "In how many directions traffic leaves the town",
        low=1,
        high=36,
        expert=True,
        when=_BY_FLOW,
        label="Roads Out",
    )
    generations: int = setting(
        25,
        "How long to search for better controls",
        low=1,
        high=10_000,
        expert=True,
        when=_BY_FLOW,
        label="Search Length",
        term="generations",
    )


@dataclass(frozen=True)
class TrafficSettings:
    """Vehicles and people on the move."""

    animate: bool = setting(
        False,
        "Vehicles drive, signals change and people walk. It plays and renders without the extension",
        label="Animate Traffic",
    )
    vehicles: float = setting(
        1.0,
        "How many vehicles drive: 1 is an ordinary day, 2 the rush hour",
        low=0,
        high=4,
        when=_ANIMATED,
    )
    people: float = setting(
        1.0, "How many people walk", low=0, high=5, when=_ANIMATED, label="Pedestrians"
    )
    seconds: float = setting(
        30.0,
        "How long the traffic runs before it starts again",
        low=1,
        high=300,
        unit="s",
        when=_ANIMATED,
        label="Length",
    )
