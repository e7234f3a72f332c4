"""A hash of all that a stage reads beside the city: its settings, and the files that they name."""

import hashlib
import os
import warnings
from collections.abc import Callable
from pathlib import Path

from ..city.settings import Settings, declarations
from ..errors import CitywrightError
from ..io.archive import digest
from ..io.download.replies import edition
from ..io.limits import MOST_BYTES
from ..io.rasters.listing import files_read_for
from ..io.recipes import named_downloads, named_files
from ..io.saved_city import stored_settings
from ..io.side_cars import COMPANIONS, paths_beside
from .stages import ALL_READS

_Stamp = tuple[int, int] | None


class StageInputs:
    """Files count by their content. One that cannot be read is the stage's to report, if it needs it."""

    def __init__(
        self, settings: Settings, settings_for: Callable[[str], Settings], most_depth: int
    ) -> None:
        """`settings_for` tells what a parent or a model town is made from."""
        self._settings_for = settings_for
        self._stamps: dict[Path, _Stamp] = {}
        with warnings.catch_warnings(action="ignore"):
            self.digest = digest(self._described(settings, most_depth))

    def are_untouched(self) -> bool:
        """Whether no file has been written since it was hashed."""
        return all(_stamp(path) == stamp for path, stamp in self._stamps.items())

    def _described(self, settings: Settings, depth: int) -> list[object]:
        described: list[object] = [settings, edition() if named_downloads(settings) else ""]
        for key, name in named_files(settings).items():
            path = Path(name)
            try:
                is_shapefile = path.suffix.lower() in COMPANIONS
                files = paths_beside(path) if is_shapefile else [path]
                described += [(each.name, self._content(each)) for each in files]
                # A raster's side-cars and a folder's tiles, which may be gigabytes, count by date.
                others = (each for each in files_read_for(name) if each not in files)
                described += [(str(it), self._stamps.setdefault(it, _stamp(it))) for it in others]
                if key.startswith("source."):
                    # A saved city's own files are looked for as it opens.
                    described.append(stored_settings(path))
                elif declarations()[key].shipped == "presets" and depth:
                    nested = self._settings_for(name).only(*ALL_READS)
                    described.append(self._described(nested, depth - 1))
            except (CitywrightError, OSError) as error:
                described.append(str(error))
        return described

    def _content(self, path: Path) -> object:
        stamp = self._stamps.setdefault(path, _stamp(path))
        if stamp is None or stamp[0] > MOST_BYTES:
            return stamp
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


def _stamp(path: Path) -> _Stamp:
    """A plain file's size, and when it was written."""
    if not os.path.isfile(path):
        return None
    status = path.stat()
    return status.st_size, status.st_mtime_ns
