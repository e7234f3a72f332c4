"""Running the street network in numpy.

It is a U-Net (Ronneberger, Fischer and Brox, 2015) of residual blocks, on cells of 8 to 64 m. Weights
and activations are whole numbers, small enough that every sum is exact in float32. So the result is
the same to the last bit whatever order a BLAS adds in. tools/train_streets.py makes the weights.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ....city.assets import ASSETS
from ....geometry.arrays import Floats

NETWORK_FILE = ASSETS / "street_network.npz"
LEVELS = 4
STRIDE = 2**LEVELS
"""Input cells to one of the coarsest. A picture's sides are multiples of this."""
OUTPUTS = 6
OUTPUT_UNIT = 16
"""The whole number that stands for an output of 1."""
HIGHEST_ACTIVATION = 1023
_STRIP = 1 << 18
"""Numbers unfolded at once: few enough to stay in the processor's cache."""


@cache
def stored_layers() -> dict[str, Floats]:
    """For each layer, `name.kernel` (size, size, inputs, outputs), `name.scale` and `name.bias`."""
    with np.load(NETWORK_FILE) as stored:
        return {name: stored[name].astype(np.float32) for name in stored if "." in name}


def run_network(maps: NDArray[np.int8]) -> Floats:
    """The outputs (rows, columns, OUTPUTS) for input maps, as whole numbers."""
    skips: list[Floats] = []
    for level in range(LEVELS):
        halved = _layer(f"down{level}", skips[-1] if skips else maps, stride=2)
        skips.append(_block(f"encode{level}", halved))
    found = skips.pop()
    for level in range(LEVELS - 1, 0, -1):
        coarse, found = _layer(f"up{level}", found, lowest=-HIGHEST_ACTIVATION), skips.pop()
        rows, columns, channels = coarse.shape
        found.reshape(rows, 2, columns, 2, channels)[...] += coarse[:, None, :, None]
        found = _block(f"decode{level - 1}", found.clip(0, HIGHEST_ACTIVATION, out=found))
    # The last layer gives the outputs of four input cells at once.
    quarters = _layer("head", found, lowest=-HIGHEST_ACTIVATION)
    shuffled = quarters.reshape(*found.shape[:2], OUTPUTS, 2, 2).transpose(0, 3, 1, 4, 2)
    return shuffled.reshape(*maps.shape[:2], OUTPUTS)


def _block(name: str, maps: Floats) -> Floats:
    return _layer(f"{name}1", _layer(f"{name}0", maps), added=maps)


def _layer(
    name: str,
    maps: Floats | NDArray[np.int8],
    *,
    stride: int = 1,
    added: Floats | None = None,
    lowest: int = 0,
) -> Floats:
    """One convolution, as a matrix product for each strip of rows."""
    kernel, scale, bias = (
        stored_layers()[f"{name}.{part}"] for part in ("kernel", "scale", "bias")
    )
    size, matrix = len(kernel), kernel.reshape(-1, len(bias))
    framed = np.pad(maps, ((1, 1), (1, 1), (0, 0))) if size == 3 else maps
    patches = sliding_window_view(framed, kernel.shape[:3])[::stride, ::stride, 0]
    rows, columns = patches.shape[:2]
    result = np.empty((rows, columns, len(bias)), np.float32)
    scales, biases = np.tile(scale, (columns, 1)), np.tile(bias, (columns, 1))
    step = max(_STRIP // (columns * len(matrix)), 1)
    for top in range(0, rows, step):
        strip = result[top : top + step]
        unfolded = np.ascontiguousarray(patches[top : top + step], np.float32)
        np.matmul(unfolded.reshape(-1, len(matrix)), matrix, out=strip.reshape(-1, len(bias)))
        strip *= scales
        strip += biases
        if added is not None:
            strip += added[top : top + step]
        np.rint(strip, out=strip).clip(lowest, HIGHEST_ACTIVATION, out=strip)
    return result
