"""The script that a local worker runs. After `--` come its pipe's handle and its `sys.path`.

One thread takes requests in and another sends answers out, so the work never waits for the parent.
"""

import _thread
import importlib
import importlib.util
import os
import signal
import sys
import time
from contextlib import suppress
from multiprocessing import connection
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any

TIDYING_SECONDS = 2
SWITCH_SECONDS = 0.001
"""How long the work may keep those two threads waiting, and with them the parent."""


def main() -> None:
    """Answer requests until the parent closes the pipe, or dies."""
    handle, *sys.path = sys.argv[sys.argv.index("--") + 1 :]
    pipe = getattr(connection, "PipeConnection", connection.Connection)(int(handle))
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    sys.setswitchinterval(SWITCH_SECONDS)
    requests, answers = SimpleQueue[bytes | None](), SimpleQueue[bytes]()
    Thread(target=_receive, args=(pipe, requests), daemon=True).start()
    Thread(target=_send, args=(pipe, answers), daemon=True).start()
    _load_package()
    importlib.import_module("citywright.core.build.workers.tuning").tune_memory()
    answer = importlib.import_module("citywright.core.build.workers.calls").answer
    with suppress(SystemExit):
        for request in iter(requests.get, None):
            answers.put(answer(request))
    os._exit(1)


def _load_package() -> None:
    # From where it lies: no other Python can import an extension, and another copy may be installed.
    spec = importlib.util.spec_from_file_location(
        "citywright", Path(__file__).parents[3] / "__init__.py"
    )
    assert spec is not None
    assert spec.loader is not None
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])


def _receive(pipe: Any, requests: SimpleQueue[bytes | None]) -> None:
    with suppress(EOFError, OSError):
        while True:
            requests.put(pipe.recv_bytes())
    # A task that is under way gets a moment to clear its scratch files away.
    _thread.interrupt_main(signal.SIGTERM)
    requests.put(None)
    time.sleep(TIDYING_SECONDS)
    os._exit(1)


def _send(pipe: Any, answers: SimpleQueue[bytes]) -> None:
    with suppress(OSError):
        while True:
            pipe.send_bytes(answers.get())


if __name__ == "__main__":
    main()
