"""A task and its outcome as they travel between processes, with the warnings given on the way.

They are pickles, which pass only between the user's own processes and are never stored.
"""

import io
import pickle
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from ...errors import CitywrightError, CitywrightWarning, warn

Task = TypeVar("Task")
Result = TypeVar("Result")

PACKAGE = __name__.removesuffix(".core.build.workers.calls")
"""Inside Blender it is bl_ext.<repository>.citywright, and on a worker always citywright."""
_heard = threading.local()
"""A cluster's worker runs several tasks at once, each with its own warnings."""


@dataclass(frozen=True)
class Failure:
    """Why a task has no result, in one line."""

    reason: str


def attempt(work: Callable[[Task], Result], task: Task) -> Result | Failure:
    """The result, or what went wrong."""
    try:
        return work(task)
    except CitywrightError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(one_line(error))


def request(work: Callable[[Task], Any], task: Task) -> bytes:
    """What a worker is sent."""
    return _dumps((work, task))


def answer(sent: bytes) -> bytes:
    """What a worker sends back. This takes over the showing of the process's warnings."""
    _heard.messages = messages = list[str]()
    warnings.simplefilter("always", CitywrightWarning)
    warnings.showwarning = _hear
    reply = attempt(lambda call: _dumps((attempt(*_loads(call)), messages)), sent)
    return _dumps((reply, messages)) if isinstance(reply, Failure) else reply


def outcome_of(reply: bytes) -> Any:
    """The result or the `Failure` in an answer, whose warnings are given here."""
    outcome, messages = _loads(reply)
    for message in messages:
        warn(message)
    return outcome


def one_line(error: BaseException) -> str:
    """An error's kind and its message."""
    return " ".join(f"{type(error).__name__}: {error}".split())


def _hear(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
    if issubclass(category, CitywrightWarning) and hasattr(_heard, "messages"):
        _heard.messages.append(str(message))


def _dumps(content: object) -> bytes:
    stream = io.BytesIO()
    stream.write(f"{PACKAGE}\n".encode())
    pickle.dump(content, stream, protocol=5)
    return stream.getvalue()


def _loads(message: bytes) -> Any:
    return _Renaming(io.BytesIO(message)).load()


class _Renaming(pickle.Unpickler):
    """Finds the sender's classes and functions under the name that the package has here."""

    def __init__(self, stream: io.BytesIO) -> None:
        self._theirs = stream.readline().decode().rstrip()
        super().__init__(stream)

    def find_class(self, module: str, name: str) -> Any:
        if f"{module}.".startswith(f"{self._theirs}."):
            module = PACKAGE + module.removeprefix(self._theirs)
        return super().find_class(module, name)
