"""Work for executors, in a module that a worker can import, and a cluster to run it on."""

import os
import sys
import time
from contextlib import contextmanager

import pytest

from citywright.core.build.workers.worker_process import paths_without_blender
from citywright.core.errors import CitywrightError, warn


def square_or_fail(task):
    if task == "refuse":
        raise CitywrightError("refused")
    if task == "crash":
        os._exit(9)
    return task * task


def crash_once(marker, task):
    """Task 3 kills the first worker that gets it, and leaves the marker to say so."""
    if task == 3 and not marker.exists():
        marker.touch()
        os._exit(9)
    return task * task


def process_id(task):
    return os.getpid()


def describe_process(task):
    return list(sys.modules), os.environ.get("OPENBLAS_NUM_THREADS")


def warn_of(task):
    warn(f"mind {task}")


def dawdle_over_the_first(task):
    time.sleep(0 if task else 1)
    return task


def write_unless_seed_2(city, settings, paths, progress):
    if settings.seed == 2:
        raise CitywrightError("the disk is full")
    for path in paths:
        path.write_text(str(len(city.buildings)))


@contextmanager
def loopback_cluster():
    """A real scheduler and two worker processes, on this machine's loopback alone."""
    distributed = pytest.importorskip("distributed")
    # Unlike those of `dask worker`, these inherit the path of a process that may have loaded bpy.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", paths_without_blender())
        cluster = distributed.LocalCluster(
            host="127.0.0.1",
            n_workers=2,
            threads_per_worker=2,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
        )
    with cluster:
        yield cluster.scheduler_address
