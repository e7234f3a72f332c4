"""Writing files so that a failure loses nothing."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import CitywrightError


def check_writable(path: Path) -> None:
    """Refuse a path where it is plain already that no file can go."""
    if os.path.isdir(path):
        raise CitywrightError(f"{path}: this is a folder; name a file to write")
    nearest = next(folder for folder in path.absolute().parents if os.path.exists(folder))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise CitywrightError(
            f"{path}: {nearest} is not a folder that you can write in; choose another"
        )


def scratch_prefix(process_id: int) -> str:
    """How a process's scratch folders are named, for whoever has to clear up after ending it."""
    return f".citywright-{process_id}-"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path of the same name in a scratch folder, to write in place of `path`.

    Only if the block succeeds does that file, with whatever was written beside it, move into place.
    """
    check_writable(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(
            dir=path.parent, prefix=scratch_prefix(os.getpid())
        ) as scratch:
            draft = Path(scratch).absolute() / path.name
            yield draft
            written = [file for file in draft.parent.rglob("*") if file.is_file()]
            # An index, then the named file, go last: neither points at files that are not there.
            for file in sorted(
                written, key=lambda file: (file == draft, file.suffix == ".json", file.name)
            ):
                target = path.parent / file.relative_to(draft.parent)
                target.parent.mkdir(parents=True, exist_ok=True)
                file.replace(target)
    except OSError as error:
        raise CitywrightError(
            f"{path}: cannot be written ({error.strerror or error}); choose another place"
        ) from error
