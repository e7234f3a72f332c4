"""Settings for junction controls."""

from dataclasses import dataclass
from typing import ClassVar

from .declare import Condition, setting

_BY_FLOW: Condition = {"junctions.method": ("flow",)}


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
