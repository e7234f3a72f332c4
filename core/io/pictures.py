"""Pictures as arrays of values. GDAL reads those that have a place or measurements, Pillow the rest."""

import struct
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from ..errors import CitywrightError
from ..geometry.arrays import Floats
from .crop import pixel_window
from .limits import MOST_PIXELS
from .packing import first_bytes, unpacking
from .rasters.encodings import Colours
from .rasters.listing import ZIP_SIGNATURE, RasterEntry, rasters_in
from .rasters.placement import Placement, Window, crop_window
from .rasters.raster_file import RasterFile, open_raster

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP")
_ONLY_FOR_PILLOW = (b"BM", b"GIF8")
_MAP_ENDINGS = (".shp", ".gpkg", ".geojson", ".fgb", ".kml", ".dxf", ".osm", ".pbf", ".parquet")
_FAULTS = (OSError, ValueError, TypeError, LookupError, SyntaxError, EOFError, struct.error)


@dataclass(frozen=True, eq=False)
class Picture:
    """A picture the right way up, as one band."""

    path: Path
    values: Floats
    """Rows by columns of float32: tones, or metres. NaN for no data and where transparent."""
    white: float | None
    """The value of white, 255 or 65535; None for measurements."""
    placement: Placement | None = None
    colours: Colours | None = None
    """Red, green and blue, where the picture has them. `values` is then their brightness."""
    is_lossy: bool = False

    @property
    def shares(self) -> Floats:
        """The values from 0 for black, or the least measurement, to 1; no data is 0."""
        low, high = (
            (0, self.white) if self.white else (np.nanmin(self.values), np.nanmax(self.values))
        )
        return np.asarray(np.nan_to_num((self.values - low) / ((high - low) or 1)))


def is_picture(path: Path) -> bool:
    """Whether a file is a picture or a grid of heights, or a zip of a grid."""
    return first_bytes(path, 8).startswith(_ONLY_FOR_PILLOW) or bool(_rasters(path))


def read_picture(path: Path, crop: str = "", crs: str = "", unit: str = "") -> Picture:
    """A picture of any depth, with or without palette, colour and alpha; or the part in a crop.

    `crs` is the system in which to look for a crop's box, and `unit` that of bare heights.
    """
    if not is_picture(path):
        raise CitywrightError(
            f"{path}: is not a picture; use a PNG, JPEG or TIFF, an ASCII grid or an SRTM .hgt, "
            "and convert any other raster to GeoTIFF"
        )
    entries, picture = _rasters(path), None
    if len(entries) > 1:
        raise CitywrightError(f"{path}: holds {len(entries):,} rasters; unpack it and name one")
    if entries and (entries[0].is_grid or entries[0].side_cars):
        with open_raster(entries[0], unit) as raster:
            if raster.path != path or not raster.is_plain_picture:
                picture = _through_gdal(raster, crop, crs)
    picture = picture or _through_pillow(path, crop)
    if not np.isnan(picture.values).all():
        return picture
    if crop.strip():
        raise CitywrightError(f"source.crop: {path.name} is empty there; choose another box")
    raise CitywrightError(f"{path}: is all transparent or without data; choose another picture")


def describe_raster(path: Path) -> list[str]:
    """A few lines on a picture's size, values and place, from its header."""
    lines = []
    for entry in _rasters(path):
        with open_raster(entry) as raster:
            lines += raster.description()
    return lines or [f"{path.name}: a picture with no place on Earth"]


def _rasters(path: Path) -> list[RasterEntry]:
    """A zip stands for its grids only if it holds no map, and never for its icons or previews."""
    if first_bytes(path, 4) == ZIP_SIGNATURE:
        with unpacking(path), zipfile.ZipFile(path) as archive:
            if any(name.lower().endswith(_MAP_ENDINGS) for name in archive.namelist()):
                return []
    return [entry for entry in rasters_in(path) if entry.is_grid or entry.path == path]


def _through_gdal(raster: RasterFile, crop: str, crs: str) -> Picture:
    placement: Placement | None = raster.placement
    window: Window | None = None
    if placement and crop.strip():
        window = crop_window(crop, placement.settled(raster.path, crs), raster.shape)
    window = window or pixel_window(crop, raster.shape)
    band = raster.read(window)
    placement = placement and placement.within(window)
    return Picture(raster.path, band.values, raster.white, placement, band.colours, raster.is_lossy)


def _through_pillow(path: Path, crop: str) -> Picture:
    too_large = f"is over the limit of {MOST_PIXELS:,} pixels; crop it or scale it down"
    try:
        # Pillow warns of sizes that are checked here, and of metadata that is not used. Given a
        # path and not a file, it maps a turned TIFF into memory the wrong way round.
        with (
            warnings.catch_warnings(action="ignore"),
            path.open("rb") as file,
            Image.open(file, formats=_FORMATS) as image,
        ):
            if image.width * image.height > MOST_PIXELS:
                raise CitywrightError(
                    f"{path}: at {image.width:,} by {image.height:,} it {too_large}"
                )
            return _decoded(path, image, crop)
    except Image.DecompressionBombError:
        raise CitywrightError(f"{path}: {too_large}") from None
    except _FAULTS as error:
        is_worded = isinstance(error, OSError | SyntaxError) and "<" not in str(error)
        raise CitywrightError(
            f"{path}: is damaged or cut short ({error if is_worded else 'its header is unsound'}); "
            "save it again as PNG"
        ) from None


def _decoded(path: Path, image: Image.Image, crop: str) -> Picture:
    is_lossy = image.format in ("JPEG", "MPO", "WEBP")
    ImageOps.exif_transpose(image, in_place=True)
    if crop.strip():
        rows, columns = pixel_window(crop, image.size[::-1])
        image = image.crop((columns.start, rows.start, columns.stop, rows.stop))
    colours, white = None, 255.0
    if image.mode.startswith("I"):
        values, white = np.array(image, dtype=np.float32), 65535.0
    elif image.mode in ("1", "L") and not image.has_transparency_data:
        values = np.array(image.convert("L"), dtype=np.float32)
    else:
        with_alpha = image.convert("RGBA")
        channels = np.asarray(with_alpha)
        values = np.array(with_alpha.convert("L"), dtype=np.float32)
        values[channels[..., 3] < 128] = np.nan
        colours = channels[..., :3] if (channels[..., :2] != channels[..., 1:3]).any() else None
    return Picture(path, values, white, None, colours, is_lossy)
