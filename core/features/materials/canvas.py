"""A square of surface to paint on, measured in metres, and the steps from its fields to a material.

Every field tiles. A painter describes brightness, warmth, height and roughness as sums of noise and
patterns at their true sizes, so the same painter serves any number of pixels. Noise is the dear
part, so a few fields are made once and each use takes one at another offset.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PIL import Image

from ...geometry.arrays import Floats, Ints
from ...geometry.noise import tiling_noise
from .pbr import PbrMaterial, channels_last, normals, picture, srgb

_NOISE_SIDE = 256
"""Finer noise repeats within the picture, and coarser noise is enlarged to it."""
_WAVE_RANGE = 6
"""How many times shorter the shortest wave of a noise is than its longest."""
_TILT = 1.5
"""Short waves are weaker, or as heights they would pit every surface alike."""
_SCALE_STEP = 3
"""Sizes of noise are rounded to powers of this, so that painters share fields."""
_WARMTH = np.array([1.0, 0.0, -1.2], np.float32)
"""What a unit of warmth does to red, green and blue."""


@dataclass(frozen=True)
class Canvas:
    """So many pixels a side, a power of two, that span so many metres."""

    side: int
    span: float
    has_relief: bool = True
    """Whether its material gets a normal map and a roughness map."""

    @property
    def pixel(self) -> float:
        """A pixel's side, in metres."""
        return self.span / self.side

    def noise(self, size: float, seed: int, stretch: float = 1.0) -> Floats:
        """Blotches up to about `size` metres across, of deviation 1, and `stretch` times as tall.

        What is too fine for the pixels fades, as it would in a photograph.
        """
        pixels = size / self.pixel
        longest = _SCALE_STEP ** max(round(np.log(pixels / 5) / np.log(_SCALE_STEP)), 0) * 5
        field = _noise(self.side, min(longest, self.side // 3), stretch)
        shift = np.random.default_rng(seed).integers(self.side, size=2)
        shifted = np.roll(field, tuple(shift), (0, 1))
        return shifted if pixels >= 3 else shifted * np.float32(pixels / 3)

    def step(self, distances: Floats, softness: float = 0.0) -> Floats:
        """0 where metres are negative and 1 where positive, with a smooth edge a pixel wide or more."""
        return np.asarray((distances / np.float32(max(softness, self.pixel)) + 0.5).clip(0, 1))

    def stamped(self, places: Ints, values: Floats, background: float) -> Floats:
        """A field with values at pixels (..., 2), row and column, each later one on top."""
        field = np.full(self.side**2, background, np.float32)
        wrapped = places.astype(np.int64) & (self.side - 1)
        field[(wrapped[..., 0] * self.side + wrapped[..., 1]).ravel()] = values.ravel()
        return field.reshape(self.side, self.side)

    def finished(
        self,
        mean: str,
        shade: Floats,
        relief: Floats,
        roughness: Floats,
        warmth: Floats | None = None,
    ) -> PbrMaterial:
        """A material of that mean colour. `shade` and `warmth` are shares of it, `relief` is metres."""
        light = shade + np.float32(1 - shade.mean())
        planes = np.empty((3, self.side, self.side), np.float32)
        planes[:] = light
        if warmth is not None:
            tilt = warmth - np.float32(warmth.mean())
            planes[0] += _WARMTH[0] * tilt
            planes[2] += _WARMTH[2] * tilt
        planes *= srgb(mean)[:, None, None]
        colour, size = picture(channels_last(planes)), (self.span, self.span)
        if not self.has_relief:
            return PbrMaterial(colour, size, round(float(roughness.mean()), 2))
        # Roughness varies gently, and half the side is a quarter of the memory.
        rough = picture(np.broadcast_to(roughness, light.shape)[::2, ::2])
        return PbrMaterial(colour, size, rough, picture(normals(relief, self.pixel)))


def above(field: Floats, level: float) -> Floats:
    """How far a field rises over a level, up to 1: the few spots of a noise."""
    return np.asarray((field - np.float32(level)).clip(0, 1))


@lru_cache(maxsize=12)
def _noise(side: int, longest: int, stretch: float) -> Floats:
    shrink = 1
    while longest / shrink / _WAVE_RANGE >= 6 and side // shrink > 32:
        shrink *= 2
    small = min(side // shrink, _NOISE_SIDE)
    # A stretch draws the waves out upwards, and leaves their width as asked.
    shortest = max(longest / shrink / _WAVE_RANGE, 1.5)
    field = tiling_noise(small, longest / shrink, shortest, longest, stretch, _TILT)
    if shrink > 1:
        padded = Image.fromarray(np.pad(field, 2, "wrap"))
        box = (2, 2, small + 2, small + 2)
        field = np.asarray(padded.resize((small * shrink,) * 2, Image.Resampling.BICUBIC, box))
    return np.tile(field, (side // len(field),) * 2)
