import numpy as np
import pytest
from scipy import ndimage

import citywright
from citywright.cli import main
from citywright.core.analysis.fabric.europe import plane_points, type_mean
from citywright.core.analysis.fabric.indicators import published_indicators
from citywright.core.build.pattern_search import checked, novel_genomes
from citywright.core.build.workers.executors import InProcess
from citywright.core.city.fabric_patterns import PLANE_CELL, europe, real_cloud, shipped_patterns
from citywright.core.city.fabric_plot import FabricPlot
from citywright.core.city.settings import Settings
from citywright.core.generate.fabric.generators import generate_cells
from citywright.core.io.recipes import read_recipe


def point_of(settings):
    runs = [
        published_indicators(generate_cells(settings.updated({"seed": it}))) for it in range(50, 62)
    ]
    return plane_points(np.mean(runs, axis=0))


def switching(**changes):
    changes = {"generator": "switching", "smallest_estate": 10, "largest_estate": 20, **changes}
    return generate_cells(Settings().updated({f"fabric.{key}": it for key, it in changes.items()}))


def test_the_plane_holds_every_real_window_and_the_papers_types():
    assert real_cloud()[1].sum() == 17_612
    types = np.array(list(europe()["plane"]["types"].values()))
    means = np.array([type_mean(number) for number in (1, 2, 3, 4)])
    assert plane_points(means) == pytest.approx(types, abs=0.002)


@pytest.mark.slow
def test_the_search_reaches_more_cells_than_sampling_at_equal_cost():
    searched, sampled = (
        len(novel_genomes("blocks", 1500, InProcess(), first_generation=first))
        for first in (100, 1500)
    )
    assert searched > 1.1 * sampled


def test_a_found_pattern_is_placed_by_fresh_seeds_one_to_a_cell():
    patterns = checked("random", np.array([[0.3], [0.3], [0.7]]), InProcess())
    assert [each.values["density"] for each in patterns] == [0.3, 0.7]
    assert patterns[1].cells.mean() == pytest.approx(0.7, abs=0.03)


def test_shipped_patterns_lie_where_they_are_drawn_on_seeds_that_never_placed_them():
    patterns = np.random.default_rng(0).choice(shipped_patterns(), 12, replace=False)
    misses = [
        np.linalg.norm(point_of(Settings().updated(it.changes)) - it.point) for it in patterns
    ]
    assert np.median(misses) < 2 * PLANE_CELL


def test_a_point_of_the_plot_gives_that_fabric(tmp_path):
    wanted, recipe = plane_points(type_mean(4)), tmp_path / "picked.toml"
    outputs = ["-o", str(recipe), "-o", str(tmp_path / "plot.png")]
    assert main(["explore", "--pick", *map(str, wanted), *outputs]) == 0
    assert point_of(read_recipe(recipe)) == pytest.approx(wanted, abs=0.06)
    assert read_recipe(recipe) == Settings().updated(citywright.fabric_at(*wanted))
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "words",
    [["--pick", "0", "0"], ["-o", "a.glb"], ["--pick", "x", "0", "-o", "a.toml"], ["--runs", "0"]],
)
def test_what_cannot_be_done_is_refused(words):
    assert main(["explore", "--jobs", "1", *words]) == 2


def test_pixels_and_points_convert_both_ways():
    plot = FabricPlot(9)
    assert plot.point_at(plot.pixel_of((0.2, -0.1))) == pytest.approx((0.2, -0.1))


@pytest.mark.parametrize("density", [0.06, 0.3, 0.55])
def test_the_switching_generator_meets_its_density(density):
    assert switching(density=density, reach=100).mean() == pytest.approx(density, rel=0.1)


def test_the_process_switches_only_where_the_town_has_filled():
    def streets(cells):
        """The share of the built cells that lie on the lines of the lattice of streets."""
        return (cells[::5].mean() + cells[:, ::5].mean()) / 2 / cells.mean()

    common = {"link_chance": 1, "street_width": 10, "reach": 200}
    assert streets(switching(density=0.06, switch=0.35, **common)) == pytest.approx(1, abs=0.25)
    assert streets(switching(density=0.5, switch=1, **common)) == pytest.approx(1, abs=0.15)
    full = switching(density=0.5, switch=0.35, **common)
    assert streets(full) < 0.3
    assert ndimage.label(full)[1] > 50
