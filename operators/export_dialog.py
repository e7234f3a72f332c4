"""What the Export dialog offers, and says afterwards."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..core.io.endings import EXPORT_ENDINGS, TILESET


@dataclass
class LastExport:
    """Where the artist last sent a city. It is not saved, as no .blend names a file to write."""

    city: str = ""
    path: Path | None = None

    def next_path(self, city: str, name: str) -> str:
        """The same file for the same city; for another, its own name in the same folder."""
        if self.path is None:
            return name
        return str(self.path if city == self.city else self.path.with_name(name))


def options_for(ending: str) -> tuple[str, ...]:
    """The export settings to show for a kind of file: the chief ones, if they have an effect on it."""
    if ending == TILESET:
        return "tile_size", "levels"
    return ("target", "tile_size", "levels", "split") if ending in EXPORT_ENDINGS else ()


def what_was_written(chosen: Path, files: Sequence[str]) -> str:
    """By the name that was chosen, or for a split model, which has no such file, by its first."""
    names = [Path(each).name for each in files]
    name = chosen.name if chosen.name in names else names[0]
    return f"Wrote {name}" + (" and files beside it" if len(names) > 1 else "")
