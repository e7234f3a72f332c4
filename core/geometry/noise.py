"""Noise: random values that vary with position.

`gradient_noise` is Perlin's (1985), with a hash in place of his table. It is a function of the seed
and the point alone, so it is the one for whatever is made tile by tile. `Waves` is spectral
synthesis, a sum of sine waves, for smooth shapes that span a whole map; `meander` is such a sum
along a line, and `tiling_noise` one by the Fourier transform, for textures. `white_noise` is one
value at a time, for rule files.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Floats, as_xy

_GRADIENT_DEVIATION = (2 / 3 * 26 / 35 * 19 / 315) ** 0.5
"""Of the blend of four slopes, each uniform in [-1, 1]², integrated over a cell."""
_BAND_WAVES = 6
"""Enough that no one wave shows."""
_FRACTAL_WAVES = 96
_OCTAVES = (-0.4, 3.2)
"""How many times the wavelength is halved, for the longest and the shortest wave."""
_OVERTONES = np.array([1.0, 0.43, 2.3])
"""Frequencies that never fall into step, so that no two bends of a meander are alike."""


def mixed_keys(keys: NDArray[np.uint64], numbers: ArrayLike) -> NDArray[np.uint64]:
    """A hash of each key with a whole number: the finishing steps of SplitMix64."""
    mixed = keys + np.asarray(numbers).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(mixed ^ mixed >> np.uint64(31))


def gradient_noise(points: Floats, spacing: float, seed: int) -> Floats:
    """A smooth value of mean 0 and deviation 1 at each point (..., 2).

    Values are alike within a third of `spacing` metres, and unrelated beyond it. No library
    function rounds them, so a point's value is the same to the bit in any array on any machine.
    """
    east, north = np.reshape(points, (-1, 2)).astype(float).T / spacing
    # The noise is 0 at the lattice's nodes, so the lattice is turned and shifted off any plan's grid.
    places = np.array([0.8 * east + 0.6 * north + 0.377, 0.8 * north - 0.6 * east + 0.713])
    cells = np.floor(places).astype(np.int64)
    within = places - cells
    fade = within * within * (3 - 2 * within)
    weights = 1 - fade, fade
    key = mixed_keys(np.array([int(seed) % 2**64], np.uint64), [1])
    total = np.zeros(len(east))
    for right, up in product((0, 1), repeat=2):
        bits = mixed_keys(mixed_keys(key, cells[0] + right), cells[1] + up)
        slope = np.array([bits >> np.uint64(32), bits & np.uint64(0xFFFFFFFF)]) / 2**31 - 1
        rise = slope[0] * (within[0] - right) + slope[1] * (within[1] - up)
        total += weights[right][0] * weights[up][1] * rise
    return np.asarray(total / _GRADIENT_DEVIATION).reshape(np.shape(points)[:-1])


def white_noise(column: float, row: float, seed: float) -> float:
    """From 0 to 1, and unrelated for any two pairs of whole numbers."""
    key = f"{round(column)} {round(row)} {seed}".encode()
    return int.from_bytes(hashlib.blake2s(key, digest_size=4).digest()) / 2**32


@dataclass(frozen=True, eq=False)
class Waves:
    """Plane sine waves, to be summed."""

    headings: Floats
    """(W, 2), of length 1."""
    wavenumbers: Floats
    """Radians a metre."""
    phases: Floats
    amplitudes: Floats

    @classmethod
    def band(cls, wavelength: float, random: np.random.Generator) -> Waves:
        """A few waves of about one length and of amplitude 1, that run in all directions."""
        angles = (np.arange(_BAND_WAVES) + random.random(_BAND_WAVES)) * np.pi / _BAND_WAVES
        return cls(
            np.column_stack([np.cos(angles), np.sin(angles)]),
            2 * np.pi / (wavelength * random.uniform(0.8, 1.3, _BAND_WAVES)),
            random.uniform(0, 2 * np.pi, _BAND_WAVES),
            np.ones(_BAND_WAVES),
        )

    @classmethod
    def fractal(cls, wavelength: float, exponent: float, random: np.random.Generator) -> Waves:
        """Waves from about that length down, each as high as its length to the power `exponent`."""
        shortness = 2 ** np.linspace(*_OCTAVES, _FRACTAL_WAVES)
        return cls(
            as_xy(np.exp(2j * np.pi * random.random(_FRACTAL_WAVES))),
            2 * np.pi * shortness / wavelength,
            2 * np.pi * random.random(_FRACTAL_WAVES) + np.pi / 2,
            shortness**-exponent,
        )

    def at(self, points: Floats) -> Floats:
        """The mean height of the waves at each point (..., 2)."""
        return np.asarray(self._heights(points).mean(axis=-1))

    def on_lattice(self, eastings: Floats, northings: Floats) -> Floats:
        """As `at`, for rows of northings and columns of eastings, with no sine for each point."""
        across, down = (
            np.exp(1j * np.outer(axis, self.wavenumbers * heading))
            for axis, heading in zip((eastings, northings), self.headings.T, strict=True)
        )
        down *= self.amplitudes * np.exp(1j * self.phases)
        return np.asarray(np.einsum("rw,cw->rc", down, across).imag / len(self.phases))

    def warp(self, points: Floats) -> Floats:
        """A shift (..., 2), of length under 1, that curves a grid but keeps its crossings nearly square."""
        # A wave that pushes along its heading's mirror image turns both axes alike; diagonal ones most.
        pushes = self.headings * [1, -1] * np.abs(2 * self.headings.prod(axis=1, keepdims=True))
        return np.asarray(np.einsum("...w,wd->...d", self._heights(points), pushes) / len(pushes))

    def _heights(self, points: Floats) -> Floats:
        angles = np.einsum("...d,wd->...w", points, self.headings) * self.wavenumbers
        return np.asarray(np.sin(angles + self.phases) * self.amplitudes)


def meander(along: Floats, wavelength: float, random: np.random.Generator) -> Floats:
    """A smooth irregular swing of about ±1, at distances along a line."""
    phases = random.uniform(0, 2 * np.pi, len(_OVERTONES))
    strengths = np.minimum(1, 1 / _OVERTONES**2) / 1.5
    angles = 2 * np.pi * along[:, None] * _OVERTONES / wavelength
    return np.asarray(np.sin(angles + phases) @ strengths)


def tiling_noise(
    side: int, longest: float, shortest: float, seed: int, stretch: float = 1.0, tilt: float = 1.0
) -> Floats:
    """A tiling square of mean 0 and deviation 1, with waves between two lengths in pixels.

    Nothing longer than `longest` is in it, as that is what shows as a repeat from the air. A `tilt`
    of 1 gives every octave the same strength; `stretch` draws the pattern out upwards.
    """
    waves = np.hypot(np.fft.fftfreq(side)[:, None] * stretch, np.fft.rfftfreq(side))
    band = (waves >= 1 / longest) & (waves <= 1 / shortest)
    spectrum = np.zeros(waves.shape, complex)
    phases = np.random.default_rng(seed).random(np.count_nonzero(band))
    spectrum[band] = np.exp(2j * np.pi * phases) / waves[band] ** tilt
    field = np.fft.irfft2(spectrum, (side, side)).astype(np.float32)
    return np.asarray(field / field.std())
