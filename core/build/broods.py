"""Generations that an artist steers: interactive evolution of street rules and of fractal children.

The artist's eye is the fitness. A generation depends only on the settings, its number and the
favourites of the one before, so a list of picks is a complete record of a session. A child is a set of
changed settings, which builds like any other.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from PIL import Image

from ..analysis.network.measures import block_count, total_length
from ..city.city import City
from ..city.edits import Edits
from ..city.settings import Settings
from ..errors import CitywrightError
from ..generate.fractal.breed_city import child_picture
from ..generate.fractal.offspring import next_generation
from ..generate.lsystem.evolution import GrowthSite
from ..generate.lsystem.genome import RuleGenes, tuned_text
from ..generate.lsystem.grow_streets import chosen_rules
from ..generate.lsystem.parser import read_rules
from ..generate.lsystem.sites import ground_of
from ..generate.regrowth import before_growth
from ..geometry.graph import StreetClass
from ..geometry.shapes import Bounds
from ..io.files import replacing
from ..io.thumbnails import THUMBNAIL_PIXELS, contact_sheet, height_thumbnail, street_thumbnail
from ..progress import Progress, silent
from .pipeline import given_to_stage, load_city
from .workers.executors import Executor, run_all

BROOD_SIZE = 9
KINDS = ("streets", "fractal")
_STAGE = "Breeding"
_MOST_ATTEMPTS = 6
"""Rounds of replacing the children that are stunted, or the same as a sibling or a parent."""
_LEAST_LENGTH = 0.5
"""Of the streets of the rules as written. A child with less is stunted."""
_MARGIN = 0.1


@dataclass(frozen=True, eq=False)
class Offspring:
    """One child of a generation."""

    changes: dict[str, Any]
    """The settings that make it the city."""
    heredity: Any
    """What its own children are bred from, in JSON's types."""
    picture: Image.Image
    caption: str


@dataclass(frozen=True, eq=False)
class Breeder:
    """Breeds the generations of one city."""

    settings: Settings
    kind: str | None
    executor: Executor
    progress: Progress = silent
    start: City | None = None
    edits: Edits = ()

    def after(self, picks: Sequence[Sequence[int]]) -> list[Offspring]:
        """The generation after those whose favourites are listed, by their numbers from 1."""
        for favourites in picks:
            check_numbers(favourites, BROOD_SIZE)
        brood = self.generation(1, [])
        for number, favourites in enumerate(picks, 2):
            check_numbers(favourites, len(brood))
            brood = self.generation(
                number, [brood[it - 1].heredity for it in sorted({*favourites})]
            )
        return brood

    def generation(self, number: int, favourites: Sequence[Any]) -> list[Offspring]:
        """Children of the favourites' heredity. With none, the city's own settings vary widely."""
        random = self.settings.random(f"generation {number}")
        if self._kind() == "streets":
            return self._streets(favourites, random)
        children = next_generation(self.settings, favourites, BROOD_SIZE, random)
        work = partial(_fractal_child, *self._given_to("fractal"))
        return run_all(self.executor, work, children, self.progress, _STAGE)

    def _kind(self) -> str:
        has_rules = self.settings.streets.method == "lsystem"
        if self.kind not in (None, *KINDS):
            raise CitywrightError(f"kind: {self.kind!r} cannot be bred; use {' or '.join(KINDS)}")
        if self.kind != "streets" and self.settings.fractal.operation != "none":
            return "streets" if has_rules and self.kind is None else "fractal"
        if self.kind == "fractal" or not has_rules:
            raise CitywrightError(
                f"there is no {'fractal' if self.kind == 'fractal' else 'rule set'} to breed; set "
                "streets.method to lsystem for streets, or choose a fractal.operation for buildings"
            )
        return "streets"

    def _given_to(self, stage: str) -> tuple[City, Settings]:
        return given_to_stage(stage, self.settings, self.progress, self.start, self.edits)

    def _streets(self, favourites: Sequence[Any], random: np.random.Generator) -> list[Offspring]:
        city, settings = self._given_to("streets")
        city, rules = before_growth(city, settings), chosen_rules(settings)
        site = GrowthSite(ground_of(city, settings), city.streets, settings)
        genes, as_written = RuleGenes(rules, settings.evolution), site.grow(rules)
        if any(len(genome) != len(genes.genes) for genome in favourites):
            raise CitywrightError(
                f"{rules.origin}: the rules have changed since; start breeding anew"
            )
        if not len(as_written):
            raise CitywrightError(
                f"{rules.origin}: these rules draw no street; let them reach an F"
            )
        # Main roads run on out of town, and would leave it small in its frame.
        is_minor = as_written.classes <= StreetClass.STREET
        bounds = shapely.total_bounds(as_written.lines[is_minor | ~is_minor.any()])
        bounds += _MARGIN * (bounds[2:] - bounds[:2]).max() * np.array([-1, -1, 1, 1])
        scene = City(buildings=city.buildings, water=site.ground.land.water)
        least = _LEAST_LENGTH * total_length(as_written)
        work: Callable[[tuple[list[float], str]], Offspring | None]
        work = partial(_street_child, site.for_mutants_of(rules), scene, tuple(bounds), least)

        def grown(genomes: Sequence[Any]) -> list[Offspring]:
            tasks = [(genome, tuned_text(rules, genome)) for genome in genomes]
            return list(filter(None, run_all(self.executor, work, tasks, self.progress, _STAGE)))

        parents = grown(favourites or [genes.as_written.tolist()])
        seen, brood = {it.picture.tobytes() for it in parents}, list[Offspring]()
        for _ in range(_MOST_ATTEMPTS):
            for child in grown(
                genes.children(favourites, BROOD_SIZE - len(brood), random).tolist()
            ):
                brood += [] if child.picture.tobytes() in seen else [child]
                seen.add(child.picture.tobytes())
            if len(brood) == BROOD_SIZE:
                break
        if not brood:
            raise CitywrightError(
                f"{rules.origin}: no child grows a new town; raise evolution.structure or "
                "evolution.mutation_rate, or pick other favourites"
            )
        return brood


def check_numbers(numbers: Sequence[int], count: int) -> None:
    """Refuse a pick that names no child of a generation of so many."""
    if not isinstance(numbers, Sequence) or isinstance(numbers, str):
        raise CitywrightError(f"picks: {numbers!r} is no list; give one for each generation")
    for number in numbers:
        if not isinstance(number, int | np.integer) or not 1 <= number <= count:
            raise CitywrightError(f"there is no child {number!r}; pick numbers from 1 to {count}")


def write_sheet(brood: Sequence[Offspring], path: Path) -> None:
    """Write a generation's contact sheet as a PNG."""
    with replacing(path) as draft:
        contact_sheet([it.picture for it in brood], [it.caption for it in brood]).save(draft, "PNG")


def _street_child(
    site: GrowthSite, scene: City, bounds: Bounds, least: float, child: tuple[list[float], str]
) -> Offspring | None:
    genome, text = child
    try:
        streets = site.grow(read_rules(text, "bred rules"))
    except CitywrightError:
        return None
    if (length := total_length(streets)) < least:
        return None
    return Offspring(
        {"lsystem.text": text, "evolution.goal": "none"},
        genome,
        street_thumbnail(replace(scene, streets=streets), bounds),
        f"{length / 1000:.1f} km, {block_count(streets):,} blocks",
    )


def _fractal_child(city: City, settings: Settings, changes: Mapping[str, object]) -> Offspring:
    heights = child_picture(city, settings.updated(changes), silent, load_city, THUMBNAIL_PIXELS)
    built = heights.values[heights.values > 1]
    caption = (
        f"{built.size / heights.values.size:.0%} built, {built.sum() / max(built.size, 1):.0f} m"
    )
    return Offspring(dict(changes), dict(changes), height_thumbnail(heights), f"{caption} high")
