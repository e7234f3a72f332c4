"""Reading layers through GDAL, such that a file cannot send it anywhere else.

GDAL picks a driver by a file's name and content, and some drivers fetch addresses or open the files
that they are told of. So GDAL never sees a user's name for a file, only a plain one in a scratch
folder, and while it reads, every driver but the one that we chose is taken out of it.
"""

import os
import re
import shutil
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import CitywrightError
from ...geometry.arrays import Geometries, Objects
from ...geometry.shapes import Bounds
from ..coordinates import import_with_own_libraries
from ..features import MapFile
from ..limits import MOST_FEATURES, check_features, check_layers
from ..map_request import MapRequest
from .rows import layer_of_rows, shapes_from_wkb

_SETTINGS = {
    "LIBKML_EXTERNAL_STYLE": "NO",
    "LIBKML_RESOLVE_STYLE": "NO",
    "LIBKML_READ_GROUND_OVERLAY": "NO",
    "OGR_SQLITE_LOAD_EXTENSIONS": "",
    "OGR_SQLITE_ALLOW_EXTERNAL_ACCESS": "NO",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
}
"""What a user's environment may have allowed."""
_SAMPLE = 50
"""Features by which a layer's coordinates are judged before it is cropped."""


@dataclass(frozen=True)
class GdalFormat:
    """How one format is opened."""

    name: str
    driver: str
    ending: str
    settings: Mapping[str, str] = field(default_factory=dict)
    open_options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class GdalRows:
    """A layer as GDAL gives it."""

    name: str
    shapes: Geometries
    """With Z."""
    columns: dict[str, list[Any]]
    crs: str
    total: int
    bounds: Bounds | None


class GdalFile:
    """An open file, whose layers are read within a request's crop and limits."""

    def __init__(self, path: Path, file: Path, options: Mapping[str, str]) -> None:
        self._path, self._file, self._options = path, str(file), options
        self._pyogrio = _pyogrio()

    def layer_names(self) -> list[str]:
        """Those that have shapes, in the file's order."""
        names = [str(name) for name, kind in self._pyogrio.list_layers(self._file) if kind]
        check_layers(self._path, len(names))
        return names

    def layers(self, request: MapRequest, names: Sequence[str]) -> list[MapFile]:
        """The layers of those names. One that is not wanted comes empty."""
        return [
            self.as_layer(self.rows(request, name))
            if request.wants(name, names)
            else MapFile.unread(self._path, name)
            for name in names
        ]

    def as_layer(self, rows: GdalRows) -> MapFile:
        """Rows as flat shapes with tags."""
        return layer_of_rows(
            self._path,
            rows.shapes,
            rows.columns,
            crs=rows.crs,
            name=rows.name,
            total=rows.total,
            bounds=rows.bounds,
        )

    def rows(self, request: MapRequest, layer: str | int = 0, crs: str = "") -> GdalRows:
        """One layer. `crs` is for a format that keeps it apart."""
        info = self._pyogrio.read_info(self._file, layer=layer, **self._options)
        crs, total, box = crs or _named(info["crs"]), int(info["features"]), None
        if request.crop.strip():
            some = self._read(layer, columns=[], max_features=_SAMPLE)[2]
            box = request.box_for(self._path, crs, shapes_from_wkb(some))
        room = MOST_FEATURES - request.kept
        if not request.sample and total > room:
            check_features(self._path, request.kept + (self._count(layer, box) if box else total))
        most = request.sample or (None if 0 <= total <= room else room + 1)
        meta, ids, binaries, values = self._read(
            layer, bbox=box, max_features=most, return_fids=True
        )
        request.count(self._path, len(ids))
        columns = dict(zip(map(str, meta["fields"]), map(_as_python, values), strict=True))
        if info.get("fid_column"):
            columns[info["fid_column"]] = ids.tolist()
        bounds = info.get("total_bounds")
        shapes = shapes_from_wkb(binaries)
        return GdalRows(info["layer_name"], shapes, columns, crs, max(total, len(ids)), bounds)

    def _count(self, layer: str | int, box: Bounds) -> int:
        """Features in the box, up to one past the limit, without holding them."""
        beyond = self._read(
            layer, bbox=box, columns=[], skip_features=MOST_FEATURES, max_features=1
        )
        return MOST_FEATURES + 1 if len(beyond[2]) else 0

    def _read(self, layer: str | int, **choices: Any) -> Any:
        return self._pyogrio.raw.read(
            self._file, layer=layer, datetime_as_string=True, **choices, **self._options
        )


@contextmanager
def opened(path: Path, file: Path, kind: GdalFormat) -> Iterator[GdalFile]:
    """A file that we named, open to one driver. `path` is the user's, for messages."""
    pyogrio = _pyogrio()
    faults = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError)
    try:
        with _only_driver(pyogrio, kind), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pyogrio")
            warnings.simplefilter("ignore", RuntimeWarning)
            yield GdalFile(path, file, kind.open_options)
    except (*faults, ValueError, IndexError, OverflowError, NotImplementedError) as error:
        cause = re.split(r";? It might help|\n", str(error).replace(str(file), path.name))[0]
        raise CitywrightError(
            f"{path}: is a damaged {kind.name} ({cause[:160].rstrip('. ')}); export it again"
        ) from None


def plainly_named(file: Path, place: Path) -> Path:
    """Make a file appear at a place of our own, without copying it if the system allows."""
    for link in (os.symlink, os.link):
        with suppress(OSError):
            link(os.path.realpath(file), place)
            if place.exists():  # Wine reports a symbolic link that it has not made.
                return place
    shutil.copyfile(file, place)
    return place


@contextmanager
def _only_driver(pyogrio: Any, kind: GdalFormat) -> Iterator[None]:
    """Other code in the process finds GDAL as it left it."""
    settings = {**_SETTINGS, **kind.settings}
    before = {key: pyogrio.get_gdal_config_option(key) for key in (*settings, "GDAL_SKIP")}
    drivers = list(pyogrio.list_drivers())

    def register(skipped: Sequence[str]) -> None:
        # The last comma has GDAL split at commas, and not at the spaces within names.
        listed = ",".join([*skipped, *re.findall(r"[^,]+", str(before["GDAL_SKIP"] or ""))])
        pyogrio.set_gdal_config_options({"GDAL_SKIP": f"{listed},"})
        pyogrio.core._register_drivers()

    try:
        pyogrio.set_gdal_config_options(settings)
        register([name for name in drivers if name != kind.driver])
        if list(pyogrio.list_drivers()) != [kind.driver]:
            raise CitywrightError(
                f"This GDAL cannot read a {kind.name} by its {kind.driver} driver alone; "
                "install pyogrio from its wheel, and unset GDAL_SKIP"
            )
        yield
    finally:
        register(drivers)  # So that they come back in their old order.
        pyogrio.set_gdal_config_options(before)
        pyogrio.core._register_drivers()


def _pyogrio() -> Any:
    import_with_own_libraries("pyproj")  # pyogrio would import it, bound to the wrong PROJ.
    return import_module("pyogrio")


def _named(crs: str | None) -> str:
    return "" if not crs or "undefined" in crs.lower()[:40] else crs


def _as_python(values: Objects) -> list[Any]:
    """A column's values. Whole numbers and truths come as floats wherever some are missing."""
    if values.dtype == np.float32:
        values = values.astype(str).astype(float)  # 6.1, and not 6.099999904.
    if values.dtype.kind == "f":
        return [int(value) if value.is_integer() else value for value in values.tolist()]
    if values.dtype == object:
        return [value.tolist() if isinstance(value, np.ndarray) else value for value in values]
    return list(values.tolist())
