"""The plot of the fabrics' plane, drawn over a viewport, with the fabric under the pointer beside it."""

import bpy
import numpy as np

from ..core.city.fabric_patterns import FabricPattern, nearest_pattern, shipped_patterns
from ..core.city.fabric_plot import AXES, BACKGROUND, COLOURS, FabricPlot
from ..core.city.settings import declarations
from ..core.geometry.arrays import Floats, Ints
from .figures import Figure, draw_on_top, draw_words

_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_LEFT, _BOTTOM, _SIDEBAR = 70, 40, 290
"""Pixels kept free for the toolbar, the caption and the sidebar."""
_BELOW = np.array([5, -18])
"""From a lower left corner to its caption."""
_PREVIEW_CELL = 3
_GREYS = 8


class ShownPlot:
    """Shown from when it is made until it is closed."""

    def __init__(self, area: bpy.types.Area) -> None:
        region = next(each for each in area.regions if each.type == "WINDOW")
        self._area, self._corner = area, np.array([region.x + _LEFT, region.y + _BOTTOM])
        room = np.array([region.width - _LEFT - _SIDEBAR, region.height - 3 * _BOTTOM])
        self._plot = FabricPlot(int(np.clip((room // FabricPlot(1).size).min(), 4, 16)))
        self._figures, self._pointed = self._cloud(), list[FabricPattern]()
        self._handle = bpy.types.SpaceView3D.draw_handler_add(
            self._draw, (), "WINDOW", "POST_PIXEL"
        )
        area.tag_redraw()

    def close(self) -> None:
        """Take it away."""
        bpy.types.SpaceView3D.draw_handler_remove(self._handle, "WINDOW")
        self._area.tag_redraw()

    def point_at(self, x: int, y: int) -> FabricPattern | None:
        """Mark the pattern nearest to a pixel of the window; None off the plot."""
        pixel = np.array([x, y]) - self._corner
        self._pointed = []
        if (pixel >= 0).all() and (pixel < self._plot.size).all():
            self._pointed = [nearest_pattern(shipped_patterns(), self._plot.point_at(tuple(pixel)))]
        self._area.tag_redraw()
        return next(iter(self._pointed), None)

    def _cloud(self) -> list[Figure]:
        plot, greys = self._plot, self._plot.greys().T // _GREYS * _GREYS
        figures = [
            _squares(np.argwhere(greys == grey), plot.scale, (grey,) * 3)
            for grey in np.unique(greys)
        ]
        for name, colour in COLOURS.items():
            pixels = [plot.pixel_of(it.point) for it in shipped_patterns() if it.generator == name]
            figures.append(Figure.of_discs(np.array(pixels), 0.27 * plot.scale, _opaque(colour)))
        return figures

    def _draw(self) -> None:
        if bpy.context.area != self._area:
            return
        origin, height = np.array([_LEFT, _BOTTOM]), self._plot.size[1]
        draw_on_top(self._figures, tuple(origin))
        for name, pixel in self._plot.landmarks().items():
            draw_words(name, origin + pixel)
        draw_words(
            f"Rightwards {AXES[0]}; upwards {AXES[1]}. Grey: real districts", origin + _BELOW
        )
        for pattern in self._pointed:
            cells, colour = pattern.cells[::-1].T, COLOURS[pattern.generator]
            side = _PREVIEW_CELL * len(cells)
            corner = origin + np.array([8, height - side - 8])
            ground = _squares(np.zeros((1, 2)), side, (BACKGROUND // 2,) * 3)
            draw_on_top([ground, _squares(np.argwhere(cells), _PREVIEW_CELL, colour)], corner)
            draw_words(
                declarations()["fabric.generator"].choice_labels[pattern.generator],
                corner + _BELOW,
            )
            ring = Figure.of_discs(np.array([self._plot.pixel_of(pattern.point)]), 6, (1, 1, 1, 1))
            draw_on_top([ring], tuple(origin))


def _squares(cells: Floats | Ints, side: float, colour: tuple[int, ...]) -> Figure:
    return Figure.of_quads((cells[:, None] + _SQUARE) * float(side), _opaque(colour))


def _opaque(colour: tuple[int, ...]) -> tuple[float, ...]:
    return *(each / 255 for each in colour), 1.0
