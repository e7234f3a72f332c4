"""Writing a finished city to the files that the user names, each by its ending."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from .core.build.hand_work import HandWork
from .core.build.workers.executors import Executor, InProcess
from .core.city.city import City
from .core.city.regions import with_region
from .core.city.settings import Settings
from .core.errors import CitywrightError, warn
from .core.io.endings import (
    EXPORT_ENDINGS,
    GLTF_ENDINGS,
    MODEL_ENDINGS,
    OUTPUT_ENDINGS,
    TILESET,
    output_ending,
)
from .core.io.files import check_writable, replacing
from .core.io.graphml import write_graphml
from .core.io.height_map import write_height_map
from .core.io.quiet import quiet
from .core.io.recipes import named_files
from .core.io.saved_city import portable, stored_settings, write_city
from .core.progress import Progress

BLENDER_NEEDS = (
    "it needs Python 3.11 or 3.13, and on Debian or Ubuntu: apt-get install libx11-6 libxrender1 "
    "libxfixes3 libxi6 libxext6 libxkbcommon0 libsm6 libice6 libgl1"
)
_DATA_WRITERS: dict[str, Callable[[City, Settings, Path, Progress], None]] = {
    ".geojson": lambda city, settings, path, progress: write_city(city, path),
    ".tif": lambda city, settings, path, progress: write_height_map(city, settings, path),
    ".graphml": lambda city, settings, path, progress: write_graphml(city, path),
    ".fractal": lambda city, settings, path, progress: _write_code(city, settings, path, progress),
    ".rules": lambda city, settings, path, progress: _write_rules(city, path),
}


def needs_blender(path: Path) -> bool:
    """Whether a file is a model or a render."""
    return output_ending(path) in MODEL_ENDINGS


def check_outputs(paths: Sequence[Path]) -> None:
    """Refuse a file that cannot be written, before any long work is done."""
    for path in paths:
        if output_ending(path) not in OUTPUT_ENDINGS:
            raise CitywrightError(
                f"{path}: cannot write this kind of file; end its name in one of {' '.join(OUTPUT_ENDINGS)}"
            )
        check_writable(path)


def check_inputs_are_spared(paths: Sequence[Path], settings: Settings) -> None:
    """Refuse to write over a file that the city is made from. A saved city may replace itself."""
    for key, file in named_files(settings).items():
        for path in paths:
            if (
                os.path.exists(file)
                and path.exists()
                and path.samefile(file)
                and not stored_settings(path)
            ):
                raise CitywrightError(
                    f"{path}: this is the city's {key}, which would be lost; choose another name"
                )


def write_outputs(
    city: City,
    settings: Settings,
    paths: Sequence[Path],
    progress: Progress,
    materials: Mapping[str, str] | None = None,
    executor: Executor | None = None,
    work: HandWork | None = None,
    reports: dict[Path, list[str]] | None = None,
) -> list[Path]:
    """Write each file whole or not at all, and return all that were written, companions too.

    A model or a render takes over this process's Blender, except for glTF with no library.
    `materials` is as for `ModelWriter`, and an export's tiles are made by the `executor`.
    Every model and render has the artist's hand `work` in it. The lines of each export's report
    are put in `reports`.
    """
    check_outputs(paths)
    check_inputs_are_spared(paths, settings)
    written: list[Path] = []
    for path in (path for path in paths if not needs_blender(path)):
        progress(f"Writing {path.name}", 0.0)
        stored = (
            portable(city, path.absolute().parent) if output_ending(path) == ".geojson" else city
        )
        with replacing(path) as draft:
            _DATA_WRITERS[output_ending(path)](stored, settings, draft, progress)
        written.append(path)
    exports = [path for path in paths if output_ending(path) in EXPORT_ENDINGS]
    if settings.traffic.animate and exports and len(exports) == sum(map(needs_blender, paths)):
        warn("traffic.animate: an export has no moving traffic; write a .blend for that")
    tilesets = [path for path in exports if output_ending(path) == TILESET]
    for files, wanted in (
        ([path for path in exports if path not in tilesets], settings),
        (tilesets, settings.updated({"export.target": "web", "export.split": True})),
    ):
        if files:
            made = _write_exports(city, wanted, files, progress, materials or {}, executor, work)
            for path, (companions, report) in zip(files, made, strict=True):
                written += companions
                if reports is not None:
                    reports[path] = report
    if scenes := [path for path in paths if needs_blender(path) and path not in exports]:
        import_blender()
        from .scene.model_writer import ModelWriter

        writer = ModelWriter(city, settings, progress, materials or {}, executor, work)
        for path in scenes:
            with replacing(path) as draft:
                writer.write(draft, path.absolute().parent)
                written += [path.with_name(each.name) for each in sorted(draft.parent.iterdir())]
    return written


def _write_exports(
    city: City,
    settings: Settings,
    paths: Sequence[Path],
    progress: Progress,
    materials: Mapping[str, str],
    executor: Executor | None,
    work: HandWork | None,
) -> list[tuple[list[Path], list[str]]]:
    from .core.build.assemble import TileBuild
    from .core.build.export import ModelFormat, export_city
    from .core.build.gltf_export import GltfFormat, OwnAssets
    from .core.build.merging import Merging
    from .core.build.model import Model
    from .core.build.targets import instancing_of, with_streamed_levels
    from .core.build.tiles import TileGrid
    from .core.features.surface.detail import CLOSE

    settings = with_streamed_levels(settings, city)
    has_gltf = any(output_ending(path) in GLTF_ENDINGS for path in paths)
    stand_ins, own = None, OwnAssets()
    if settings.library.file or not all(output_ending(path) in GLTF_ENDINGS for path in paths):
        import_blender()
        from .scene.formats import BlenderFormat, blender_writing, start_afresh
        from .scene.hand_work import props_in_library
        from .scene.own_assets import export_own_assets

        with blender_writing(paths[0]):
            overrides = start_afresh(settings.library, materials)
            if overrides.props:
                work, materials = props_in_library(overrides, materials)
                overrides = start_afresh(settings.library, materials)
            stand_ins = overrides.sizes()
            own = export_own_assets(overrides) if has_gltf else own
    settings = with_region(settings, city)
    build = TileBuild(city, settings, progress, executor or InProcess(), stand_ins)
    if settings.model.detail == "auto" and CLOSE not in build.details:
        settings = settings.updated({"model.detail": "middle"})  # For its smaller pictures.
    bare = Model(build.levels, build.tile_size, prototypes=build.prototypes)
    merging = Merging(work, TileGrid.of(city, settings), settings.export, bare) if work else None
    written = []
    for path in paths:
        progress(f"Writing {path.name}", 0.0)
        instancing = instancing_of(settings, city, output_ending(path))
        kind: ModelFormat[Any] = (
            GltfFormat(city, settings, (merging or build).prototypes, own, build.details)
            if output_ending(path) in GLTF_ENDINGS
            else BlenderFormat(settings, materials, city.provenance.credit, instancing)
        )
        written.append(export_city(city, settings, build, kind, path, merging))
    return written


def import_blender() -> None:
    """Load bpy, or say what the machine lacks for it."""
    try:
        with quiet():
            import bpy  # noqa: F401
    except ImportError as error:
        raise CitywrightError(
            f"Blender's Python module does not load ({error}); {BLENDER_NEEDS}"
        ) from None


def _write_rules(city: City, path: Path) -> None:
    from .core.generate.lsystem.grow_streets import rules_as_grown

    path.write_bytes(rules_as_grown(city).encode())


def _write_code(city: City, settings: Settings, path: Path, progress: Progress) -> None:
    from .core.generate.fractal.breed_city import write_code

    write_code(city, settings, path, progress)
