"""The instruments: memory over a process tree, the choice of districts, and the scorer of streets."""

import importlib
import json
import sys

import numpy as np
import pytest
import shapely
from score_streets import District, area_under_curve

from support import ROOT

# Two children hold 100 MB each at the same time, until both have said so and a while more.
FAMILY = """import subprocess, sys, time
hold = "import sys; held = b'x' * 100_000_000; print(flush=True); sys.stdin.read()"
pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
children = [subprocess.Popen([sys.executable, "-c", hold], **pipes) for _ in range(2)]
for child in children: child.stdout.readline()
time.sleep(1)
for child in children: child.communicate()
"""
linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has proportional set sizes")


@pytest.fixture
def benchmark(monkeypatch):
    pytest.importorskip("psutil")
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module


@linux
def test_a_row_has_the_memory_of_all_its_processes_and_of_no_earlier_row(benchmark):
    run = benchmark("measuring").run_command
    assert 0.2 < run([sys.executable, "-c", FAMILY]).gigabytes < 0.26
    assert run([sys.executable, "-c", "import time; time.sleep(0.2)"]).gigabytes < 0.03


@linux
def test_a_run_that_outgrows_the_memory_is_ended(benchmark, monkeypatch):
    measuring = benchmark("measuring")
    monkeypatch.setattr(
        measuring, "USABLE_MEMORY", 5e7 / measuring.psutil.virtual_memory().available
    )
    with pytest.raises(measuring.RunFailed, match="out of memory"):
        measuring.run_command([sys.executable, "-c", FAMILY])


def test_each_run_has_an_empty_cache_and_a_failure_names_its_cause(benchmark):
    measuring = benchmark("measuring")
    fill = "import os; os.mkdir(os.environ['CITYWRIGHT_CACHE'] + '/entry')"
    measuring.run_command([sys.executable, "-c", fill])
    with pytest.raises(measuring.RunFailed, match="exit code 1: on purpose"):
        measuring.run_command([sys.executable, "-c", f"{fill}; raise SystemExit('on purpose')"])


def test_the_largest_other_districts_stand_in_for_absent_ones(benchmark, tmp_path, monkeypatch):
    districts = benchmark("districts").districts
    monkeypatch.setenv("DISTRICTS", str(tmp_path))
    with pytest.raises(SystemExit, match="holds no district"):
        districts("large")
    for name, size in (("small", 1), ("middle", 2), ("large", 3)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "buildings.geojson").write_bytes(b" " * size)
    assert [it.name for it in districts("x", "large", "y")] == ["middle", "large", "small"]


def write_features(path, *features):
    """Shapes in metres about 0° N 0° E, each with its tags."""
    rows = [
        {
            "geometry": shapely.transform(shape, lambda xy: xy / 111_320).__geo_interface__,
            "properties": tags,
        }
        for shape, tags in features
    ]
    path.write_text(json.dumps({"features": rows}))


def across(y):
    return shapely.LineString([(-100, y), (100, y)])


def test_the_scores_of_parallel_streets_are_their_shares(tmp_path):
    write_features(tmp_path / "boundary.geojson", (shapely.box(-500, -500, 500, 500), {}))
    write_features(tmp_path / "buildings.geojson", (shapely.box(-100, 0, 100, 300), {}))
    real = {0: "primary", 50: "residential", 100: "residential", 150: "service", 400: "residential"}
    write_features(
        tmp_path / "streets.geojson", *((across(y), {"highway": it}) for y, it in real.items())
    )
    # Right, right, 11 m off, neutral, wrong; and one that, like the last real one, is out of reach.
    lines = np.array([across(y) for y in (9, 50, 111, 150, 200, 450)])
    scores = District(tmp_path).score(lines, np.array([2, 1, 0, 0, 0, 0]))
    assert scores == pytest.approx((2 / 4, 2 / 3, 4 / 7, 1))
    assert District(tmp_path).score(lines[:0], np.array([])).f1 == 0


def test_the_auc_is_the_share_of_pairs_in_the_right_order():
    random = np.random.default_rng(0)
    values, positive = random.integers(0, 4, 60), random.random(60) < 0.3
    order = np.sign(values[positive, None] - values[~positive])
    assert area_under_curve(values, positive) == pytest.approx((order.mean() + 1) / 2)
