"""The thesis's evolution, the search against random trials, and junction control."""

import numpy as np
from measuring import alone, report, timed

import citywright
from citywright.core.build.pipeline import make_city
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.generate.genetic import random_genomes
from citywright.core.generate.junctions.control_junctions import control_junctions
from citywright.core.generate.lsystem.evolution import evolve_rules, genome_fitness
from citywright.core.generate.lsystem.fitness import weighted_score
from citywright.core.generate.lsystem.grow_streets import chosen_rules
from citywright.core.generate.lsystem.growth import Growth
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
        # Its one term is length.
        **{
            f"evolution.{term}_weight": 0
            for term in ("junction", "ratio", "block", "spread", "crowding")
        },
    }
)
AGAINST_RANDOM = Settings().updated(
    {"lsystem.rules": "thesis-blocks", "lsystem.steps": 6, "evolution.generations": 20}
)


def problem(settings):
    """The rules, a way to grow them, and a genome's fitness."""
    rules, ground = chosen_rules(settings), ground_of(City(), settings)

    def grow(rules):
        growth = Growth(rules, ground, City().streets, settings)
        growth.run()
        return growth.streets(tidy=True)

    return rules, genome_fitness(rules, grow, weighted_score(settings.evolution, grow(rules)))


def thesis_evolution():
    """Section 4.3.2: the seconds for 50 individuals and 100 generations, and the best's moves."""
    city, seconds = timed(lambda: make_city(THESIS.updated({"lots.fill": "never"})))
    return seconds, city.streets.lengths.sum() / chosen_rules(THESIS).length


def against_random_search():
    """The best fitness after equally many trials, over ten seeds."""
    bred, drawn = [], []
    for seed in range(10):
        settings = AGAINST_RANDOM.updated({"seed": seed})
        rules, fitness = problem(settings)
        found = evolve_rules(rules, fitness, settings, silent)
        genes = [tunable.gene for tunable in rules.tunables]
        bred.append(found.fitness)
        drawn.append(
            max(map(fitness, random_genomes(genes, found.evaluations, settings.random(""))))
        )
    wins, losses = np.greater(bred, drawn).sum(), np.less(bred, drawn).sum()
    report(
        "Evolved fitness, mean of 10 seeds",
        f"{np.mean(bred):.3f}; better in {wins}, worse in {losses}",
        f"random search {np.mean(drawn):.3f}",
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
    against_random_search()


if __name__ == "__main__":
    main()
