"""Pictures as arrays of values."""

import struct
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, TiffImagePlugin

from ..errors import CitywrightError
from ..geometry.arrays import Floats
from .geotiff import NO_DATA, Placement, placement_in
from .limits import MOST_PIXELS
from .packing import first_bytes

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP")
_SIGNATURES = (
    b"\x89PNG",
    b"\xff\xd8\xff",
    b"II*",
    b"MM\0*",
    b"II+",
    b"MM\0+",
    b"BM",
    b"GIF8",
    b"RIFF",
)
_FAULTS = (
    OSError,
    ValueError,
    TypeError,
    LookupError,
    SyntaxError,
    EOFError,
    MemoryError,
    struct.error,
)
_USUAL_VOIDS = (-9999, -32767, -32768, -99999)
"""What surveys write for no data, even where they do not say so."""
_SAMPLE_FORMAT, _SIGNED = 339, 2

# Pillow can unpack the 64-bit floats that numpy and GDAL write, but does not list them for TIFF.
for _order, _raw in ((TiffImagePlugin.II, "F;64F"), (TiffImagePlugin.MM, "F;64BF")):
    TiffImagePlugin.OPEN_INFO.setdefault((_order, 1, (3,), 1, (64,), ()), ("F", _raw))


@dataclass(frozen=True, eq=False)
class Picture:
    """A picture the right way up, as one band."""

    path: Path
    values: Floats
    """Rows by columns of float32, as the file has them; NaN for no data and where transparent."""
    white: float | None
    """The value of white, 255 or 65535; None for signed or floating values, which are measurements."""
    placement: Placement | None = None
    colours: NDArray[np.uint8] | None = None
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
    """Whether a file starts as a picture does."""
    return first_bytes(path, 8).startswith(_SIGNATURES)


def read_picture(path: Path) -> Picture:
    """A PNG, JPEG or TIFF of any depth, with or without palette, colour and alpha."""
    if not is_picture(path):
        raise CitywrightError(f"{path}: is not a picture; use a PNG, JPEG or TIFF")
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
            picture = _decoded(path, image)
    except Image.DecompressionBombError:
        raise CitywrightError(f"{path}: {too_large}") from None
    except _FAULTS as error:
        raise CitywrightError(
            f"{path}: is damaged, or a kind of picture that cannot be read ({error}); "
            "save it again as PNG, or as a TIFF of one band"
        ) from None
    if np.isnan(picture.values).all():
        raise CitywrightError(f"{path}: is all transparent or without data; choose another picture")
    return picture


def _decoded(path: Path, image: Image.Image) -> Picture:
    tags, is_lossy = dict(getattr(image, "tag_v2", {})), image.format in ("JPEG", "MPO", "WEBP")
    placement = placement_in(tags)
    ImageOps.exif_transpose(image, in_place=True)
    colours, white = None, 255.0
    if image.mode == "F" or image.mode.startswith("I"):
        is_signed = _SIGNED in np.atleast_1d(tags.get(_SAMPLE_FORMAT, ()))
        is_measured = image.mode == "F" or is_signed or (image.mode == "I" and bool(tags))
        values, white = np.array(image, dtype=np.float32), 0.0 if is_measured else 65535.0
        values[np.isin(values, _USUAL_VOIDS) | ~(np.abs(values) < 1e30)] = np.nan
    elif image.mode in ("1", "L") and not image.has_transparency_data:
        values = np.array(image.convert("L"), dtype=np.float32)
    else:
        with_alpha = image.convert("RGBA")
        channels = np.asarray(with_alpha)
        values = np.array(with_alpha.convert("L"), dtype=np.float32)
        values[channels[..., 3] < 128] = np.nan
        colours = channels[..., :3] if (channels[..., :2] != channels[..., 1:3]).any() else None
    if str(tags.get(NO_DATA, "")).strip("\0 "):
        values[values == np.float32(float(tags[NO_DATA].strip("\0 ")))] = np.nan
    return Picture(path, values, white or None, placement, colours, is_lossy)
