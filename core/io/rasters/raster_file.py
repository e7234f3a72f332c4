"""An open raster: its place, and any part of it as one band of values."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import CitywrightError, warn
from ...geometry.arrays import Floats
from ..coordinates import check_names_no_file, system_title
from ..limits import MOST_PIXELS
from ..values import FOOT
from .encodings import Colours
from .gdal import opened
from .listing import RasterEntry
from .placement import Placement, Window
from .side_cars import SideCars, read_side_cars
from .systems import metres_in, system_of
from .tiff_text import text_of_geo_keys

_USUAL_VOIDS = (-9999, -32767, -32768, -99999, -999999)
"""What surveys write for no data, even where they do not say so."""
_BRIGHTNESS = np.array([0.299, 0.587, 0.114], np.float32)
_MOST_PIXELS_THINNED = 20 * MOST_PIXELS
"""That are unpacked to keep a few: about a minute's work."""


@dataclass(frozen=True, eq=False)
class Band:
    """A part of a raster."""

    values: Floats
    """Rows by columns of float32, with NaN for no data. Measurements are in metres."""
    colours: Colours | None = None
    """Red, green and blue, where it has them. `values` is then their brightness."""


class RasterFile:
    """Only its header is read until a part is asked for."""

    def __init__(self, entry: RasterEntry, dataset: Any, beside: SideCars, unit: str) -> None:
        self.path, self._dataset = entry.path, dataset
        self.shape: tuple[int, int] = dataset.shape
        self.pixel_type: str = dataset.dtypes[0]
        self._mask = beside.mask
        # Beside a GeoTIFF, a .prj is as likely to be a Shapefile's of the same name.
        is_overruled = any(name.endswith(".xml") for name in entry.side_cars) or not dataset.crs
        self._system = system_of(self.path, dataset.crs, beside.crs if is_overruled else "")
        self.placement = self._placed(beside.transform)
        self.no_data: float | None = dataset.nodata if beside.no_data is None else beside.no_data
        self._scale: float = beside.scale or dataset.scales[0] or 1.0
        self._offset: float = beside.offset or dataset.offsets[0]
        stated = (beside.unit, dataset.units[0] or "", self._system.height_unit)
        self._unit = next(filter(None, map(metres_in, stated)), None)
        self._unit_if_unstated = metres_in(unit)
        self._bands = {each.name: band for band, each in enumerate(dataset.colorinterp, start=1)}

    @property
    def white(self) -> float | None:
        """The value of white, if the values may be tones and not measurements."""
        if self._unit or (self._scale, self._offset) != (1, 0):
            return None
        return (
            255.0 if self.has_colours else {"uint8": 255.0, "uint16": 65535.0}.get(self.pixel_type)
        )

    @property
    def has_colours(self) -> bool:
        """Whether it has a palette, or bands for red, green and blue."""
        is_picture = self.pixel_type in ("uint8", "uint16")
        has_three = "blue" in self._bands or (
            self.pixel_type == "uint8" and self._dataset.count > 2
        )
        return is_picture and (has_three or "palette" in self._bands)

    @property
    def is_plain_picture(self) -> bool:
        """Whether it is tones and nothing more, which a library for pictures reads better."""
        is_plain = self.placement is None and self.no_data is None and self.white is not None
        return is_plain and self.pixel_type == "uint8"

    @property
    def is_lossy(self) -> bool:
        """Whether its packing has blurred its edges."""
        packing = self._dataset.tags(ns="IMAGE_STRUCTURE").get("COMPRESSION", self._dataset.driver)
        return "JPEG" in packing or "WEBP" in packing

    def description(self) -> list[str]:
        """Its size, values and place, in words."""
        (rows, columns), kind = self.shape, "colours" if self.has_colours else self.pixel_type
        lines = [f"{self.path.name}: a raster of {columns:,} by {rows:,} pixels of {kind}"]
        if self.placement is None:
            return [*lines, "  It has no place on Earth"]
        system = system_title(self.placement.crs)
        corners = self.placement.corners(self.shape)
        box = ", ".join(f"{edge:.9g}" for edge in (*corners.min(axis=0), *corners.max(axis=0)))
        return [*lines, f"  Coordinate system: {system or 'none'}", f"  Extent: {box}"]

    def read(self, window: Window, step: int = 1) -> Band:
        """A part of it, thinned to about every `step`th row and column."""
        rows, columns = (part.stop - part.start for part in window)
        shape = math.ceil(rows / step), math.ceil(columns / step)
        self._check_size(rows, columns, shape)
        part = {"window": tuple((each.start, each.stop) for each in window), "out_shape": shape}
        first = self._dataset.read(1, **part)
        is_void = self._masked(part)
        if self.has_colours:
            colours = self._colours(first, part)
            values = np.round(colours @ _BRIGHTNESS)
            if "palette" in self._bands:
                is_void |= first == self.no_data
            elif self.no_data is not None:
                is_void |= (colours == self.no_data).all(axis=-1)
            values[is_void] = np.nan
            return Band(values, colours if (colours[..., :2] != colours[..., 1:]).any() else None)
        with np.errstate(over="ignore", invalid="ignore"):
            values = first.astype(np.float32, copy=False)
            for void in (*_USUAL_VOIDS, *([] if self.no_data is None else [self.no_data])):
                is_void |= values == np.float32(void)
            values[is_void | ~(np.abs(values) < 1e30)] = np.nan
        unit = self._unit or self._unit_if_unstated or self._assumed_unit()
        values *= self._scale * unit
        values += self._offset * unit
        return Band(values)

    def _placed(self, beside: tuple[float, ...] | None) -> Placement | None:
        own = self._dataset.transform
        if own.is_identity and beside is None:
            if self._dataset.gcps[0]:
                warn(f"{self.path.name}: is placed by control points, which are not read; warp it")
            return None
        west, a, b, north, d, e = beside if own.is_identity and beside else own.to_gdal()
        corner, steps = np.array([west, north]), np.array([[b, e], [a, d]])
        if not (np.isfinite([corner, *steps]).all() and np.linalg.det(steps)):
            raise CitywrightError(f"{self.path}: its pixels have no size; export it again")
        return Placement(corner, steps, self._system.name, self._system.origin)

    def _assumed_unit(self) -> float:
        if not self._system.is_in_feet:
            return 1.0
        warn(
            f"{self.path.name}: names no unit of height, and was read in feet like its coordinates; "
            "see terrain.unit or source.height_unit"
        )
        return FOOT

    def _check_size(self, rows: int, columns: int, kept: tuple[int, int]) -> None:
        if self.pixel_type.startswith("complex"):
            raise CitywrightError(f"{self.path}: holds complex numbers; use a raster of heights")
        if math.prod(kept) > MOST_PIXELS or (
            rows * columns > _MOST_PIXELS_THINNED and not self._dataset.overviews(1)
        ):
            raise CitywrightError(
                f"{self.path}: at {columns:,} by {rows:,} the part to read is over the limit of "
                f"{MOST_PIXELS:,} pixels; choose a part with source.crop, or scale it down"
            )
        if math.prod(self._dataset.block_shapes[0]) * self._dataset.count > MOST_PIXELS:
            raise CitywrightError(
                f"{self.path}: is stored in blocks of over {MOST_PIXELS:,} pixels, which cannot be "
                "read in part; export it again as a tiled GeoTIFF"
            )

    def _masked(self, part: dict[str, Any]) -> Any:
        if "alpha" in self._bands:
            alpha = self._dataset.read(self._bands["alpha"], **part)
            return alpha < 128 if self.has_colours else ~(alpha > 0)
        if "per_dataset" in (flag.name for flag in self._dataset.mask_flag_enums[0]):
            return self._dataset.read_masks(1, **part) == 0
        if self._mask is not None:
            with opened(self.path.with_name(f"{self.path.name}.msk"), self._mask, "GTiff") as mask:
                if mask.shape == self.shape:
                    return mask.read(1, **part) == 0
        return np.zeros(part["out_shape"], bool)

    def _colours(self, first: Any, part: dict[str, Any]) -> Colours:
        if "palette" in self._bands:
            palette = np.array([*self._dataset.colormap(1).values()], np.uint8)[:, :3]
            return np.asarray(palette.take(first, axis=0, mode="clip"))
        channels = np.dstack([first, *(self._dataset.read(band, **part) for band in (2, 3))])
        return np.asarray(channels >> 8 if self.pixel_type == "uint16" else channels, np.uint8)


@contextmanager
def open_raster(entry: RasterEntry, unit: str = "") -> Iterator[RasterFile]:
    """A raster, whose heights are in `unit` if it names none itself."""
    beside = read_side_cars(entry.path, {name: read() for name, read in entry.side_cars.items()})
    check_names_no_file(entry.path, beside.crs)
    if entry.driver == "GTiff":
        with entry.stream() as file:
            check_names_no_file(entry.path, text_of_geo_keys(file))
    with opened(entry.path, entry.location(), entry.driver) as dataset:
        yield RasterFile(entry, dataset, beside, unit)
