"""Children that an artist picks and breeds again, as settings that a recipe keeps.

A genome is the paper's λ for each gene, thinned to a lattice that is stretched over the city, and the
number of the draw that decides whatever else is left to chance. Crossing two gives each a side of a
line across the map, so a child resembles one favourite here and the other there.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import Floats, Ints

VERSION = 1
LATTICE = 5
"""Points each way: a district apart in a town of the usual size."""
STEPS = 15
"""A point's shift of the amount is one hexadecimal digit, from -0.5 to 0.5."""
DRAWS = 1_000_000
POINT_MUTATION = 0.15
NEW_DRAW = 0.2
"""The share of children that get a draw of their own. It rearranges the districts, so it is rare."""
FIRST_SPREAD, LATER_SPREAD = 0.3, 0.07
"""Of the amount and the fidelity, in a first generation and about a favourite."""
_TEXT = re.compile(rf"{VERSION}-([0-9]{{1,6}})-([0-9a-f]{{{LATTICE**2}}})")
_GENOME, _SLIDERS = "fractal.genome", ("fractal.amount", "fractal.fidelity")


@dataclass(frozen=True, eq=False)
class FractalGenome:
    """What `fractal.genome` says."""

    draw: int
    digits: Ints
    """(LATTICE, LATTICE), north up."""

    @classmethod
    def parse(cls, text: str) -> FractalGenome:
        """From the setting. No text is the genome that changes next to nothing."""
        if not text:
            return cls(0, np.full((LATTICE, LATTICE), STEPS // 2, np.int64))
        if not (found := _TEXT.fullmatch(text.strip())):
            raise CitywrightError(
                f"fractal.genome: {text[:40]!r} is no genome of version {VERSION}; copy it whole "
                "from a bred child, or leave it empty"
            )
        digits = np.array([int(digit, 16) for digit in found[2]], np.int64)
        return cls(int(found[1]), digits.reshape(LATTICE, LATTICE))

    def __str__(self) -> str:
        return f"{VERSION}-{self.draw}-" + "".join(f"{digit:x}" for digit in self.digits.ravel())

    def shifts(self, shape: tuple[int, int]) -> Floats:
        """What it adds to the amount in each cell of a map."""
        down, across = (
            (1 - np.abs(np.linspace(0, LATTICE - 1, side)[:, None] - np.arange(LATTICE))).clip(0)
            for side in shape
        )
        return np.asarray(down @ (self.digits / STEPS - 0.5) @ across.T, np.float32)


def chance(settings: Settings, stream: str) -> np.random.Generator:
    """A random stream of the seed and the genome's draw. The parents depend on the seed alone."""
    draw = FractalGenome.parse(settings.fractal.genome).draw
    return settings.random(f"{stream} {draw}" if draw else stream)


def next_generation(
    settings: Settings,
    favourites: Sequence[Mapping[str, object]],
    count: int,
    random: np.random.Generator,
) -> list[dict[str, object]]:
    """Children of the favourites, each as changes to the settings. With none, the settings vary widely."""
    if not settings.applies(_GENOME):
        raise CitywrightError(
            f"fractal.operation: {settings.fractal.operation} has no children to choose from; use "
            "one that blends, mutates or crosses"
        )
    if not favourites:
        return [_child(_any_genome(random), settings, FIRST_SPREAD, random) for _ in range(count)]
    parents = [settings.updated(each) for each in favourites]
    # Each favourite is a mother in turn, so that none is left out by chance.
    fathers = random.integers(len(parents), size=count)
    mothers = [parents[number % len(parents)] for number in range(count)]
    return [
        _child(_crossed(mother, parents[father], random), mother, LATER_SPREAD, random)
        for mother, father in zip(mothers, fathers, strict=True)
    ]


def _any_genome(random: np.random.Generator) -> FractalGenome:
    digits = random.integers(STEPS + 1, size=(LATTICE, LATTICE))
    return FractalGenome(int(random.integers(1, DRAWS)), digits)


def _crossed(mother: Settings, father: Settings, random: np.random.Generator) -> FractalGenome:
    hers, his = (FractalGenome.parse(each.fractal.genome) for each in (mother, father))
    places = np.indices((LATTICE, LATTICE)).T - (LATTICE - 1) / 2
    digits = np.where(places @ random.normal(size=2) >= 0, hers.digits, his.digits)
    stranger = _any_genome(random)
    digits = np.where(random.random(digits.shape) < POINT_MUTATION, stranger.digits, digits)
    # Where the lattice does nothing, only another draw gives another child.
    is_drawn_anew = random.random() < NEW_DRAW or not mother.applies("fractal.amount")
    return FractalGenome(stranger.draw if is_drawn_anew else hers.draw, digits)


def _child(
    genome: FractalGenome, like: Settings, spread: float, random: np.random.Generator
) -> dict[str, object]:
    child: dict[str, object] = {_GENOME: str(genome)}
    for key in filter(like.applies, _SLIDERS):
        child[key] = round(float(np.clip(random.normal(like[key], spread), 0, 1)), 2)
    return child
