"""A stopwatch, the memory of one row's processes, and one way to print a figure.

Memory is the peak of the proportional set size (PSS), summed over a process and all that descend
from it. PSS divides each shared page among its users, so a library that ten workers load counts once.
Only Linux has it; elsewhere the resident sizes are summed, which overstates.
"""

import multiprocessing
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Self, TypeVar

import psutil

HEAD = "| what | Citywright | peer or target | peak memory |\n|---|---|---|---|"
SHORTEST_PAUSE = 0.02
"""Seconds between two samples of memory, at the least."""
PAUSE_PER_SAMPLE = 30
"""A sample walks the page tables. Pausing this many times as long keeps it to 3% of a core."""
USABLE_MEMORY = 0.9
"""The share of the free memory at which a run is ended, before the system swaps or ends another."""

Result = TypeVar("Result")


class RunFailed(Exception):  # noqa: N818
    """A measured process ended with an error, or ran out of memory."""


@dataclass(frozen=True)
class Run:
    """What a process and its descendants took, and what it printed."""

    seconds: float
    gigabytes: float
    output: str = ""


class MemoryWatch:
    """Samples a process tree while the `with` block runs. Raises RunFailed if it outgrew `most` bytes."""

    def __init__(self, pid: int, most: float | None = None) -> None:
        self.gigabytes = 0.0
        self._root = psutil.Process(pid)
        self._tree = {self._root}
        self._most = most or USABLE_MEMORY * psutil.virtual_memory().available
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()
        self._sample()
        if self.gigabytes * 1e9 > self._most:
            raise RunFailed(f"out of memory at {self.gigabytes:.1f} GB")

    def _watch(self) -> None:
        while not self._done.wait(max(SHORTEST_PAUSE, PAUSE_PER_SAMPLE * self._sample())):
            pass

    def _sample(self) -> float:
        """Note the tree's size, and return the processor's seconds that this took."""
        start, size = time.thread_time(), 0
        # A process once seen stays in the tree, also when its parent has ended.
        with suppress(psutil.Error):
            self._tree.update(self._root.children(recursive=True))
        self._tree = {process for process in self._tree if process.is_running()}
        for process in self._tree:
            with suppress(psutil.Error):
                size += (
                    process.memory_full_info().pss if psutil.LINUX else process.memory_info().rss
                )
        self.gigabytes = max(self.gigabytes, size / 1e9)
        if size > self._most:
            for process in self._tree:
                with suppress(psutil.Error):
                    process.kill()
        return time.thread_time() - start


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """What the work returns, and the seconds that it took on the wall clock."""
    start = time.perf_counter()
    return work(), time.perf_counter() - start


@contextmanager
def cold_cache() -> Iterator[dict[str, str]]:
    """The environment's entry for an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        yield {"CITYWRIGHT_CACHE": folder}


def run_command(words: Sequence[object], environment: Mapping[str, str] | None = None) -> Run:
    """Run a program from a cold cache, and time it from the start of its process."""
    # Files, since a worker that outlives the command would hold a pipe open.
    with cold_cache() as cache, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        variables = {**os.environ, **(environment or {}), **cache}
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, words)), env=variables, stdout=out, stderr=errors)
        with MemoryWatch(process.pid) as memory:
            process.wait()
            seconds = time.perf_counter() - start
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            last_line = errors.read().decode(errors="replace").strip().splitlines()[-1:]
            raise RunFailed(": ".join([f"exit code {process.returncode}", *last_line]))
        return Run(seconds, memory.gigabytes, out.read().decode(errors="replace"))


def alone(work: Callable[..., Result], *arguments: object) -> tuple[Result, float]:
    """What a module's function returns in a new process with a cold cache, and the peak gigabytes."""
    spawn = multiprocessing.get_context("spawn")
    with cold_cache() as cache, ProcessPoolExecutor(1, spawn) as pool:
        with MemoryWatch(pool.submit(_settle_in, cache).result()) as memory:
            result = pool.submit(work, *arguments).result()
        return result, memory.gigabytes


def _settle_in(environment: dict[str, str]) -> int:
    os.environ.update(environment)
    return os.getpid()


def report(what: str, ours: str, beside: str = "", gigabytes: float | None = None) -> None:
    """Print a figure beside its peer's or its target, with the memory if that was measured."""
    memory = "" if gigabytes is None else f"{gigabytes:.2f} GB"
    print(f"| {what} | {ours} | {beside} | {memory} |", flush=True)
