"""Writing files so that a failure loses nothing."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import CitywrightError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path of the same name in a scratch folder, to write in place of `path`.

    Only if the block succeeds does that file, with whatever was written beside it, move into place.
    """
    if path.is_dir():
        raise CitywrightError(f"{path}: this is a folder; name a file to write")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".citywright-") as scratch:
            draft = Path(scratch).absolute() / path.name
            yield draft
            written = [file for file in draft.parent.rglob("*") if file.is_file()]
            # The named file goes last, so that it never points at companions that are not there.
            for file in sorted(written, key=lambda file: file == draft):
                target = path.parent / file.relative_to(draft.parent)
                target.parent.mkdir(parents=True, exist_ok=True)
                file.replace(target)
    except OSError as error:
        raise CitywrightError(
            f"{path}: cannot be written ({error.strerror or error}); choose another place"
        ) from error
