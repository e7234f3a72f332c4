"""Exporting a city region by region, in any format: no more than a region's meshes are held at a time."""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from ..city.city import City
from ..city.settings import Settings
from ..city.settings.export import ExportSettings
from ..features.materials.catalogue import Material, variant_of
from ..io.archive import digest
from ..io.checkpoints import Checkpoints
from ..io.files import replacing
from .assemble import TileBuild
from .cache import code_version
from .export_files import TileEntry, model_files, tile_entries, tile_index
from .gameplay import gameplay_data
from .model import Model
from .targets import TARGETS, FileAxes

Content = TypeVar("Content")


class ModelFormat(Protocol[Content]):
    """A kind of model file."""

    encode: Callable[[Model], Content]
    """The heavy part. It runs in a worker, so it must be picklable."""
    version: str
    """Stands for all that the files depend on, besides the settings and the meshes."""

    def write(self, contents: Iterable[tuple[str, Content]], path: Path) -> None:
        """Write the named files beside `path`. A name that comes again adds to its file."""


@dataclass(frozen=True)
class _RegionEncoder(Generic[Content]):
    """What a worker does with a region: each file's content, and the entries for the index."""

    encode: Callable[[Model], Content]
    export: ExportSettings
    name: str
    axes: FileAxes

    def __call__(self, region: Model) -> tuple[list[tuple[str, Content]], list[TileEntry]]:
        files = model_files(region, self.export, self.name)
        entries = tile_entries(files, self.axes) if self.export.split else []
        return [(name, self.encode(model)) for name, model in files.items()], entries


def export_city(
    city: City, settings: Settings, build: TileBuild, kind: ModelFormat[Any], path: Path
) -> list[Path]:
    """Write a model with all that belongs beside it, whole or not at all, and return what was written.

    A split export that was stopped goes on from the last region that it finished.
    """
    export = settings.export
    axes = TARGETS[export.target].axes_of(path.suffix.lower())
    encoder = _RegionEncoder(kind.encode, export, path.name, axes)
    looks = export, [variant_of(material, settings) for material in Material], city.provenance
    checkpoints = Checkpoints(path, digest([code_version(), kind.version, path.name, looks]))
    credit = {"credit": city.provenance.credit} if city.provenance.credits else {}
    with replacing(path) as draft:
        if export.split:
            entries = _write_tiles(build, kind, encoder, checkpoints, draft)
            index = tile_index(city, entries, build.tile_size, build.levels, axes)
            _write_beside(draft, "tiles", index | credit)
        else:
            regions = (region for _, region in build.map(encoder) if region)
            kind.write((file for files, _ in regions for file in files), draft)
        if (gameplay := build.gameplay()) is not None:
            _write_beside(draft, "gameplay", gameplay_data(city, gameplay, axes) | credit)
        written = [path.with_name(each.name) for each in sorted(draft.parent.iterdir())]
    checkpoints.clear()
    return written


def _write_tiles(
    build: TileBuild,
    kind: ModelFormat[Content],
    encoder: _RegionEncoder[Content],
    checkpoints: Checkpoints,
    draft: Path,
) -> list[TileEntry]:
    keys = []
    for key, region in build.map(encoder, checkpoints.finished):
        keys.append(key)
        if region is not None:
            files, entries = region
            for file in files:
                kind.write([file], draft)
            checkpoints.keep(key, draft.parent, [asdict(each) for each in entries])
    checkpoints.gather(keys, draft.parent)
    return [TileEntry(**entry) for key in keys for entry in checkpoints.notes(key)]


def _write_beside(path: Path, subject: str, content: dict[str, Any]) -> None:
    # Named with the ending, as one city's .glb and .fbx can differ in their coordinates.
    path.with_name(f"{path.name}.{subject}.json").write_text(
        json.dumps(content, separators=(",", ":")), encoding="utf-8"
    )
