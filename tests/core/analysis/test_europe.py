import json
import runpy

import numpy as np
import pytest

from citywright.core.analysis.fabric.clusters import family_of, principal_components
from citywright.core.analysis.fabric.europe import nearest_type, percentiles
from citywright.core.city.assets import ASSETS
from support import ROOT, shared

WINDOWS = "data/morphology/real_windows.csv"


@pytest.fixture(scope="module")
def real():
    return np.loadtxt(shared(WINDOWS), delimiter=",", skiprows=1)


def test_the_shipped_summary_is_that_of_the_real_windows():
    summarise = runpy.run_path(str(ROOT / "tools" / "summarise_windows.py"))["summarise"]
    assert summarise(shared(WINDOWS)) == json.loads((ASSETS / "fabric/europe.json").read_text())


def test_the_nearest_type_is_mostly_the_papers_cluster(real):
    assert (nearest_type(real[:, :5]) == real[:, 5]).mean() > 0.84


def test_percentiles_are_ranks_among_the_real_windows(real):
    for window in real[::900, :5]:
        ranks = 50 * ((real[:, :5] < window).mean(axis=0) + (real[:, :5] <= window).mean(axis=0))
        assert percentiles(window) == pytest.approx(ranks, abs=1.5)


def test_windows_that_differ_only_in_density_have_it_as_their_first_component():
    windows = np.ones((12, 9))
    windows[:, 0] = np.linspace(0.1, 0.6, 12)
    first = principal_components(windows)[0]
    assert first["variance"] == pytest.approx(1)
    assert first["loadings"]["density"] == pytest.approx(1)


def test_k_means_finds_four_planted_groups_largest_first():
    random = np.random.default_rng(0)
    group = np.repeat([2, 0, 3, 1], [6, 20, 3, 11])
    windows = 1 + random.normal(0, 0.003, (len(group), 9))
    windows[:, 0] = 0.1 + 0.2 * group
    assert (family_of(windows, random) == group).all()
