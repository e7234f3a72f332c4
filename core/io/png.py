"""Quick picture files. Pillow's PNG tries every filter on every row, which takes longer than painting."""

import io
import struct
import zlib

import numpy as np
from PIL import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPES = {"L": 0, "RGB": 2, "RGBA": 6}
JPEG_QUALITY = 90
_MOST_LOSSLESS_PIXELS = 128**2


def picture_bytes(image: Image.Image) -> bytes:
    """A texture as a file: JPEG, five times smaller and quicker, unless it is tiny or has an alpha."""
    if image.mode == "RGBA" or image.width * image.height <= _MOST_LOSSLESS_PIXELS:
        return png_bytes(image)
    file = io.BytesIO()
    # Colour is kept at full size, as a normal map's directions are in it.
    image.save(file, "JPEG", quality=JPEG_QUALITY, subsampling=0)
    return file.getvalue()


def png_bytes(image: Image.Image) -> bytes:
    """A grey, RGB or RGBA picture as a file, unfiltered and at the fastest compression."""
    width, height = image.size
    pixels = np.frombuffer(image.tobytes(), np.uint8).reshape(height, -1)
    rows = np.zeros((height, 1 + pixels.shape[1]), np.uint8)  # Each starts with its filter, none.
    rows[:, 1:] = pixels
    header = struct.pack(">IIBBBBB", width, height, 8, _COLOUR_TYPES[image.mode], 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND"
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
