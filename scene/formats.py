"""FBX, OBJ and USD, which Blender writes. This clears its data, so it runs only in a process of our own."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import bpy

from ..core.build.assemble import without_unused_prototypes
from ..core.build.export_files import texture_folder
from ..core.build.export_report import ExportTally
from ..core.build.instancing import with_parts_merged
from ..core.build.model import Model
from ..core.build.stock_materials import KnownTints
from ..core.city.settings import Settings
from ..core.city.settings.library import LibrarySettings
from ..core.errors import CitywrightError
from ..core.io.quiet import quiet
from .engine_scene import export_model
from .overrides import Overrides, load_library


class BlenderFormat:
    """Writes one city's files through Blender's exporters, each from a scene of its own."""

    def __init__(
        self, settings: Settings, materials: Mapping[str, str], credit: str, instancing: str
    ) -> None:
        """`materials` names, for one of ours, the material in the settings' library that replaces it."""
        self._settings, self._materials, self._credit = settings, materials, credit
        self.encode: Callable[[Model], Model] = with_parts_merged
        self._known, self._instancing = KnownTints(), instancing
        with quiet():
            self.version = f"{_version_of(settings.library, materials)} {instancing}"

    def write(self, contents: Iterable[tuple[str, Model]], path: Path) -> ExportTally:
        """Gather the parts of each named file, and write it beside `path`."""
        files: dict[str, Model] = {}
        for name, part in contents:
            whole = files.setdefault(name, replace(part, pieces=[], scatters=[], colliders=[]))
            whole.pieces.extend(part.pieces)
            whole.scatters.extend(part.scatters)
            whole.colliders.extend(part.colliders)
        tally = ExportTally()
        for name, whole in files.items():
            with blender_writing(path):
                written = export_model(
                    without_unused_prototypes(whole),
                    start_afresh(self._settings.library, self._materials),
                    self._settings,
                    self._known,
                    path.with_name(name),
                    texture_folder(path),
                    self._credit,
                    self._instancing,
                )
            tally.add(written)
        return tally


def start_afresh(library: LibrarySettings, materials: Mapping[str, str]) -> Overrides:
    """Empty Blender of all but the user's own assets."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return load_library(library, materials)


@contextmanager
def blender_writing(path: Path) -> Iterator[None]:
    """Keep Blender quiet, and turn a failure of its own into one line about the file."""
    try:
        with quiet():
            yield
    except RuntimeError as error:
        cause = next((line for line in reversed(str(error).splitlines()) if "Error" in line), error)
        raise CitywrightError(f"{path.name}: Blender could not write it ({cause})") from error


def _version_of(library: LibrarySettings, materials: Mapping[str, str]) -> str:
    """A hash of Blender's version, and of the library with the files that it links to."""
    hashed = hashlib.sha256(repr((bpy.app.version, library, sorted(materials.items()))).encode())
    if library.file:
        start_afresh(library, materials)
        for file in map(Path, [library.file, *sorted(bpy.utils.blend_paths(absolute=True))]):
            if file.is_file():
                hashed.update(file.read_bytes())
    return hashed.hexdigest()
