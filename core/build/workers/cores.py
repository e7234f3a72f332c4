"""How many processes may work at once: by the cores and the memory that this one is allowed."""

import ctypes
import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ...errors import warn

MOST_WINDOWS_JOBS = 61
"""Windows waits on at most 64 handles at once, and Python keeps some for itself."""
BYTES_PER_JOB = 500 * 2**20
"""A worker's libraries and a dense region's meshes, with its results that wait to be written."""


def local_workers(jobs: int) -> int:
    """How many processes `jobs` stands for on this machine; 0 is as many as it can keep busy."""
    wanted = jobs or max(1, int(min(usable_cores(), free_memory() / BYTES_PER_JOB)))
    if sys.platform != "win32" or wanted <= MOST_WINDOWS_JOBS:
        return wanted
    if jobs:
        warn(f"--jobs: Windows allows {MOST_WINDOWS_JOBS} workers, so that many run, not {jobs}")
    return MOST_WINDOWS_JOBS


def usable_cores(root: Path = Path("/")) -> int:
    """The cores of this process's affinity, or fewer under a control group's quota of time."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    for group in _control_groups(root, "cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # No limit is "max", or -1.
                quota, period = (int(word) for name in files for word in _words(group / name))
                if quota > 0:
                    cores = min(cores, math.ceil(quota / period))
    return cores


def free_memory(root: Path = Path("/")) -> float:
    """The bytes that more processes could take; infinite if the system does not say."""
    free = _free_on_the_machine(root)
    for group in _control_groups(root, "memory"):
        for limit, held in (("memory.max", "anon"), ("memory.limit_in_bytes", "total_rss")):
            # The group's own total counts cached files too, which give way.
            with suppress(OSError, ValueError):
                most = int(_words(group / limit)[0])
                free = min(free, most - _figure(group / "memory.stat", held))
    return free


def _free_on_the_machine(root: Path) -> float:
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its own size, the total, and then what is available.
        status = (ctypes.c_uint64 * 8)(64)
        return status[2] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else math.inf
    with suppress(OSError, ValueError):
        return _figure(root / "proc/meminfo", "MemAvailable:") * 1024
    with suppress(OSError, ValueError):  # macOS tells only the total, of which half is taken.
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
    return math.inf


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's Linux control groups, of either version, and of those above."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text("utf-8").splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                top = root / "sys/fs/cgroup" / (controller if controllers else "")
                group = Path(name.lstrip("/"))
                yield from (top / each for each in (group, *group.parents))


def _words(file: Path) -> list[str]:
    return file.read_text("utf-8").split()


def _figure(file: Path, label: str) -> int:
    words = _words(file)
    return int(words[words.index(label) + 1])
