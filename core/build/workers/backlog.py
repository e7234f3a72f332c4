"""Which task an executor gives out next. Tasks are drawn from their source only a few ahead."""

from collections.abc import Callable, Iterable
from typing import Generic

from .calls import Task

LEAST_WINDOW, WINDOW_PER_WORKER = 10, 3
"""Enough that no worker waits behind a task that takes a few times as long as the others."""


class Backlog(Generic[Task]):
    """The tasks that are drawn and not yet finished, by their index."""

    def __init__(
        self,
        tasks: Iterable[Task],
        workers: int,
        is_ordered: bool,
        weight: Callable[[Task], float] | None,
    ) -> None:
        """If it `is_ordered`, no task is drawn more than a window after the oldest unfinished one."""
        self.workers = workers
        self._source, self._is_ordered, self._weight = iter(tasks), is_ordered, weight
        self._unfinished: dict[int, Task] = {}
        self._waiting: list[int] = []
        self._drawn, self._is_drained = 0, False

    def draw(self) -> bool:
        """Make one more task ready, if there is one and the window has room."""
        oldest = next(iter(self._unfinished), self._drawn)
        held = self._drawn - oldest if self._is_ordered else len(self._unfinished)
        if self._is_drained or held >= LEAST_WINDOW + WINDOW_PER_WORKER * self.workers:
            return False
        try:
            self._unfinished[self._drawn] = next(self._source)
        except StopIteration:
            self._is_drained = True
            return False
        self._waiting.append(self._drawn)
        self._drawn += 1
        return True

    def has_waiting(self, count: int = 1) -> bool:
        """Whether so many tasks could be taken now."""
        while len(self._waiting) < count and self.draw():
            pass
        return len(self._waiting) >= count

    def take(self) -> tuple[int, Task]:
        """The oldest waiting task; or, once the end is in sight, the heaviest, lest it finish alone."""
        index = min(self._waiting)
        if self._is_drained and (weight := self._weight):
            index = max(self._waiting, key=lambda each: weight(self._unfinished[each]))
        self._waiting.remove(index)
        return index, self._unfinished[index]

    def put_back(self, index: int) -> None:
        """Let a task be taken again."""
        self._waiting.append(index)

    def finish(self, index: int) -> None:
        """Forget a task."""
        del self._unfinished[index]

    def is_finished(self) -> bool:
        """Whether every task of the source is."""
        return not (self._unfinished or self.draw())
