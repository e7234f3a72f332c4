"""Doing many independent tasks: in this process, on local processes, or on a Dask cluster.

The work is a module's function, or a `functools.partial` of one, and its result depends on its task
alone. So every executor gives the same results, and a task whose worker is lost can be done again.
"""

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from multiprocessing import connection
from pathlib import Path
from typing import Any, Protocol, TypeVar

from ..errors import CitywrightError, warn
from ..io.quiet import fall_silent
from ..progress import Progress

Task = TypeVar("Task")
Result = TypeVar("Result")

ATTEMPTS = 2
"""A worker may die by bad luck. A task that kills two is taken to be the cause."""
CONNECT_SECONDS, TIDYING_SECONDS = 10, 3
MOST_WINDOWS_JOBS = 61
"""Windows waits on at most 64 handles at once, and Python keeps some for itself."""


@dataclass(frozen=True)
class Failure:
    """Why a task has no result, in one line."""

    reason: str


class Executor(Protocol):
    """Somewhere to run tasks."""

    def run(
        self, work: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Iterator[tuple[int, Result | Failure]]:
        """Each task's index and outcome, as soon as it is known."""


@contextmanager
def open_executor(
    jobs: int = 1, dask: str | None = None, *, isolated: bool = False
) -> Iterator[Executor]:
    """The cluster at a scheduler's address if one is given, else `jobs` local workers; 0 is one a core.

    Work that must be `isolated` gets a process to itself on a cluster, whose workers use threads.
    """
    if jobs < 0:
        raise CitywrightError(
            f"--jobs: {jobs} is negative; use 1 or more, or 0 for one on each core"
        )
    # Inside Blender the package is bl_ext.<repository>.citywright, which no other Python can import.
    if __name__.startswith("bl_ext.") and (dask or jobs != 1):
        warn("--jobs and --dask need Citywright installed with pip; inside Blender, one job runs")
        yield InProcess()
    elif dask:
        with _connect(dask) as client:
            yield Cluster(client, isolated)
    elif jobs == 1:
        yield InProcess()
    else:
        with Processes(local_workers(jobs)) as processes:
            yield processes


def local_workers(jobs: int) -> int:
    """How many processes `jobs` stands for on this machine."""
    wanted = jobs or os.cpu_count() or 1
    if sys.platform != "win32" or wanted <= MOST_WINDOWS_JOBS:
        return wanted
    if jobs:
        warn(f"--jobs: Windows allows {MOST_WINDOWS_JOBS} workers, so that many run, not {jobs}")
    return MOST_WINDOWS_JOBS


def run_all(
    executor: Executor,
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    progress: Progress,
    stage: str,
) -> list[Result]:
    """The results in the order of the tasks, of which none may fail."""
    results = []
    for result in in_order(executor, work, tasks, stage):
        results.append(result)
        progress(stage, len(results) / len(tasks))
    return results


def in_order(
    executor: Executor, work: Callable[[Task], Result], tasks: Iterable[Task], stage: str
) -> Iterator[Result]:
    """Likewise, each as soon as those before it are done. Tasks are drawn only as they are needed."""
    early: dict[int, Result] = {}
    due = 0
    for index, outcome in executor.run(work, tasks):
        if isinstance(outcome, Failure):
            raise CitywrightError(f"{stage}: {outcome.reason}")
        early[index] = outcome
        while due in early:
            yield early.pop(due)
            due += 1


class InProcess:
    """One task after another, here."""

    def run(
        self, work: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Iterator[tuple[int, Result | Failure]]:
        """Each task's index and outcome, in order."""
        return enumerate(_attempt(work, task) for task in tasks)


class Processes:
    """Fresh interpreters on this machine, each with one task at a time.

    The standard library's pools lose every task, or hang, when one worker crashes.
    """

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._idle: list[_Worker] = []

    def __enter__(self) -> "Processes":
        return self

    def __exit__(self, *_: object) -> None:
        while self._idle:
            self._idle.pop().stop()

    def run(
        self, work: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Iterator[tuple[int, Result | Failure]]:
        """Each task's index and outcome, as soon as it is known."""
        fresh = ((index, task, 1) for index, task in enumerate(tasks))
        waiting = deque(islice(fresh, 1))
        busy: dict[Any, tuple[_Worker, tuple[int, Task, int]]] = {}
        finished: list[tuple[int, Result | Failure]] = []
        try:
            while waiting or busy or finished:
                while waiting and len(busy) < self._jobs:
                    worker = self._idle.pop() if self._idle else _Worker()
                    busy[worker.pipe] = worker, (given := waiting.popleft())
                    with suppress(OSError):  # A dead worker shows when its answer is read.
                        worker.pipe.send((work, given[1]))
                    # The next task is made ready, and a result dealt with, while the workers work.
                    waiting.extend(islice(fresh, 0 if waiting else 1))
                if finished:
                    yield finished.pop()
                    continue
                worker, (index, task, attempt) = busy.pop(connection.wait(list(busy))[0])
                try:
                    finished.append((index, worker.pipe.recv()))
                    self._idle.append(worker)
                except (EOFError, OSError):
                    code = worker.stop()
                    reason = (
                        f"its worker crashed (exit code {code}); if memory ran out, use fewer jobs"
                    )
                    if attempt < ATTEMPTS:
                        waiting.appendleft((index, task, attempt + 1))
                    else:
                        finished.append((index, Failure(reason)))
        finally:
            for worker, _ in busy.values():
                worker.stop(at_once=True)


class Cluster:
    """The workers of a Dask scheduler, which hands a lost worker's tasks to the others."""

    def __init__(self, client: Any, isolated: bool) -> None:
        self._client = client
        self._attempt = _attempt_alone if isolated else _attempt

    def run(
        self, work: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Iterator[tuple[int, Result | Failure]]:
        """Each task's index and outcome, as soon as it is known."""
        from distributed import as_completed

        futures = self._client.map(partial(self._attempt, work), list(tasks), pure=False)
        indices = {future.key: index for index, future in enumerate(futures)}
        for future in as_completed(futures, loop=self._client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = Failure(f"the cluster could not run it ({_one_line(error)})")
            yield indices[future.key], outcome


class _Worker:
    """A process that answers each task sent down its pipe."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        with _without_blender_paths():
            self._process.start()
        far_end.close()

    def stop(self, *, at_once: bool = False) -> int | None:
        """End the process, with a moment to clear its scratch files away, and give its exit code."""
        if at_once:
            self._process.terminate()
        self.pipe.close()
        self._process.join(TIDYING_SECONDS)
        self._process.kill()
        self._process.join()
        return self._process.exitcode


def _serve(pipe: Any) -> None:
    # Ctrl-C reaches every process in the terminal; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_attempt(*pipe.recv()))
    fall_silent()


@contextmanager
def _without_blender_paths() -> Iterator[None]:
    """Hide the folders that importing bpy added: a child that inherits them finds only half of bpy."""
    inherited = sys.path
    scripts = getattr(sys.modules.get("bpy"), "__file__", None)
    if scripts:
        sys.path = [
            path for path in inherited if not Path(path).is_relative_to(Path(scripts).parents[2])
        ]
    try:
        yield
    finally:
        sys.path = inherited


def _attempt(work: Callable[[Task], Result], task: Task) -> Result | Failure:
    try:
        return work(task)
    except CitywrightError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(_one_line(error))


def _attempt_alone(work: Callable[[Task], Result], task: Task) -> Result | Failure:
    # Dask marks its workers as daemons, and Python lets no daemon have a child.
    multiprocessing.current_process().daemon = False
    with Processes(1) as processes:
        [(_, outcome)] = processes.run(work, [task])
    return outcome


def _one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise CitywrightError(
            "--dask: Dask is missing; pip install 'citywright[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CitywrightError(
            f"--dask: no scheduler answers at {address} ({_one_line(error)}); "
            "give the address that `dask scheduler` prints"
        ) from None
    if not client.nthreads():
        warn(f"--dask: the cluster at {address} has no worker yet; waiting for `dask worker`")
    return client
