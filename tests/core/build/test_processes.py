import os
import subprocess
import sys
import threading
import time
from contextlib import closing

import psutil
import pytest

from citywright.core.build.workers.backlog import Backlog
from citywright.core.build.workers.executors import run_all
from citywright.core.build.workers.processes import Processes
from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.progress import silent
from support import ROOT
from support.tasks import describe_process, process_id, square_or_fail

AS_AN_EXTENSION = """
import importlib, importlib.util, sys, types
for parent in ("bl_ext", "bl_ext.mine"):
    sys.modules[parent] = types.ModuleType(parent)
name = "bl_ext.mine.citywright"
spec = importlib.util.spec_from_file_location(name, sys.argv[1])
sys.modules[name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[name])
calls = importlib.import_module(f"{name}.core.build.workers.calls")
processes = importlib.import_module(f"{name}.core.build.workers.processes")
with processes.Processes(1) as pool:
    [(_, made)] = pool.run(calls.Failure, ["there"])
print(made == calls.Failure("there"), "citywright" in sys.modules)
"""
ORPHANING = """
from citywright.core.build.workers.processes import Processes
pool = Processes(1)
list(pool.run(exec, ["import sys, time; print('busy', file=sys.stderr, flush=True); time.sleep(900)"]))
"""


def test_an_extensions_script_needs_no_guard_and_gets_its_own_classes_back(tmp_path):
    (tmp_path / "script.py").write_text(AS_AN_EXTENSION)
    command = [sys.executable, tmp_path / "script.py", ROOT / "__init__.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.split() == ["True", "False"], done.stderr


def test_a_busy_worker_ends_when_its_parent_is_killed():
    command = [sys.executable, "-c", ORPHANING]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as parent:
        assert parent.stderr.readline().strip() == "busy"
        parent.kill()
        parent.communicate(timeout=60)  # The pipe stays open for as long as the worker lives.


def test_workers_are_lean_stay_between_runs_and_need_no_thread_here():
    before = set(threading.enumerate())
    with Processes(1) as pool:
        [(_, (modules, threads))] = pool.run(describe_process, [None])
        assert list(pool.run(process_id, [0])) == list(pool.run(process_id, [0]))
        assert set(threading.enumerate()) <= before
    assert "bpy" not in modules
    assert threads == "1"


def test_a_failure_stops_the_run_and_the_pool_goes_on():
    with Processes(2) as pool:
        with pytest.raises(CitywrightError, match="Squaring: refused"):
            run_all(pool, square_or_fail, ["refuse", *range(20)], silent, "Squaring")
        assert run_all(pool, square_or_fail, [7, 8], silent, "Squaring") == [49, 64]


def test_a_run_that_is_given_up_leaves_the_workers_loaded():
    with Processes(2) as pool:
        run_all(pool, square_or_fail, range(20), silent, "Squaring")
        family = set(psutil.Process().children())
        with closing(pool.run(square_or_fail, range(50))) as outcomes:
            next(outcomes)
        assert run_all(pool, square_or_fail, [7, 8], silent, "Squaring") == [49, 64]
        assert set(psutil.Process().children()) == family


def test_an_owner_that_shares_the_work_waits_for_no_worker():
    with Processes(2, shares_work=True) as pool:
        pool.prepare(time.sleep, [900])
        assert run_all(pool, process_id, range(5), silent, "") == [os.getpid()] * 5


def test_an_owner_that_shares_the_work_gives_some_away():
    def tasks():
        while len(seen) < 2:
            yield None

    seen = set()
    with Processes(2, shares_work=True) as pool:
        seen.update(outcome for _, outcome in pool.run(process_id, tasks()))
    assert os.getpid() in seen


def test_a_few_tasks_start_few_workers_however_many_cores_there_are():
    with Processes(60, shares_work=True) as pool:
        assert run_all(pool, square_or_fail, range(5), silent, "") == [0, 1, 4, 9, 16]
        assert len(pool._workers) == 2


def test_where_no_worker_can_start_the_owner_does_it_all_or_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with Processes(2, shares_work=True) as pool, pytest.warns(CitywrightWarning, match="start"):
        assert run_all(pool, square_or_fail, [2, 3], silent, "") == [4, 9]
    with Processes(1) as pool, pytest.raises(CitywrightError, match="no worker could start"):
        run_all(pool, square_or_fail, [2, 3], silent, "")


def test_the_last_tasks_go_heaviest_first():
    backlog = Backlog([1, 9, 3, 5], 2, True, float)
    while backlog.draw():
        pass
    assert [backlog.take()[1] for _ in range(4)] == [9, 5, 3, 1]
