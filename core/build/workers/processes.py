"""A pool of workers on this machine, which needs no thread in the process that owns it.

The standard library's pools lose every task, or hang, when one worker crashes.
"""

from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing import connection
from typing import Any

from ...errors import CitywrightError, warn
from .backlog import Backlog
from .calls import Failure, Result, Task, attempt, one_line, outcome_of, request
from .worker_process import WorkerProcess

ATTEMPTS = 2
"""A worker may die by bad luck. A task that kills two is taken to be the cause."""
MOST_JOBS_SHARED = 4
"""With more, handing out tasks and writing results is work enough for the pool's owner."""
MOST_STARTED_AHEAD, TASKS_WORTH_A_WORKER = 8, 2
"""Starting a worker takes the owner a moment, so on many cores only a large city gets them all."""
QUEUED = 3
"""The tasks that a worker holds, to last while the owner is busy with one of its own."""


@dataclass(eq=False)
class _Run:
    work: Callable[[Any], Any]
    backlog: Backlog[Any]
    outcomes: deque[tuple[int, Any]] = field(default_factory=deque)
    crashes: Counter[int] = field(default_factory=Counter)


@dataclass(eq=False)
class _Worker:
    process: WorkerProcess
    given: deque[tuple[_Run, int]] = field(default_factory=deque)
    preparations: int = 0
    """How many answers that nobody needs come before those to the given tasks."""

    def prepare(self, work: Callable[[Task], object], task: Task) -> None:
        self.preparations += 1
        self.send(request(work, task))

    def send(self, message: bytes) -> None:
        with suppress(OSError):  # A dead worker shows when its answer is read.
            self.process.pipe.send_bytes(message)


class Processes:
    """Workers that start when first needed, and stay until the pool is left."""

    def __init__(self, jobs: int, *, shares_work: bool = False, isolated: bool = False) -> None:
        """An owner that `shares_work` is one of a few `jobs`, and never waits for a worker to start.

        Work that is `isolated` may use bpy and write files.
        """
        self._jobs, self._shares_work, self._isolated = jobs, shares_work, isolated
        self._size = jobs - (shares_work and jobs <= MOST_JOBS_SHARED)
        self._workers: list[_Worker] = []

    def __enter__(self) -> "Processes":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.process.pipe.close()
        while self._workers:
            self._workers.pop().process.stop(at_once=not self._isolated)

    def prepare(
        self, work: Callable[[Task], object], tasks: Iterable[Task], *, everywhere: bool = False
    ) -> None:
        """Start some workers, and share these tasks out or give each all of them. Nothing waits for them."""
        self._collect(timeout=0)
        while len(self._workers) < min(self._size, MOST_STARTED_AHEAD):
            self._start()
        free = [worker for worker in self._workers if not worker.given]
        for number, task in enumerate(tasks if free else ()):
            for worker in free if everywhere else [free[number % len(free)]]:
                worker.prepare(work, task)

    def run(
        self,
        work: Callable[[Task], Result],
        tasks: Iterable[Task],
        *,
        is_ordered: bool = False,
        weight: Callable[[Task], float] | None = None,
    ) -> Generator[tuple[int, Result | Failure], None, None]:
        """Each task's index and outcome, as soon as it is known."""
        run = _Run(work, Backlog(tasks, self._jobs, is_ordered, weight))
        try:
            while not run.backlog.is_finished():
                self._collect(timeout=0)
                self._give_out(run)
                if run.outcomes:
                    run.backlog.finish(run.outcomes[0][0])
                    yield run.outcomes.popleft()
                elif weight and run.backlog.draw():
                    continue
                elif self._has_time() and run.backlog.has_waiting():
                    index, task = run.backlog.take()
                    run.outcomes.append((index, attempt(work, task)))
                else:
                    self._collect(timeout=None)
        finally:
            for worker in list(self._workers):
                owners = {owner for owner, _ in worker.given}
                if owners == {run} and not self._isolated:
                    # It stays loaded for the next run, and its answers are dropped.
                    worker.preparations += len(worker.given)
                    worker.given.clear()
                elif run in owners:
                    self._dismiss(worker, at_once=not self._isolated)

    def _has_time(self) -> bool:
        """Whether this process should do a task itself."""
        ready = sum(not worker.preparations for worker in self._workers)
        return self._shares_work and ready < min(self._jobs, MOST_JOBS_SHARED)

    def _give_out(self, run: _Run) -> None:
        while run.backlog.has_waiting():
            if self._wants_another(run.backlog):
                if (new := self._start()) and self._shares_work:
                    new.prepare(callable, run.work)  # Reading it imports what it needs.
                continue
            ready = (
                each for each in self._workers if not (self._shares_work and each.preparations)
            )
            worker = min(ready, key=lambda each: len(each.given), default=None)
            if worker is None or len(worker.given) >= (1 if self._isolated else QUEUED):
                return
            # The last tasks are left for whoever is free first.
            if not run.backlog.has_waiting(1 + len(worker.given) * len(self._workers)):
                return
            index, task = run.backlog.take()
            message = request(run.work, task)
            worker.given.append((run, index))
            worker.send(message)

    def _wants_another(self, backlog: Backlog[Any]) -> bool:
        count = len(self._workers)
        if count >= self._size:
            return False
        if self._shares_work:
            return backlog.has_waiting(TASKS_WORTH_A_WORKER * (count + 1))
        return all(worker.given for worker in self._workers)

    def _start(self) -> _Worker | None:
        try:
            self._workers.append(_Worker(WorkerProcess(needs_blender=self._isolated)))
        except OSError as error:
            self._do_without(one_line(error))
            return None
        return self._workers[-1]

    def _do_without(self, cause: str) -> None:
        self._size -= 1
        if not (self._size or self._shares_work):
            self._size = 1
            raise CitywrightError(f"no worker could start ({cause}); use --jobs 1")
        warn(f"a worker could not start ({cause}), so fewer cores are used")

    def _collect(self, timeout: float | None) -> None:
        """Take in every answer that has come, waiting so long for the first."""
        while pipes := {each.process.pipe: each for each in self._workers}:
            if not (ready := connection.wait(list(pipes), timeout)):
                return
            timeout = 0
            for pipe, worker in pipes.items():
                if pipe in ready:
                    self._receive(worker)

    def _receive(self, worker: _Worker) -> None:
        try:
            reply = worker.process.pipe.recv_bytes()
        except (EOFError, OSError):
            self._bury(worker)
            return
        except BaseException:  # Ctrl-C left half an answer in the pipe.
            self._dismiss(worker, at_once=not self._isolated)
            raise
        if worker.preparations:
            worker.preparations -= 1
        else:
            run, index = worker.given.popleft()
            run.outcomes.append((index, outcome_of(reply)))

    def _bury(self, worker: _Worker) -> None:
        """Deal with a worker that died."""
        if not worker.given:
            code = self._dismiss(worker)
            if worker.preparations:
                self._do_without(f"exit code {code}")
            return
        run, index = worker.given.popleft()
        code = self._dismiss(worker)
        run.crashes[index] += 1
        if run.crashes[index] < ATTEMPTS:
            run.backlog.put_back(index)
        else:
            reason = f"its worker crashed (exit code {code}); if memory ran out, use fewer jobs"
            run.outcomes.append((index, Failure(reason)))

    def _dismiss(self, worker: _Worker, *, at_once: bool = False) -> int:
        self._workers.remove(worker)
        for run, index in worker.given:
            run.backlog.put_back(index)
        return worker.process.stop(at_once=at_once)
