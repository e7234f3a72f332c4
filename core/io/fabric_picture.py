"""The plot of the fabrics' plane as a picture, with its axes, the four types and a key."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps

from ..city.fabric_patterns import FabricPattern
from ..city.fabric_plot import AXES, BACKGROUND, COLOURS, FabricPlot

_SCALE, _DOT, _BORDER, _TICK = 14, 3, 50, 0.2


def plot_picture(patterns: list[FabricPattern]) -> Image.Image:
    """Grey is the real windows, and a dot is a fabric that can be picked."""
    plot = FabricPlot(_SCALE)
    width, height = plot.size
    cloud = Image.fromarray(plot.greys()[::-1]).resize(plot.size, Image.Resampling.NEAREST)
    picture = ImageOps.expand(cloud, _BORDER, BACKGROUND).convert("RGB")
    draw, font = ImageDraw.Draw(picture), ImageFont.load_default(14)

    def write(x: float, y: float, text: str, colour: tuple[int, ...] = (235, 235, 235)) -> None:
        place = _BORDER + x, _BORDER + height - y
        draw.text(place, text, colour, font, "mm", stroke_width=2, stroke_fill=(BACKGROUND,) * 3)

    for pattern in patterns:
        x, y = plot.pixel_of(pattern.point)
        middle = np.array([_BORDER + x, _BORDER + height - y])
        draw.ellipse([*(middle - _DOT), *(middle + _DOT)], COLOURS[pattern.generator])
    for name, pixel in plot.landmarks().items():
        write(*pixel, name)
    for value in _TICK * np.arange(-9, 10):
        x, y = plot.pixel_of((value, value))
        if 0 <= x <= width:
            write(x, -12, f"{value:.1f}")
        if 0 <= y <= height:
            write(-22, y, f"{value:.1f}")
    write(width / 2, -34, f"X: {AXES[0]}.   Y: {AXES[1]}.   Grey: real districts")
    for place, (name, colour) in enumerate(COLOURS.items()):
        write((place + 0.5) * width / len(COLOURS), height + 24, name, colour)
    return picture
