"""Exporting a city region by region, in any format: no more than a region's meshes are held at a time."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from ..city.city import City
from ..city.settings import Settings
from ..city.settings.export import ExportSettings
from ..io.archive import digest
from ..io.checkpoints import Checkpoints
from ..io.endings import TILESET, output_ending
from ..io.files import replacing
from .assemble import TileBuild
from .cache import code_version
from .export_files import TileEntry, levels_header, model_files, tile_entries, tile_index
from .export_report import ExportTally, report_lines
from .gameplay import gameplay_data
from .merging import Merging, Withholding
from .model import Model
from .painters import all_looks
from .targets import TARGETS, FileAxes
from .tileset import CONTENT_NAME, tileset, with_errors

Content = TypeVar("Content")


class ModelFormat(Protocol[Content]):
    """A kind of model file."""

    encode: Callable[[Model], Content]
    """The heavy part. It runs in a worker, so it must be picklable."""
    version: str
    """Stands for all that the files depend on, besides the settings and the meshes."""

    def write(self, contents: Iterable[tuple[str, Content]], path: Path) -> ExportTally:
        """Write the named files beside `path`, and count them. A name that comes again adds to its file."""


@dataclass(frozen=True)
class _Encoded(Generic[Content]):
    """Each file's content, the entries for the index, and the tiles that await the artist's hand work."""

    files: list[tuple[str, Content]]
    entries: list[TileEntry]
    withheld: Model | None = None


@dataclass(frozen=True)
class _RegionEncoder(Generic[Content]):
    """What a worker does with a region."""

    encode: Callable[[Model], Content]
    export: ExportSettings
    name: str
    axes: FileAxes
    withholding: Withholding | None
    measures_errors: bool

    def __call__(self, region: Model) -> _Encoded[Content]:
        ready, withheld = self.withholding(region) if self.withholding else (region, None)
        return replace(self.encoded(ready), withheld=withheld)

    def encoded(self, model: Model) -> _Encoded[Content]:
        files = model_files(model, self.export, self.name)
        entries = tile_entries(files, self.axes) if self.export.split else []
        if self.measures_errors:
            entries = [with_errors(each, model) for each in entries]
        return _Encoded([(name, self.encode(each)) for name, each in files.items()], entries)


def export_city(
    city: City,
    settings: Settings,
    build: TileBuild,
    kind: ModelFormat[Any],
    path: Path,
    merging: Merging | None = None,
) -> tuple[list[Path], list[str]]:
    """Write a model with all that belongs beside it, whole or not at all. Gives that, and its report.

    A split export that was stopped goes on from the last region that it finished.
    """
    export = settings.export
    is_tileset = output_ending(path) == TILESET
    name = CONTENT_NAME if is_tileset else path.name
    axes = TARGETS[export.target].axes_of(Path(name).suffix.lower())
    encoder = _RegionEncoder(
        kind.encode, export, name, axes, merging.withholding if merging else None, is_tileset
    )
    looks = export, all_looks(settings), city.provenance
    version = kind.version, merging.version if merging else ""
    checkpoints = Checkpoints(path, digest([code_version(), version, path.name, looks]))
    credit = {"credit": city.provenance.credit} if city.provenance.credits else {}
    with replacing(path) as draft:
        header = levels_header(city, build.switch_distances, axes) | credit
        if export.split:
            regions = _encoded(build, encoder, merging, checkpoints.finished)
            entries, tally = _write_tiles(regions, kind, checkpoints, draft.with_name(name))
            if is_tileset:
                _write_json(draft, tileset(city, entries, draft.parent))
            else:
                _write_beside(draft, "tiles", tile_index(header, entries, build.tile_size, axes))
        else:
            regions = _encoded(build, encoder, merging)
            files = (file for _, region in regions if region for file in region.files)
            tally = kind.write(files, draft)
            if build.levels > 1:
                _write_beside(draft, "levels", header)
        if (gameplay := build.gameplay()) is not None:
            _write_beside(draft, "gameplay", gameplay_data(city, gameplay, axes) | credit)
        written = [path.with_name(each.name) for each in sorted(draft.parent.iterdir())]
    checkpoints.clear()
    return written, report_lines(tally, build.levels, written)


def _encoded(
    build: TileBuild,
    encoder: _RegionEncoder[Content],
    merging: Merging | None,
    finished: Collection[str] = (),
) -> Iterator[tuple[str, _Encoded[Content] | None]]:
    """As `TileBuild.map` gives the regions, and last the tiles with the hand work."""
    withheld = []
    for key, region in build.map(encoder, finished):
        if region is not None and region.withheld is not None:
            withheld.append(region.withheld)
            # Under another key, so that an export which goes on makes these tiles again.
            yield f"{key} in part", region
        else:
            yield key, region
    if merging is not None:
        yield "hand work", encoder.encoded(merging.merged(withheld))


def _write_tiles(
    regions: Iterable[tuple[str, _Encoded[Content] | None]],
    kind: ModelFormat[Content],
    checkpoints: Checkpoints,
    draft: Path,
) -> tuple[list[TileEntry], ExportTally]:
    keys = []
    for key, region in regions:
        keys.append(key)
        if region is not None:
            tally = ExportTally()
            for file in region.files:
                tally.add(kind.write([file], draft))
            notes = {"entries": [asdict(each) for each in region.entries], "tally": asdict(tally)}
            checkpoints.keep(key, draft.parent, notes)
    checkpoints.gather(keys, draft.parent)
    entries, tally = [], ExportTally()
    for notes in map(checkpoints.notes, keys):
        entries += [TileEntry(**entry) for entry in notes["entries"]]
        tally.add(ExportTally(**notes["tally"]))
    return entries, tally


def _write_beside(path: Path, subject: str, content: dict[str, Any]) -> None:
    # Named with the ending, as one city's .glb and .fbx can differ in their coordinates.
    _write_json(path.with_name(f"{path.name}.{subject}.json"), content)


def _write_json(path: Path, content: dict[str, Any]) -> None:
    path.write_text(json.dumps(content, separators=(",", ":")), encoding="utf-8")
