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
SEEDS = range(100, 110)
"""None of these had a part in choosing the search's constants."""
MOST_RANDOM_EDITS = 24
"""A random trial has 0 to so many edits of the structure, which spans what winners have."""


def thesis_evolution():
    """Section 4.3.2: the seconds for 50 individuals and 100 generations, and the best's moves."""
    city, seconds = timed(lambda: make_city(THESIS.updated({"lots.fill": "never"})))
    return seconds, city.streets.lengths.sum() / chosen_rules(THESIS).length


def race(settings):
    """The fitness as written, and the best of evolution, of random search, and of random numbers alone.

    Each random search goes on until it has had as many towns as evolution, and as much CPU time.
    """
    rules, options = chosen_rules(settings), settings.evolution
    site = GrowthSite(ground_of(City(), settings), City().streets, settings)
    first = site.grow(rules)
    if options.goal == "weights":
        score = weighted_score(options, first)
    else:
        score = likeness_to(character_to_take_after(options.like, load_city), first)
    began = time.process_time()
    found = evolve_rules(rules, site, score, one_by_one, silent)
    seconds, genes = time.process_time() - began, RuleGenes(rules, options)

    def random_search(site, most_edits):
        random, end = settings.random("random search"), time.process_time() + seconds
        scores = [score(first)]
        while len(scores) < found.evaluations or time.process_time() < end:
            genome = genes.drawn(1, random, random.uniform(0, most_edits))[0]
            terms = trial_terms(site, score, tuned_text(rules, genome.tolist()))
            scores.append(-np.inf if terms is None else float(score.combined(terms)))
        return max(scores)

    return (
        score(first),
        found.fitness,
        random_search(site.for_mutants_of(rules), MOST_RANDOM_EDITS),
        random_search(site, 0),
    )


def against_random_search(name, seeds=SEEDS):
    """How often evolution wins, and how much of its gain random search gets."""
    settings = Settings().updated(AGAINST_RANDOM[name])
    races = [race(settings.updated({"seed": seed})) for seed in seeds]
    first, bred, *rivals = np.transpose(races)
    for rival, drawn in zip(("random search", "random numbers alone"), rivals, strict=True):
        share = (drawn - first).mean() / (bred - first).mean()
        report(
            f"Evolved fitness, {name}",
            f"{first.mean():.3f} to {bred.mean():.3f}; better in {(bred > drawn).sum()} of {len(bred)}",
            f"{rival}: {drawn.mean():.3f}, {share:.0%} of the gain",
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
