"""Doing many independent tasks: in this process, on local processes, or on a Dask cluster.

The work is a module's function, or a `functools.partial` of one, and its result depends on its task
alone. So every executor gives the same results, and a task whose worker is lost can be done again.
Nothing here imports numpy, so that workers can be started before it is loaded.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Protocol

from ...errors import CitywrightError
from ...progress import Progress
from .calls import Failure, Result, Task, attempt
from .cores import local_workers
from .processes import Processes


class Executor(Protocol):
    """Somewhere to run tasks."""

    def prepare(
        self, work: Callable[[Task], object], tasks: Iterable[Task], *, everywhere: bool = False
    ) -> None:
        """Let local workers, if there are any, load modules or fill the cache while this process goes on.

        The tasks are shared out, or done `everywhere`. Their outcomes are dropped.
        """

    def run(
        self,
        work: Callable[[Task], Result],
        tasks: Iterable[Task],
        *,
        is_ordered: bool = False,
        weight: Callable[[Task], float] | None = None,
    ) -> Generator[tuple[int, Result | Failure], None, None]:
        """Each task's index and outcome, as soon as it is known. `Backlog` explains the options."""


@contextmanager
def open_executor(
    jobs: int = 1, dask: str | None = None, *, isolated: bool = False, shares_work: bool = True
) -> Iterator[Executor]:
    """The cluster at a scheduler's address if one is given, else `jobs` processes; 0 is one a core.

    Work that must be `isolated`, as it uses bpy or may crash, shares no process with other work.
    Otherwise this process may be one of the jobs, if it `shares_work`.
    """
    if jobs < 0:
        raise CitywrightError(
            f"--jobs: {jobs} is negative; use 1 or more, or 0 for one on each core"
        )
    if dask:
        from .cluster import open_cluster

        with open_cluster(dask, isolated=isolated) as cluster:
            yield cluster
    elif jobs == 1:
        yield InProcess()
    else:
        shares_work = shares_work and not isolated
        with Processes(local_workers(jobs), shares_work=shares_work, isolated=isolated) as pool:
            yield pool


def run_all(
    executor: Executor,
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    progress: Progress,
    stage: str,
) -> list[Result]:
    """The results in the order of the tasks, of which none may fail."""
    results: dict[int, Result] = {}
    with closing(as_done(executor, work, tasks, stage)) as done:
        for index, result in done:
            results[index] = result
            progress(stage, len(results) / len(tasks))
    return [results[index] for index in range(len(tasks))]


def as_done(
    executor: Executor, work: Callable[[Task], Result], tasks: Iterable[Task], stage: str
) -> Generator[tuple[int, Result], None, None]:
    """Likewise, each with its task's index and as soon as it is known."""
    with closing(executor.run(work, tasks)) as outcomes:
        for index, outcome in outcomes:
            yield index, _result(outcome, stage)


def in_order(
    executor: Executor,
    work: Callable[[Task], Result],
    tasks: Iterable[Task],
    stage: str,
    weight: Callable[[Task], float] | None = None,
) -> Generator[Result, None, None]:
    """Likewise, each as soon as those before it are done. Only a window of tasks and results is held."""
    early: dict[int, Result] = {}
    due = 0
    with closing(executor.run(work, tasks, is_ordered=True, weight=weight)) as outcomes:
        for index, outcome in outcomes:
            early[index] = _result(outcome, stage)
            while due in early:
                yield early.pop(due)
                due += 1


def _result(outcome: Result | Failure, stage: str) -> Result:
    if isinstance(outcome, Failure):
        raise CitywrightError(f"{stage}: {outcome.reason}")
    return outcome


class InProcess:
    """One task after another, here."""

    def prepare(
        self, work: Callable[[Task], object], tasks: Iterable[Task], *, everywhere: bool = False
    ) -> None:
        """Nothing: there is nobody to do it meanwhile."""

    def run(
        self,
        work: Callable[[Task], Result],
        tasks: Iterable[Task],
        *,
        is_ordered: bool = False,
        weight: Callable[[Task], float] | None = None,
    ) -> Generator[tuple[int, Result | Failure], None, None]:
        """Each task's index and outcome, in order."""
        return ((index, attempt(work, task)) for index, task in enumerate(tasks))
