from functools import partial

import pytest

from citywright.core.build.calibration import calibrate
from citywright.core.build.workers.backlog import LEAST_WINDOW, WINDOW_PER_WORKER
from citywright.core.build.workers.calls import Failure
from citywright.core.build.workers.executors import InProcess, in_order, open_executor, run_all
from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.generate.fabric.targets import type_target
from citywright.core.progress import silent
from support.tasks import (
    crash_once,
    dawdle_over_the_first,
    loopback_cluster,
    square_or_fail,
    warn_of,
)


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster() as address:
        yield address


@pytest.fixture(params=["processes", "cluster"])
def workers(request):
    where = (
        {"dask": request.getfixturevalue("cluster")}
        if request.param == "cluster"
        else {"jobs": 2, "isolated": True}
    )
    with open_executor(**where) as executor:
        yield executor


def test_workers_give_what_this_process_gives_failures_too(workers):
    tasks = [2, "refuse", 2, None, 5]
    outcomes = dict(workers.run(square_or_fail, tasks))
    assert outcomes == dict(InProcess().run(square_or_fail, tasks))
    assert [outcomes[index] for index in (0, 1, 2, 4)] == [4, Failure("refused"), 4, 25]
    assert outcomes[3].reason.startswith("TypeError")
    assert not list(workers.run(square_or_fail, []))


def test_a_lost_workers_task_is_done_again(workers, tmp_path):
    work = partial(crash_once, tmp_path / "crashed")
    assert run_all(workers, work, range(8), silent, "Squaring") == [n * n for n in range(8)]
    assert (tmp_path / "crashed").exists()


@pytest.mark.parametrize("on_cluster", [False, True])
def test_a_task_that_always_crashes_fails_alone(on_cluster, request):
    address = request.getfixturevalue("cluster") if on_cluster else None
    with open_executor(2, address, isolated=True) as executor:
        outcomes = dict(executor.run(square_or_fail, [1, "crash", 3]))
    assert (outcomes[0], outcomes[2]) == (1, 9)
    assert "crashed (exit code 9)" in outcomes[1].reason


@pytest.mark.slow
def test_a_cluster_calibrates_as_this_process_does(cluster):
    search = {"generators": ["hybrid", "mixture"], "samples": 20, "repetitions": 1}
    with open_executor(dask=cluster) as executor:
        shared_out = calibrate(type_target(2), executor=executor, **search)
    assert shared_out.summary() == calibrate(type_target(2), **search).summary()


def test_a_workers_warnings_are_given_here(workers):
    with pytest.warns(CitywrightWarning) as caught:
        run_all(workers, warn_of, range(6), silent, "Warning")
    assert sorted(str(each.message) for each in caught) == [f"mind {n}" for n in range(6)]


def test_nothing_piles_up_behind_a_slow_task(workers):
    drawn = []
    tasks = (drawn.append(number) or number for number in range(60))
    for number, result in enumerate(in_order(workers, dawdle_over_the_first, tasks, "Counting")):
        assert result == number
        assert len(drawn) - number <= LEAST_WINDOW + 4 * WINDOW_PER_WORKER
    assert len(drawn) == 60


@pytest.mark.parametrize("where", [{"jobs": -1}, {"dask": "nonsense://127.0.0.1"}])
def test_bad_places_are_refused(where):
    with pytest.raises(CitywrightError, match=f"--{next(iter(where))}"), open_executor(**where):
        pass
