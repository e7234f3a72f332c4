import os
import sys

import pytest

from citywright.core.build.workers import cores

GIB = 2**30
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="control groups are Linux's")
VERSION_2 = {
    "proc/self/cgroup": "0::/jobs/mine\n",
    "sys/fs/cgroup/jobs/cpu.max": "250000 100000",
    "sys/fs/cgroup/jobs/mine/cpu.max": "max 100000",
    "sys/fs/cgroup/jobs/memory.max": "max",
    "sys/fs/cgroup/jobs/mine/memory.max": str(4 * GIB),
    "sys/fs/cgroup/jobs/mine/memory.stat": f"anon {GIB}\nfile {2 * GIB}",
}
VERSION_1 = {
    "proc/self/cgroup": "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "300000",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000",
    "sys/fs/cgroup/cpu/docker/cpu.cfs_quota_us": "-1",
    "sys/fs/cgroup/cpu/docker/cpu.cfs_period_us": "100000",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": str(4 * GIB),
    "sys/fs/cgroup/memory/memory.stat": f"cache {GIB}\ntotal_rss {GIB}",
}


@pytest.mark.parametrize(
    ("files", "count", "free"), [(VERSION_2, 3, 3), (VERSION_1, 3, 3), ({}, 8, 16)]
)
def test_the_tightest_limit_holds(files, count, free, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8))
    for name, text in (files | {"proc/meminfo": f"MemAvailable: {16 * 2**20} kB"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (cores.usable_cores(tmp_path), cores.free_memory(tmp_path)) == (count, free * GIB)


@pytest.mark.parametrize(("room", "workers"), [(0.2, 1), (3.5, 3), (100, 8)])
def test_memory_limits_the_default_but_not_a_stated_number(room, workers, monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 8)
    monkeypatch.setattr(cores, "free_memory", lambda: room * cores.BYTES_PER_JOB)
    assert (cores.local_workers(0), cores.local_workers(12)) == (workers, 12)
