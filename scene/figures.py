"""Lines, faces, pictures and words drawn over a viewport. None of it is data of the file."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ..core.geometry.arrays import Floats

HIDDEN_SHARE = 0.3
"""How strongly a figure shows through what stands before it."""
_NEARER = 0.003
"""The share of its distance by which a figure is drawn nearer, so as not to flicker in a surface."""
_DISC = np.exp(2j * np.pi * np.arange(13) / 12)


class Figure:
    """Segments (S, 2, D) of a width in pixels, or triangles (T, 3, D), in 2 or 3 dimensions.

    Its colour is sRGB with alpha.
    """

    def __init__(self, corners: Floats, colour: Sequence[float], width: float = 1.5) -> None:
        if corners.shape[2] == 2:  # Pixels, of which those behind the eye are NaN.
            corners = np.pad(
                corners[np.isfinite(corners).all(axis=(1, 2))], ((0, 0), (0, 0), (0, 1))
            )
        self.corners, self._colour, self._width = corners, colour, width

    @classmethod
    def along(cls, line: Floats, colour: Sequence[float], width: float = 1.5) -> "Figure":
        """One line (P, D)."""
        return cls(np.stack([line[:-1], line[1:]], axis=1), colour, width)

    @classmethod
    def of_quads(cls, quads: Floats, colour: Sequence[float]) -> "Figure":
        """Faces of four corners, (Q, 4, D)."""
        return cls(quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, quads.shape[2]), colour)

    @classmethod
    def of_discs(cls, pixels: Floats, radius: float, colour: Sequence[float]) -> "Figure":
        """A dot about each pixel (P, 2)."""
        fan = radius * np.column_stack([0 * _DISC[1:], _DISC[:-1], _DISC[1:]])
        corners = np.reshape(pixels, (-1, 1, 1, 2)) + np.stack([fan.real, fan.imag], axis=-1)
        return cls(corners.reshape(-1, 3, 2), colour)

    def draw(self, share: float = 1.0) -> None:
        """Draw it, with that share of its opacity."""
        if not len(self.corners):
            return
        shader = self._shader
        shader.bind()
        shader.uniform_float("color", (*self._colour[:3], self._colour[3] * share))
        if self.corners.shape[1] == 2:
            shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
            shader.uniform_float(
                "lineWidth", self._width * bpy.context.preferences.system.pixel_size
            )
        gpu.state.blend_set("ALPHA")
        self._batch.draw(shader)

    @property
    def _shader(self) -> Any:
        is_lines = self.corners.shape[1] == 2
        return gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR" if is_lines else "UNIFORM_COLOR")

    @cached_property
    def _batch(self) -> Any:
        kind = "LINES" if self.corners.shape[1] == 2 else "TRIS"
        return batch_for_shader(self._shader, kind, {"pos": _packed(self.corners)})


class DrapedPicture:
    """A picture over a lattice of points (rows, columns, 3), corner to corner."""

    def __init__(self, points: Floats, opacity: float) -> None:
        numbers = np.arange(points[..., 0].size).reshape(points.shape[:2])
        quads = np.stack(
            [numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]], -1
        )
        shares = np.meshgrid(*(np.linspace(0, 1, size) for size in points.shape[1::-1]))
        self._shader, self._opacity = gpu.shader.from_builtin("IMAGE_COLOR"), opacity
        self._batch = batch_for_shader(
            self._shader,
            "TRIS",
            {"pos": _packed(points), "texCoord": _packed(np.stack(shares, axis=-1))},
            indices=np.ascontiguousarray(quads[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3), np.int32),
        )
        self._texture: Any = None

    def show(self, pixels: Floats) -> None:
        """Take on pixels (rows, columns, 4) of float32, whose colours are multiplied by their alphas."""
        data = gpu.types.Buffer("FLOAT", pixels.size, pixels.ravel())
        self._texture = gpu.types.GPUTexture(pixels.shape[1::-1], format="RGBA16F", data=data)

    def draw(self, share: float = 1.0) -> None:
        """Draw it, with that share of its opacity."""
        if self._texture is not None:
            self._shader.bind()
            self._shader.uniform_float("color", [self._opacity * share] * 4)
            self._shader.uniform_sampler("image", self._texture)
            gpu.state.blend_set("ALPHA_PREMULT")
            self._batch.draw(self._shader)


def draw_in_scene(figures: Sequence[Figure | DrapedPicture], placement: Floats) -> None:
    """Draw figures in a city's metres: fully where they are in sight, and faintly where hidden."""
    view = bpy.context.region_data
    if view.is_perspective:
        nearer = Matrix.Scale(1 - _NEARER, 4)
    else:
        nearer = Matrix.Translation((0, 0, _NEARER * view.view_distance))
    with gpu.matrix.push_pop(), _restored():
        gpu.matrix.load_matrix(nearer @ view.view_matrix @ Matrix(placement.tolist()))
        for test, share in (("LESS_EQUAL", 1.0), ("GREATER", HIDDEN_SHARE)):
            gpu.state.depth_test_set(test)
            for figure in figures:
                figure.draw(share)


def draw_on_top(
    figures: Iterable[Figure | DrapedPicture], origin: Sequence[float] = (0, 0), scale: float = 1
) -> None:
    """Draw figures in units of so many pixels."""
    with gpu.matrix.push_pop(), _restored():
        gpu.matrix.translate(origin)
        gpu.matrix.scale_uniform(scale)
        for figure in figures:
            figure.draw()


def draw_words(text: str, pixel: Sequence[float]) -> None:
    """Write white on a dark plate, from a pixel rightwards."""
    scale = bpy.context.preferences.system.ui_scale
    blf.size(0, 11 * scale)
    left, bottom, right, top = (
        np.array([-5, -6, blf.dimensions(0, text)[0] / scale + 5, 14]) * scale
    )
    plate = np.array([[(left, bottom), (right, bottom), (right, top), (left, top)]])
    draw_on_top([Figure.of_quads(plate, (0.02, 0.02, 0.02, 0.7))], pixel)
    blf.color(0, 1, 1, 1, 1)
    blf.position(0, round(pixel[0]), round(pixel[1]), 0)
    blf.draw(0, text)


@contextmanager
def _restored() -> Iterator[None]:
    gpu.state.depth_mask_set(False)
    try:
        yield
    finally:
        gpu.state.blend_set("NONE")
        gpu.state.depth_test_set("NONE")


def _packed(points: Floats) -> Floats:
    return np.ascontiguousarray(points.reshape(-1, points.shape[-1]), np.float32)
