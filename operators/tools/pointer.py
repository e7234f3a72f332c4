"""Between a viewport's pixels and the city's metres."""

import bpy
import numpy as np

from ...core.geometry.arrays import Floats
from ...core.geometry.rays import NOTHING, HeightField, nearest_point
from .state import placement

GRAB_PIXELS = 12
"""How near the pointer must come to a handle, a junction or a street to take hold of it."""


class Pointer:
    """The mouse over a viewport."""

    def __init__(self, context: bpy.types.Context, in_window: tuple[float, float]) -> None:
        region, view = context.region, context.region_data
        self.pixel = np.array(in_window, float) - (region.x, region.y)
        self.scale: float = context.preferences.system.ui_scale or 1.0
        self._size = np.array([region.width, region.height])
        # Multiplied here, as Blender's own product has too few digits for a far clipping plane.
        self._to_clip = np.array(view.window_matrix) @ np.array(view.view_matrix) @ placement()
        self._from_clip = np.linalg.pinv(self._to_clip)

    @classmethod
    def of(cls, context: bpy.types.Context, event: bpy.types.Event) -> "Pointer":
        """Where an event happened."""
        return cls(context, (event.mouse_x, event.mouse_y))

    def ray(self) -> tuple[Floats, Floats]:
        """Its origin, and its direction of length 1."""
        near, far = (self._point(self.pixel, depth) for depth in (-1, 0))
        return near, (far - near) / np.linalg.norm(far - near)

    def on(self, ground: HeightField) -> Floats | None:
        """The place on the ground under it, unless it is over the sky."""
        origin, direction = self.ray()
        distance = ground.first_hit(origin, direction)
        return None if np.isinf(distance) else (origin + distance * direction)[:2]

    def pixels(self, points: Floats) -> Floats:
        """Where points (..., 3) are seen. Those behind the eye are NaN."""
        clip = points @ self._to_clip[:, :3].T + self._to_clip[:, 3]
        depths = np.where(clip[..., 3:] > 0, clip[..., 3:], np.nan)
        return np.asarray((clip[..., :2] / depths + 1) / 2 * self._size)

    def in_sight(self, points: Floats) -> Floats:
        """The pixels of those of the points (P, 3) that are in the view."""
        seen = self.pixels(points)
        return np.asarray(seen[((seen >= 0) & (seen <= self._size)).all(axis=1)])

    def metres_per_pixel(self, point: Floats) -> float:
        """Across the view, at a point (3,)."""
        clip = self._to_clip @ np.append(point, 1)
        here, beside = (
            self._point(self.pixel + np.array([it, 0]), clip[2] / clip[3]) for it in (0, 1)
        )
        return float(np.linalg.norm(beside - here))

    def reach(self, ground: HeightField, place: Floats) -> float:
        """Metres about a place within which it takes hold of things."""
        return GRAB_PIXELS * self.scale * self.metres_per_pixel(ground.draped(place))

    def grabs(self, points: Floats) -> int:
        """The row of the point (P, 3) that it is over, if any."""
        if not len(points):
            return NOTHING
        seen = np.nan_to_num(self.pixels(points), nan=np.inf)
        return nearest_point(seen, self.pixel, GRAB_PIXELS * self.scale)

    def _point(self, pixel: Floats, depth: float) -> Floats:
        point = self._from_clip @ np.append(2 * pixel / self._size - 1, (depth, 1))
        return np.asarray(point[:3] / point[3])
