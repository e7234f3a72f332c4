"""Between longitude and latitude on WGS84 and metres about a local origin."""

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats

_EQUATORIAL_RADIUS = 6_378_137.0
_POLAR_RADIUS = _EQUATORIAL_RADIUS * (1 - 1 / 298.257223563)
_RADII = np.array([_EQUATORIAL_RADIUS, _EQUATORIAL_RADIUS, _POLAR_RADIUS])


@dataclass(frozen=True)
class Georeference:
    """The plane that touches the Earth at the city's origin, seen from above.

    Lengths are true to 3 parts in 100,000 within 50 km, at the poles and the antimeridian too.
    """

    longitude: float = 0.0
    latitude: float = 0.0

    def to_metres(self, degrees: Floats) -> Floats:
        """East and north (P, 2) of longitudes and latitudes (P, 2)."""
        origin, frame = self.frame()
        return np.asarray(np.einsum("pj,ij->pi", _on_earth(degrees) - origin, frame[:2]))

    def to_degrees(self, metres: Floats) -> Floats:
        """Longitudes and latitudes (P, 2) of points east and north (P, 2)."""
        origin, frame = self.frame()
        # Scaled so that the Earth is the unit sphere, the drop onto it is a quadratic's near root.
        above = (origin + np.einsum("pi,ij->pj", metres, frame[:2])) / _RADII
        up = frame[2] / _RADII
        half_slope, excess = (above * up).sum(axis=1), (above**2).sum(axis=1) - 1
        drop = excess / (half_slope + np.sqrt(half_slope**2 - (up @ up) * excess))
        x, y, z = ((above - drop[:, None] * up) / _RADII).T
        return np.asarray(np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])).T

    def frame(self) -> tuple[Floats, Floats]:
        """The origin from the Earth's centre, and the rows east, north and up."""
        place = np.array([[self.longitude, self.latitude]])
        up = _vertical(place)[0]
        turn = np.radians(self.longitude)
        east = np.array([-np.sin(turn), np.cos(turn), 0.0])
        return _on_earth(place)[0], np.array([east, np.cross(up, east), up])


def _vertical(degrees: Floats) -> Floats:
    longitude, latitude = np.radians(degrees).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _on_earth(degrees: Floats) -> Floats:
    stretched = _vertical(degrees) * _RADII
    return np.asarray(stretched * _RADII / np.linalg.norm(stretched, axis=1, keepdims=True))
