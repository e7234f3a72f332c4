"""Settings for L-systems and their evolution."""

from dataclasses import dataclass
from typing import Any, ClassVar

from .declare import Condition, setting

MOST_STEPS = 1000
_EVOLVING: Condition = {"evolution.goal": ("weights", "like")}


@dataclass(frozen=True)
class LSystemSettings:
    """Streets grown by rules."""

    WHEN: ClassVar[Condition] = {"streets.method": ("lsystem",)}

    rules: str = setting(
        "grid",
        "The rules to grow by: grid, radial, suburb, another shipped set, or a file of your own",
        is_file=True,
        shipped="rules",
        packed=True,
        label="Street Pattern",
        term="an L-system",
    )
    text: str = setting(
        "", "The rules themselves, used in place of the file", expert=True, label="Rules as Text"
    )
    radius: float = setting(
        700.0,
        "How far the town spreads from its centre, where no outline or density picture says",
        low=50,
        high=10_000,
        unit="m",
    )
    scale: float = setting(
        1.0,
        "Stretches the rules' lengths, for larger or smaller blocks",
        low=0.2,
        high=10,
        label="Block Size",
    )
    direction: float = setting(
        0.0, "Turns the whole plan anticlockwise", low=-360, high=360, unit="°", label="Rotation"
    )
    steps: int = setting(
        0,
        "Stop after so many rounds of rewriting. 0 takes the rules' own number",
        low=0,
        high=MOST_STEPS,
        expert=True,
        label="Growth Steps",
    )
    snap: float = setting(
        24.0,
        "A street that comes this near to another, or to a junction, joins it",
        low=0,
        high=200,
        unit="m",
        expert=True,
        label="Join Within",
    )
    sharpest: float = setting(
        28.0,
        "No two streets meet at a sharper angle",
        low=0,
        high=89,
        unit="°",
        expert=True,
        label="Sharpest Corner",
    )
    grade: float = setting(
        8.0,
        "A street turns aside or stops rather than climb more steeply",
        low=1,
        high=100,
        unit="%",
        expert=True,
        label="Steepest Street",
        term="grade",
    )


def _weight(default: float, what: str, label: str) -> Any:
    return setting(
        default,
        f"How much to favour {what}. Below 0 shuns it",
        low=-100,
        high=100,
        label=label,
        when={"evolution.goal": ("weights",)},
    )


def _breeding(default: int | float | str, help: str, **details: Any) -> Any:
    return setting(default, help, expert=True, **{"when": _EVOLVING, **details})


@dataclass(frozen=True)
class EvolutionSettings:
    """The search for better rules."""

    WHEN: ClassVar[Condition] = {"streets.method": ("lsystem",)}

    goal: str = setting(
        "none",
        "What to breed the rules towards",
        choices={
            "none": "Use the rules as they are written",
            "weights": "The qualities that you weigh",
            "like": "The street pattern of a town that you name",
        },
        label="Goal",
        term="the genetic algorithm's fitness",
    )
    like: str = setting(
        "",
        "The town to take after: a map file with streets, a saved city or a preset",
        is_file=True,
        shipped="presets",
        when={"evolution.goal": ("like",)},
        label="Take After",
    )
    length_weight: float = _weight(1.0, "a great length of street", label="More Street")
    junction_weight: float = _weight(1.0, "a great number of junctions", label="More Junctions")
    ratio_weight: float = _weight(
        1.0, "many junctions for the number of streets", label="Junctions per Street"
    )
    block_weight: float = _weight(1.0, "closing streets into blocks", label="Closed Blocks")
    spread_weight: float = _weight(1.0, "a long way round the town", label="Spread Out")
    crowding_weight: float = _weight(
        -1.0, "joining five streets or more at one junction", label="Star Junctions"
    )
    population: int = setting(
        16,
        "How many towns are grown in each generation",
        low=2,
        high=1000,
        when=_EVOLVING,
        label="Towns per Round",
        term="the population",
    )
    generations: int = setting(
        12,
        "The most generations to breed",
        low=1,
        high=10_000,
        when=_EVOLVING,
        label="Rounds",
        term="generations",
    )
    structure: float = setting(
        3.0,
        "How many edits of the rules themselves a child gains on average, such as a side street, "
        "a curve or a cut branch. 0 changes only their numbers, by the plain genetic algorithm",
        low=0,
        high=20,
        expert=True,
        label="Rule Edits",
        term="structural mutation",
    )
    selection: str = _breeding(
        "tournament",
        "How parents are chosen",
        choices={
            "roulette": "By chance, in proportion to fitness",
            "rank": "By chance, in proportion to their place from the bottom",
            "tournament": "The best of a few drawn at random",
        },
        label="Choice of Parents",
        term="selection",
    )
    tournament_size: int = _breeding(
        3,
        "How many compete to be a parent. More settles sooner",
        low=1,
        high=100,
        when={**_EVOLVING, "evolution.selection": ("tournament",)},
        label="Rivals",
        term="the tournament's size",
    )
    elite: int = _breeding(
        3,
        "How many of the best live on unchanged",
        low=0,
        high=100,
        label="Best Kept",
        term="the elite",
    )
    crossover: str = _breeding(
        "uniform",
        "How two parents' genes are mixed",
        choices={
            "one_point": "Swap all genes after one cut",
            "multi_point": "Swap the stretches between three cuts",
            "uniform": "Swap each gene by chance",
        },
        label="Mixing",
        term="crossover",
    )
    crossover_rate: float = _breeding(
        0.9,
        "The share of couples that mix genes",
        low=0,
        high=1,
        label="Chance of Mixing",
        term="the crossover rate",
    )
    mutation_rate: float = _breeding(
        0.25,
        "Each gene's chance of changing",
        low=0,
        high=1,
        label="Chance of Change",
        term="the mutation rate",
    )
    mutation_range: float = _breeding(
        0.3,
        "The furthest that a gene changes, as a share of its range",
        low=0,
        high=1,
        label="Largest Change",
        term="the mutation range",
    )
    target: float = _breeding(
        1.0, "Stop on reaching this fitness. 1 is perfect", low=-1, high=1, label="Good Enough"
    )
    plateau: int = _breeding(
        0,
        "Stop after so many generations with no gain. 0 never does",
        low=0,
        high=10_000,
        label="Give Up After",
        term="a plateau",
    )
