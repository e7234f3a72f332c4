"""Train the network that says where streets run. store_streets.py then stores it for the product.

    python tools/train_streets.py DATA SCRATCH [--minutes 30] [--resume SHARE]

It needs PyTorch, which nothing else does. DATA holds `training/` and `districts/`. The schedule
follows the clock, so a run ends on time, and two runs give slightly different weights.
"""

import argparse
import time
from collections import Counter
from pathlib import Path

import numpy as np
import torch
from street_examples import random_crop, rasters_of
from torch import nn
from torch.nn import functional
from town_split import places, town_of

from citywright.core.generate.streets.learned.inputs import CHANNELS, UNIT

WIDTHS = (32, 64, 96, 128)
"""Channels on cells of 8, 16, 32 and 64 m."""
OUTPUTS = 6
BATCH = 8
RATE, DECAY = 0.003, 0.12
SETTLING = 0.9
"""The share of the run after which the batch statistics are fixed, as they are in use."""


class Layer(nn.Module):
    """A convolution and its batch normalisation. The weights are a matrix, as Muon and numpy want."""

    def __init__(self, inputs, outputs, size=3, stride=1, gain=1.0):
        super().__init__()
        self.size, self.stride = size, stride
        terms = size * size * inputs
        self.weight = nn.Parameter(torch.randn(outputs, terms) / terms**0.5)
        self.norm = nn.BatchNorm2d(outputs, momentum=0.02)
        nn.init.constant_(self.norm.weight, gain)

    def forward(self, maps):
        """Before any activation."""
        kernel = self.weight.view(len(self.weight), self.size, self.size, -1).permute(0, 3, 1, 2)
        return self.norm(functional.conv2d(maps, kernel, None, self.stride, (self.size - 1) // 2))


class TorchUNet(nn.Module):
    """The twin of `learned/unet.py`."""

    def __init__(self):
        super().__init__()
        layers = {"down0": Layer(CHANNELS, WIDTHS[0], 2, 2)}
        for level, width in enumerate(WIDTHS):
            if level:
                layers[f"down{level}"] = Layer(WIDTHS[level - 1], width, 3, 2)
                layers[f"up{level}"] = Layer(width, WIDTHS[level - 1], 1)
            for name in ("encode", "decode") if level < len(WIDTHS) - 1 else ("encode",):
                for step in (0, 1):
                    layers[f"{name}{level}{step}"] = Layer(width, width, gain=(1.0, 0.3)[step])
        self.layers = nn.ModuleDict(layers)
        self.head = nn.Conv2d(WIDTHS[0], 4 * OUTPUTS, 1)

    def block(self, name, maps):
        """Two convolutions, added to what they were given."""
        inner = self.layers[f"{name}0"](maps).relu_()
        return (self.layers[f"{name}1"](inner) + maps).relu_()

    def forward(self, maps):
        """The outputs on the inputs' cells."""
        skips = []
        for level in range(len(WIDTHS)):
            maps = self.block(f"encode{level}", self.layers[f"down{level}"](maps).relu_())
            skips.append(maps)
        for level in range(len(WIDTHS) - 1, 0, -1):
            coarse = functional.interpolate(self.layers[f"up{level}"](maps), scale_factor=2.0)
            maps = self.block(f"decode{level - 1}", (coarse + skips[level - 1]).relu_())
        return functional.pixel_shuffle(self.head(maps).contiguous(), 2)


def losses(network, batch):
    """Of the centre lines, the band about them, main roads, arterials and directions."""
    maps, targets = batch
    with torch.autocast("cpu", torch.bfloat16):
        outputs = network(maps)
    outputs, weight = outputs.float(), targets[:, 6:]
    errors = functional.binary_cross_entropy_with_logits(
        outputs[:, :4], targets[:, :4], reduction="none"
    )
    turns = (outputs[:, 4:] - targets[:, 4:6]).square().sum(1, keepdim=True)
    on_street = torch.cat([errors[:, 2:], turns], 1) * (weight * targets[:, 1:2])
    return torch.cat([(errors[:, :2] * weight).mean((0, 2, 3)), on_street.mean((0, 2, 3))])


def batches(data, part, scratch, degraded, seed=0):
    """Endless batches. A town with many windows counts for more, but not in proportion."""
    folders, rasters = places(data, part), []
    for folder in folders:
        if not (stored := scratch / f"{folder.name}.npz").exists():
            np.savez(stored, **rasters_of(folder))
        rasters.append(dict(np.load(stored)))
    windows = Counter(map(town_of, folders))
    shares = np.array([len(each["centres"]) for each in rasters]) ** 0.6
    shares /= np.array([windows[town_of(folder)] for folder in folders]) ** 0.3
    random = np.random.default_rng(seed)
    while True:
        chosen = random.choice(len(rasters), BATCH, p=shares / shares.sum())
        crops = [random_crop(rasters[place], random, degraded) for place in chosen]
        maps, targets = (torch.from_numpy(np.stack(each)) for each in zip(*crops, strict=True))
        yield maps.permute(0, 3, 1, 2).bfloat16() / UNIT, targets


def train(network, training, validation, minutes, checkpoint, begun):
    """Muon for the kernels and AdamW for the rest, at a rate that falls to nothing."""
    kernels = [layer.weight for layer in network.layers.values()]
    rest = [each for each in network.parameters() if each.ndim != 2]
    optimisers = [
        torch.optim.Muon(kernels, RATE, DECAY, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(rest, RATE, weight_decay=0, fused=True),
    ]
    importance = torch.tensor([2.0, 1.0, 0.5, 0.2, 0.25])
    start, reports, recent = time.monotonic(), int(begun * 12), []
    for step, batch in enumerate(training, 1):
        done = min(begun + (1 - begun) * (time.monotonic() - start) / 60 / minutes, 1)
        network.train(done < SETTLING)
        parts = losses(network, batch)
        (parts @ importance).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = RATE * min(step / 50, 1, (1 - done) / 0.8)
            optimiser.step()
            optimiser.zero_grad()
        recent.append(parts.detach())
        if done * 12 >= reports + 1:
            with torch.no_grad():
                unseen = torch.stack([losses(network.eval(), each) for each in validation])
            seen = torch.stack(recent)
            print(step, *(each.mean(0).numpy().round(4) for each in (seen, unseen)), flush=True)
            torch.save(network.state_dict(), checkpoint)
            reports, recent = reports + 1, []
        if done == 1:
            return


def main():
    """Train, on one thread."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("scratch", type=Path, help="a folder for rasters and the checkpoint")
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument(
        "--resume",
        type=float,
        default=0,
        metavar="SHARE",
        help="go on from the checkpoint, with this share of the schedule done",
    )
    arguments = parser.parse_args()
    checkpoint, begun = arguments.scratch / "streets.pt", arguments.resume
    arguments.scratch.mkdir(exist_ok=True)
    torch.set_num_threads(1)
    torch.manual_seed(0)
    network = TorchUNet().to(memory_format=torch.channels_last)
    if begun:
        network.load_state_dict(torch.load(checkpoint))
    unseen = batches(arguments.data, "validation", arguments.scratch, degraded=0)
    validation = [next(unseen) for _ in range(20)]
    training = batches(
        arguments.data, "training", arguments.scratch, degraded=0.25, seed=int(100 * begun)
    )
    next(training)
    train(network, training, validation, arguments.minutes, checkpoint, begun)


if __name__ == "__main__":
    main()
