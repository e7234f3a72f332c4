"""Reading a surface at given UVs, to bake it into another picture."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PIL import Image

from ...geometry.arrays import Floats
from .catalogue import Material, Variant, paint_variant
from .own_maps import MapSet
from .pbr import PbrMaterial, linear

_LINEAR = linear(np.arange(256) / 255).astype(np.float32)


class SurfaceSample(NamedTuple):
    """What a surface shows at some points, on white vertices."""

    colour: Floats
    """(..., 3) linear."""
    roughness: Floats
    normal: Floats
    """(..., 3) of length 1 or less: across, up and out."""
    glow: Floats
    """(..., 3) linear: the light that it gives at night."""


def sample_surface(
    material: Material, uvs: Floats, pixel: float, maps: MapSet | None = None
) -> SurfaceSample:
    """A surface at UVs (..., 2), averaged over squares whose side is `pixel` in those UVs.

    The user's `maps` take its place if given.
    """
    (across, up), table = _table(material, pixel, maps)
    rows, columns = table.shape[:2]
    column = np.floor(uvs[..., 0] * (columns / across)).astype(np.int64) % columns
    row = np.floor(uvs[..., 1] * (rows / up)).astype(np.int64) % rows
    found = table.reshape(rows * columns, -1).take(row * columns + column, axis=0)
    return SurfaceSample(found[..., :3], found[..., 3], found[..., 4:7], found[..., 7:])


@lru_cache(maxsize=32)
def _table(
    material: Material, pixel: float, maps: MapSet | None
) -> tuple[tuple[float, float], Floats]:
    """The span of a surface, and its ten channels at about that size of pixel."""
    pbr = _painted(material, maps)
    width, height = (
        int(np.clip(round(span / pixel), 1, most))
        for span, most in zip(pbr.size, pbr.colour.size, strict=True)
    )

    def levels(image: Image.Image) -> np.typing.NDArray[np.uint8]:
        return np.asarray(image.resize((width, height), Image.Resampling.BOX))[::-1]

    table = np.zeros((height, width, 10), np.float32)
    table[..., :3] = _LINEAR[levels(pbr.colour)[..., :3]]
    rough = pbr.roughness
    table[..., 3] = levels(rough) / 255 if isinstance(rough, Image.Image) else rough
    table[..., 4:7] = levels(pbr.normal) / 127.5 - 1 if pbr.normal else (0, 0, 1)
    if pbr.glow:
        table[..., 7:] = _LINEAR[levels(pbr.glow)]
    return pbr.size, table


@lru_cache(maxsize=16)
def _painted(material: Material, maps: MapSet | None) -> PbrMaterial:
    return paint_variant(material, Variant(night=True, maps=maps))
