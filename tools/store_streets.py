"""Store a trained street network as whole numbers, where the product reads it.

python tools/store_streets.py SCRATCH/streets.pt
"""

import sys

import numpy as np
import torch
from train_streets import TorchUNet

from citywright.core.generate.streets.learned.inputs import CHANNELS, UNIT
from citywright.core.generate.streets.learned.unet import (
    HIGHEST_ACTIVATION,
    NETWORK_FILE,
    OUTPUT_UNIT,
    run_network,
)

CREDIT = "Trained on data © OpenStreetMap contributors, ODbL 1.0"
LARGEST_SUM = 0.96 * 2**24 / HIGHEST_ACTIVATION
"""Of one output's weights of one sign, with room for their rounding. Float32 is exact to 2²⁴."""


def quantised(name, weights, size, gain, bias):
    """A layer's arrays, from its weights (outputs, terms) and what follows their sum."""
    one_signed = np.maximum(weights.clip(0).sum(axis=1), -weights.clip(None, 0).sum(axis=1))
    steps = np.maximum(np.abs(weights).max(axis=1) / 127, one_signed / LARGEST_SUM)
    kernel = np.rint(weights / steps[:, None]).astype(np.int8).T
    return {
        f"{name}.kernel": kernel.reshape(size, size, -1, len(weights)),
        f"{name}.scale": (steps * gain).astype(np.float32),
        f"{name}.bias": bias.astype(np.float32),
    }


@torch.no_grad()
def main():
    """Write the file, and print how far numpy's outputs are from PyTorch's."""
    network = TorchUNet().eval()
    network.load_state_dict(torch.load(sys.argv[1]))
    arrays = {"version": 1, "credit": CREDIT}
    for name, layer in network.layers.items():
        norm = layer.norm
        gain = norm.weight / (norm.running_var + norm.eps).sqrt()
        bias = (norm.bias - gain * norm.running_mean) * UNIT
        arrays |= quantised(name, layer.weight.numpy(), layer.size, gain.numpy(), bias.numpy())
    weights, bias = network.head.weight.flatten(1).numpy(), network.head.bias.numpy()
    arrays |= quantised("head", weights, 1, OUTPUT_UNIT / UNIT, bias * OUTPUT_UNIT)
    np.savez_compressed(NETWORK_FILE, **arrays)

    maps = np.random.default_rng(0).integers(0, UNIT // 2, (64, 96, CHANNELS), np.int8)
    exact = network(torch.from_numpy(maps).permute(2, 0, 1)[None] / UNIT)[0].permute(1, 2, 0)
    print(f"mean difference: {np.abs(run_network(maps) / OUTPUT_UNIT - exact.numpy()).mean():.3f}")


if __name__ == "__main__":
    main()
