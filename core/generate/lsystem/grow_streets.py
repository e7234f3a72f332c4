"""The stage that grows streets by rules."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...city.assets import shipped
from ...city.city import City
from ...city.settings import Settings
from ...city.settings.declare import suggestion
from ...errors import CitywrightError
from ...geometry.graph import StreetClass, StreetGraph
from ...io.text import read_text, text_file
from ...progress import Progress, silent
from ..land.site_files import site_georeference
from ..regrowth import before_growth
from ..streets.ranking import rank_streets
from .conversion import joined_up
from .evolution import evolve_rules, genome_fitness, tuned
from .fitness import Score, likeness_to, weighted_score
from .grammar import RuleSet
from .growth import Growth
from .parser import read_rules
from .sites import ground_of

_EVOLUTION_RECORDS = ("fitness", "mean_fitness", "genome")


def grow_by_rules(
    city: City, settings: Settings, progress: Progress, load: Callable[[str], City]
) -> City:
    """The city with streets grown by an L-system, ranked. `load` gives a town to evolve towards."""
    city = before_growth(city, settings)
    rules, ground = chosen_rules(settings), ground_of(city, settings)

    def grow(rules: RuleSet, progress: Progress = silent) -> StreetGraph:
        growth = Growth(rules, ground, city.streets, settings)
        growth.run(progress)
        return growth.streets(tidy=settings.streets.tidy)

    records = {key: city.records[key] for key in city.records if key not in _EVOLUTION_RECORDS}
    if settings.evolution.goal != "none":
        fitness = genome_fitness(rules, grow, _score(rules, grow, settings, load))
        found = evolve_rules(rules, fitness, settings, progress)
        series = found.curve, found.means, tuple(found.best)
        for key, values in zip(_EVOLUTION_RECORDS, series, strict=True):
            records[key] = tuple(np.nan_to_num(values, neginf=0).tolist())
        rules = tuned(rules, records["genome"])
    streets = grow(rules, progress)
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
    rules, genome = chosen_rules(city.settings), city.records.get("genome")
    if genome and len(genome) != len(rules.tunables):
        raise CitywrightError(f"{rules.origin}: the rules have changed since; build again")
    return tuned(rules, genome).text if genome else rules.text


def _score(
    rules: RuleSet,
    grow: Callable[[RuleSet], StreetGraph],
    settings: Settings,
    load: Callable[[str], City],
) -> Score:
    options = settings.evolution
    if not rules.tunables:
        raise CitywrightError(
            f"{rules.origin}: there is nothing to evolve; give a rule a probability or a leading ?, "
            "or a let a range, as in `let block = 80 in 60..120`"
        )
    if options.goal == "weights":
        return weighted_score(options, grow(rules))
    if not options.like:
        raise CitywrightError("evolution.like: no town is named; name a map file or a preset")
    model = load(options.like).streets
    # Rules grow streets, so a map's footpaths would only mislead.
    model = model.take(model.classes > StreetClass.PATH)
    if not len(model):
        raise CitywrightError(
            f"evolution.like: {options.like} has no streets to take after; name a file of streets"
        )
    return likeness_to(model)
