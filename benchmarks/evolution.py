"""The thesis's evolution, the search against random trials, and junction control."""

import time

import numpy as np
from measuring import alone, report, timed

import citywright
from citywright.core.build.pipeline import load_city, make_city
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.generate.junctions.control_junctions import control_junctions
from citywright.core.generate.lsystem.evolution import (
    GrowthSite,
    evolve_rules,
    one_by_one,
    trial_terms,
)
from citywright.core.generate.lsystem.fitness import likeness_to, weighted_score
from citywright.core.generate.lsystem.genome import RuleGenes, tuned_text
from citywright.core.generate.lsystem.grow_streets import chosen_rules
from citywright.core.generate.lsystem.model_towns import character_to_take_after
from citywright.core.generate.lsystem.sites import ground_of
from citywright.core.progress import silent

THESIS = Settings().updated(
    {
        "streets.method": "lsystem",
        "lsystem.rules": "thesis-blocks",
        "lsystem.steps": 6,
        "evolution.goal": "weights",
        "evolution.population": 50,
        "evolution.generations": 100,
        "evolution.selection": "rank",
        "evolution.crossover": "one_point",
        "evolution.crossover_rate": 0.5,
        "evolution.mutation_range": 1,
        "evolution.structure": 0,
        "evolution.elite": 1,
        # Its one term is length.
        **{
            f"evolution.{term}_weight": 0
            for term in ("junction", "ratio", "block", "spread", "crowding")
        },
    }
)
AGAINST_RANDOM = {
    "`thesis-blocks`, by weights": {
        "lsystem.rules": "thesis-blocks",
        "lsystem.steps": 6,
        "evolution.goal": "weights",
        "evolution.generations": 20,
    },
    "`grid`, like Copenhagen": {
        "lsystem.radius": 300,
        "evolution.goal": "like",
        "evolution.like": "copenhagen",
    },
}
SEEDS = range(110, 120)
"""None of these had a part in choosing the search's constants."""
RANDOM_EDITS = 8
"""A random trial has 0 to twice so many edits of the structure, which spans what winners have."""


def thesis_evolution():
    """Section 4.3.2: the seconds for 50 individuals and 100 generations, and the best's moves."""
    city, seconds = timed(lambda: make_city(THESIS.updated({"lots.fill": "never"})))
    return seconds, city.streets.lengths.sum() / chosen_rules(THESIS).length


def race(settings):
    """The fitness as written, and the best and the CPU seconds of evolution and its three rivals.

    Two draw as many rule sets as it does: with edits of the structure, and with numbers alone. The
    third is the first, going on until it has had as much time.
    """
    rules, options = chosen_rules(settings), settings.evolution
    site = GrowthSite(ground_of(City(), settings), City().streets, settings)
    first, genes = site.grow(rules), RuleGenes(rules, options)
    if options.goal == "weights":
        score = weighted_score(options, first)
    else:
        score = likeness_to(character_to_take_after(options.like, load_city), first)
    clock = [time.process_time()]
    found = evolve_rules(rules, site, score, one_by_one, silent)
    clock.append(time.process_time())
    bests = [found.fitness]
    for rivals_site, edits in ((site.for_mutants_of(rules), RANDOM_EDITS), (site, 0)):
        genomes = genes.drawn(found.evaluations, settings.random("random search"), edits)
        trials = (trial_terms(rivals_site, score, tuned_text(rules, it)) for it in genomes.tolist())
        bests.append(max(score(first), *(score.combined(it) for it in trials if it is not None)))
        clock.append(time.process_time())
    seconds, best, random = np.diff(clock), bests[1], settings.random("more")
    site, end = site.for_mutants_of(rules), time.process_time() + seconds[0] - seconds[1]
    while time.process_time() < end:
        text = tuned_text(rules, genes.drawn(1, random, RANDOM_EDITS)[0].tolist())
        if (terms := trial_terms(site, score, text)) is not None:
            best = max(best, score.combined(terms))
    return score(first), *bests, best, *seconds, max(seconds[:2])


def against_random_search(name):
    """How often evolution wins, and how much of its gain random search gets."""
    settings = Settings().updated(AGAINST_RANDOM[name])
    races = np.transpose([race(settings.updated({"seed": seed})) for seed in SEEDS])
    (first, bred, *rivals), (own, *others) = races[:5], races[5:].mean(axis=1)
    names = "random rules", "random numbers", "random rules for as long"
    for rival, drawn, seconds in zip(names, rivals, others, strict=True):
        share, wins = (drawn - first).mean() / (bred - first).mean(), (bred > drawn).sum()
        report(
            f"Evolved fitness, {name}",
            f"{first.mean():.3f} to {bred.mean():.3f} in {own:.1f} s; wins {wins} of {len(bred)}",
            f"{rival}: {drawn.mean():.3f} in {seconds:.1f} s, {share:.0%} of the gain",
        )


def junctions():
    """The seconds to place the controls of a large grid for the most flow, and its streets."""
    changes = {"town.size": 7600, "lots.fill": "never", "junctions.method": "none"}
    city = citywright.build("grid", changes)
    settings = Settings().updated({"junctions.method": "flow"})
    return timed(lambda: control_junctions(city, settings, silent))[1], len(city.streets)


def main():
    """Print every figure."""
    (seconds, count), memory = alone(junctions)
    report(
        f"Junctions of {count:,} streets tuned by flow", f"{seconds:.1f} s", "target 5 s", memory
    )
    (seconds, moves), memory = alone(thesis_evolution)
    report("Evolution, 50 × 100", f"{seconds:.1f} s", "target 30 s", memory)
    report("Its best network, in moves of the turtle", f"{moves:.0f}", "the thesis's: 94")
    for name in AGAINST_RANDOM:
        against_random_search(name)


if __name__ == "__main__":
    main()
