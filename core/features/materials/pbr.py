"""What a material is made of, and the steps from arrays to its pictures."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageColor

from ...geometry.arrays import Floats


@dataclass(frozen=True, eq=False)
class PbrMaterial:
    """A physically based material, in terms that every export format carries."""

    colour: Image.Image
    """sRGB, tiling; multiplied with the vertex colours. If RGBA, it is cut out below half alpha."""
    size: tuple[float, float]
    """Metres across and up that the pictures span."""
    roughness: float | Image.Image = 0.9
    normal: Image.Image | None = None
    """Tangent space, green up."""
    glow: Image.Image | None = None
    """Light given off, sRGB."""
    metalness: float = 0.0
    two_sided: bool = False
    translucency: float = 0.0
    """The share of light that passes through, as through a leaf. Only the scene shows it."""
    ior: float = 1.5
    is_tinted: bool = True
    """Whether the vertex colours apply."""
    weathering: float = 0.0
    """The share by which the scene varies its brightness over many metres, which hides the repeat."""
    layers: dict[str, Image.Image] = field(default_factory=dict)
    """Further pictures, for the scene's shader alone."""


@lru_cache(maxsize=1024)
def srgb(colour: str) -> Floats:
    """Red, green and blue from 0 to 1 of `#rrggbb` or a CSS name. Any other text is a ValueError."""
    values = np.asarray(np.clip(ImageColor.getrgb(colour)[:3], 0, 255) / 255, np.float32)
    values.flags.writeable = False
    return values


def linear(colours: str | ArrayLike) -> Floats:
    """The linear values of one written colour, or of sRGB values."""
    values = srgb(colours) if isinstance(colours, str) else np.asarray(colours)
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def encoded(colours: Floats) -> Floats:
    """The sRGB values of linear ones."""
    return np.where(colours <= 0.0031308, 12.92 * colours, 1.055 * colours ** (1 / 2.4) - 0.055)


def picture(values: Floats) -> Image.Image:
    """Values (rows, columns[, 3 or 4]) from 0 to 1 as an 8-bit picture. Row 0 is at the bottom, as in UVs."""
    levels = values[::-1] * 255
    levels += 0.5
    pixels = levels.clip(0, 255, out=levels).astype(np.uint8)
    if pixels.ndim == 2:
        return Image.fromarray(pixels)
    bands = [Image.fromarray(pixels[..., channel]) for channel in range(pixels.shape[2])]
    return Image.merge("RGBA"[: len(bands)], bands)


def channels_last(planes: Floats) -> Floats:
    """A view (rows, columns, 3) of three planes. Arithmetic on whole planes is several times faster."""
    return planes.transpose(1, 2, 0)


def normals(relief: Floats, pixel: float) -> Floats:
    """The colours of a tiling normal map, from heights and the side of a pixel, both in metres."""
    up, across = ((np.roll(relief, 1, a) - np.roll(relief, -1, a)) / (2 * pixel) for a in (0, 1))
    scale = 0.5 / np.sqrt(1 + across**2 + up**2)
    planes = np.empty((3, *scale.shape), scale.dtype)
    np.multiply(across, scale, out=planes[0])
    np.multiply(up, scale, out=planes[1])
    planes[2] = scale
    planes += 0.5
    return channels_last(planes)
