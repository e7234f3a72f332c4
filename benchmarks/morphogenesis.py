"""Morphogenesis against Courtat, Gloaguen and Douady's Table II and figure 11, and its speed."""

import numpy as np
from measuring import alone, report, timed

from citywright.core.analysis.network.measures import meshedness, organic_ratio
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.generate.land.land import Land
from citywright.core.generate.morphogenesis.finishing import raw_graph
from citywright.core.generate.morphogenesis.grow_streets import grow_by_settlements, grow_segments
from citywright.core.geometry.graph import StreetGraph
from citywright.core.progress import silent

ORGANISATIONS = (0, 0.5, 0.8, 0.99999)
TABLE_II = {
    1: (0.37, 0.43, 0.46, 0.48),
    0.6: (0.26, 0.31, 0.33, 0.36),
    0.3: (0.14, 0.16, 0.18, 0.20),
    0: (0, 0, 0, 0),
}
RUNS = 30
FIGURE_11 = {"organisation": 0.8, "construction": 0.7, "sprawl": 0.1, "sprawl_spacing": 10}


def paper_settings(seed: int, **rules: float) -> Settings:
    """The raw model at the paper's scale."""
    changes = {f"morphogenesis.{name}": value for name, value in {"spacing": 10, **rules}.items()}
    return Settings(seed=seed).updated({"streets.tidy": False, **changes})


def table_ii() -> None:
    """The mean meshedness in each cell."""
    for construction, published in TABLE_II.items():
        means = []
        for organisation in ORGANISATIONS:
            rules = {"organisation": organisation, "construction": construction}
            runs = [paper_settings(run, settlements=80, window=400, **rules) for run in range(RUNS)]
            towns = [raw_graph(grow_segments(StreetGraph(), Land(), run)) for run in runs]
            means.append(np.mean([meshedness(town) for town in towns]))
        ours, theirs = (" ".join(f"{cell:.2f}" for cell in row) for row in (means, published))
        report(f"Table II, construction {construction}", ours, f"paper {theirs}, within 0.05")


def sprawling_town(settlements: int) -> tuple[float, str]:
    """The seconds of the whole stage, ranking included, on the town of figure 11, and its shape."""
    settings = paper_settings(0, settlements=settlements, **FIGURE_11)
    city, seconds = timed(lambda: grow_by_settlements(City(), settings, silent))
    return seconds, f"{meshedness(city.streets):.2f} and {organic_ratio(city.streets):.2f}"


def main() -> None:
    """Print each figure beside the paper's or its target."""
    table_ii()
    (seconds, shape), memory = alone(sprawling_town, 600)
    report("600 settlements", f"{seconds:.1f} s", "target 3 s", memory)
    report("Their meshedness and organic ratio", shape, "paper 0.48 and 0.93, within 0.06")
    (seconds, _), memory = alone(sprawling_town, 5000)
    report("5,000 settlements", f"{seconds:.1f} s", "target 60 s", memory)


if __name__ == "__main__":
    main()
