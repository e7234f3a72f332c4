"""The workers of a Dask scheduler, which hands a lost worker's tasks to the others.

A task carries all that it reads, so they need no shared disk. It travels as bytes that name only the
standard library, so the scheduler needs no Citywright, and a worker that lacks it can say so.
"""

import logging
import operator
import pickle
import pkgutil
import secrets
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from ...errors import CitywrightError, warn
from ..cache import library_versions, source_version
from .backlog import Backlog
from .calls import Failure, Result, Task, answer, one_line, outcome_of, request
from .processes import Processes

CONNECT_SECONDS = 10
CHECK_SECONDS = 1
"""How often the scheduler is asked after, while no result comes."""
TASKS_PER_THREAD = 2
"""One under way, and one on its way there."""
_MEND = "install the same Citywright on every worker"


@contextmanager
def open_cluster(address: str, *, isolated: bool) -> Iterator["Cluster"]:
    """Connect to a scheduler. Work that must be `isolated` gets a process to itself."""
    try:
        from distributed import Client
    except ImportError:
        raise CitywrightError(
            "--dask: Dask is missing; pip install 'citywright[cluster]'"
        ) from None
    with ExitStack() as undo:
        # They would print a traceback for what we say in a line.
        for log in map(logging.getLogger, ("distributed", "distributed.client")):
            undo.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL + 1)
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise CitywrightError(
                f"--dask: no scheduler answers at {address} ({one_line(error)}); "
                "give the address that `dask scheduler` prints"
            ) from None
        try:
            yield Cluster(client, address, isolated)
        finally:
            with suppress(OSError):
                client.close(timeout=CHECK_SECONDS)


class Cluster:
    """Holds a window of tasks on the cluster, and frees each result there once it is here."""

    def __init__(self, client: Any, address: str, isolated: bool) -> None:
        self._client, self._address, self._isolated = client, address, isolated
        self._threads: int | None = None
        self._libraries = {library_versions()}
        self._count_threads()

    def prepare(
        self, work: Callable[[Task], object], tasks: Iterable[Task], *, everywhere: bool = False
    ) -> None:
        """Nothing: these workers are running already, and their caches are not ours."""

    def run(
        self,
        work: Callable[[Task], Result],
        tasks: Iterable[Task],
        *,
        is_ordered: bool = False,
        weight: Callable[[Task], float] | None = None,
    ) -> Generator[tuple[int, Result | Failure], None, None]:
        """Each task's index and outcome, as soon as it is known."""
        backlog = Backlog(tasks, self._count_threads(), is_ordered, weight)
        sent_work = partial(_alone, work) if self._isolated else work
        futures: dict[int, Any] = {}
        done = SimpleQueue[int]()
        finished = 0
        try:
            while not backlog.is_finished():
                while len(futures) < TASKS_PER_THREAD * backlog.workers and backlog.has_waiting():
                    index, task = backlog.take()
                    futures[index] = self._submit(request(sent_work, task), index)
                    futures[index].add_done_callback(lambda _, index=index: done.put(index))
                try:
                    index = done.get(timeout=CHECK_SECONDS)
                except Empty:
                    backlog.workers = self._count_threads()
                    continue
                outcome = self._outcome(futures.pop(index))
                backlog.finish(index)
                if (finished := finished + 1) % backlog.workers == 0:  # Workers may have joined.
                    backlog.workers = self._count_threads()
                yield index, outcome
        finally:
            for future in futures.values():
                future.release()

    def _submit(self, sent: bytes, index: int) -> Any:
        entry = _Call(pkgutil.resolve_name, "citywright.core.build.workers.cluster:answer_if_same")
        call = pickle.dumps(_Call(operator.call, entry, source_version(), sent), protocol=5)
        self._check_scheduler()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            key = f"citywright-{secrets.token_hex(16)}"
            return self._client.submit(pickle.loads, call, key=key, priority=-index)

    def _outcome(self, future: Any) -> Any:
        try:
            libraries, reply = future.result()
        except (ImportError, AttributeError) as error:
            raise CitywrightError(
                f"--dask: a worker has no Citywright, or another version ({one_line(error)}); {_MEND}"
            ) from None
        except Exception as error:
            self._count_threads()
            return Failure(f"the cluster could not run it ({one_line(error)})")
        finally:
            future.release()
        if reply is None:
            raise CitywrightError(f"--dask: a worker has another version of Citywright; {_MEND}")
        if libraries not in self._libraries:
            self._libraries.add(libraries)
            warn(
                f"--dask: a worker has {libraries} and this machine {library_versions()}, "
                "so results may differ in their last digits"
            )
        return outcome_of(reply)

    def _count_threads(self) -> int:
        """How many tasks the cluster runs at once, taken as 1 while it has no worker."""
        self._check_scheduler()
        try:
            threads: int = sum(self._client.nthreads().values())
        except (OSError, AttributeError):  # A client that has lost its scheduler has None for it.
            raise self._lost() from None
        if not threads and self._threads != 0:
            warn(f"--dask: the cluster at {self._address} has no worker; waiting for `dask worker`")
        self._threads = threads
        return max(threads, 1)

    def _check_scheduler(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> CitywrightError:
        return CitywrightError(
            f"--dask: the scheduler at {self._address} was lost; start it, and run this again"
        )


def answer_if_same(version: str, sent: bytes) -> tuple[str, bytes | None]:
    """On a worker: its libraries, and its answer unless its Citywright is another.

    Other versions call this too, so its name and its form must stay.
    """
    return library_versions(), answer(sent) if version == source_version() else None


class _Call:
    """A call that is made by unpickling it."""

    def __init__(self, function: Callable[..., Any], *arguments: object) -> None:
        self._parts = function, arguments

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[object, ...]]:
        return self._parts


def _alone(work: Callable[[Task], Result], task: Task) -> Result | Failure:
    with Processes(1, isolated=True) as processes:
        [(_, outcome)] = processes.run(work, [task])
    return outcome
