"""A worker's own end: taking jobs from Blender's pipe, and ending when that closes."""

import json
import os
import shutil
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import BinaryIO


def serve() -> None:
    """Do each job that standard input names, until that closes."""
    # On Windows, loading a library hangs while another thread reads the standard input itself.
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    folders: SimpleQueue[Path] = SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, folders), daemon=True).start()
    try:
        from .messages import JobWithdrawn
        from .session import Session
        from .tasks import run_task

        session = Session(is_worker=True)
        while True:
            if (folder := folders.get()).exists():
                with suppress(JobWithdrawn):
                    run_task(folder, session)
            if folders.empty():
                session.back_up()
    except BaseException as error:
        # Blender would go on after a script's error, and Python would wait for the pipe's reader.
        sys.excepthook(type(error), error, error.__traceback__)
        sys.stderr.flush()
        os._exit(1)


def _listen(pipe: BinaryIO, folders: SimpleQueue[Path]) -> None:
    given: list[Path] = []
    try:
        for line in pipe:
            given = [*filter(Path.exists, given), Path(json.loads(line))]
            folders.put(given[-1])
        for folder in given:  # Blender was killed, or it would have deleted these.
            shutil.rmtree(folder, ignore_errors=True)
    finally:
        os._exit(1)
