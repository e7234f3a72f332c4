"""The stage that grows streets by rules."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...city.assets import shipped
from ...city.city import City
from ...city.settings import Settings
from ...city.settings.declare import suggestion
from ...errors import CitywrightError
from ...io.text import read_text, text_file
from ...progress import Progress
from ..land.site_files import site_georeference
from ..regrowth import before_growth
from ..streets.ranking import rank_streets
from .conversion import joined_up
from .evolution import GrowthSite, RunAll, evolve_rules, one_by_one
from .fitness import likeness_to, weighted_score
from .genome import tuned
from .grammar import RuleSet
from .model_towns import character_to_take_after
from .parser import read_rules
from .sites import ground_of
from .structure import structure_genes

_EVOLUTION_RECORDS = ("fitness", "mean_fitness", "genome", "structure", "like")


def grow_by_rules(
    city: City,
    settings: Settings,
    progress: Progress,
    load: Callable[[str], City],
    run_all: RunAll = one_by_one,
) -> City:
    """The city with streets grown by an L-system, ranked. `load` gives a town to evolve towards."""
    city = before_growth(city, settings)
    rules, ground = chosen_rules(settings), ground_of(city, settings)
    site = GrowthSite(ground, city.streets, settings)
    records = {key: city.records[key] for key in city.records if key not in _EVOLUTION_RECORDS}
    if settings.evolution.goal != "none":
        records |= _evolution_records(rules, site, load, run_all, progress)
        rules = tuned(rules, records["genome"] + records.get("structure", ()))
    streets = site.grow(rules, progress)
    if not len(streets):
        raise CitywrightError(
            f"{rules.origin}: these rules draw no street on this site; "
            "let them reach an F, or raise lsystem.steps, lsystem.radius or lsystem.grade"
        )
    if settings.streets.tidy:
        streets = joined_up(streets)
    classify = not rules.sets_classes and not len(city.streets)
    streets = rank_streets(ground.land.bridged(streets), settings, classify=classify)
    georeference = site_georeference(city, settings)
    return replace(
        city, streets=streets, water=ground.land.water, records=records, georeference=georeference
    )


def chosen_rules(settings: Settings) -> RuleSet:
    """The rules in `lsystem.text`, or else those that `lsystem.rules` names."""
    name = settings.lsystem.rules
    if settings.lsystem.text.strip():
        return read_rules(settings.lsystem.text, "lsystem.text")
    path = text_file("rules", name)
    if isinstance(path, Path) and not path.is_file():
        known = shipped("rules")
        raise CitywrightError(
            f"lsystem.rules: there are no rules {name!r};{suggestion(path.name, known)} "
            f"name a file, or one of {', '.join(known)}"
        )
    return read_rules(read_text(path), name)


def rules_as_grown(city: City) -> str:
    """The text of the rules that grew a finished city, with whatever evolution changed in them."""
    if city.settings is None or city.settings.streets.method != "lsystem":
        raise CitywrightError("streets.method: this city was not grown by rules; use lsystem")
    rules = chosen_rules(city.settings)
    if "genome" not in city.records:
        return rules.text
    numbers, structure = city.records["genome"], city.records.get("structure", ())
    if len(numbers) != len(rules.tunables) or len(structure) not in (
        0,
        len(structure_genes(rules)),
    ):
        raise CitywrightError(f"{rules.origin}: the rules have changed since; build again")
    return tuned(rules, [*numbers, *structure]).text


def _evolution_records(
    rules: RuleSet,
    site: GrowthSite,
    load: Callable[[str], City],
    run_all: RunAll,
    progress: Progress,
) -> dict[str, tuple[float, ...]]:
    options, series = site.settings.evolution, dict[str, Sequence[float]]()
    if options.goal == "weights":
        score = weighted_score(options, site.grow(rules))
    else:
        wanted = character_to_take_after(options.like, load)
        score, series["like"] = likeness_to(wanted, site.grow(rules)), list(wanted.values())
    found = evolve_rules(rules, site, score, run_all, progress)
    numbers, structure = np.split(found.best, [len(rules.tunables)])
    series |= {"fitness": found.curve, "mean_fitness": found.means, "genome": numbers.tolist()}
    series |= {"structure": structure.tolist()} if structure.any() else {}
    return {key: tuple(np.nan_to_num(it, neginf=0).tolist()) for key, it in series.items()}
