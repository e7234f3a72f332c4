"""From a file's own coordinates to metres about the city's origin."""

import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..city.georeference import Georeference
from ..errors import CitywrightError, warn
from ..geometry.arrays import Bools, Floats, Geometries
from .limits import MOST_EXTENT
from .values import FOOT

DEGREES = "EPSG:4326"
WEB_MERCATOR = "EPSG:3857"
PLAIN_UNITS = {"metres": 1.0, "meters": 1.0, "feet": FOOT}
PLAIN_UNITS |= {"centimetres": 0.01, "millimetres": 0.001, "inches": FOOT / 12}
"""Systems with no place on Earth, and the metres in their unit."""

_PLAIN_DEGREES = re.compile(
    r"(.*(crs:?84|epsg:+([\d.]*:)?(4326|4979))|4326|wgs ?84)", re.IGNORECASE
)
_NAMED_FILE = re.compile(
    r"""(grids|init|file|model)\s*=\s*("[^"]{0,300}|\S{0,300})[/\\]"""
    r"""|(PARAMETERFILE|PROJ4_GRIDS|GEOIDMODEL)[^\]]{0,300}[/\\]|"value"\s*:\s*"[^"]{0,300}[/\\]""",
    re.IGNORECASE,
)
"""The ways in which a definition can send PROJ to a path or an address."""
_METRES_PER_DEGREE = 111_320.0
_NEAR_DEGREES = 5.0
"""Beyond this a point is only known to be far: the tangent plane folds back on the far side."""
_WIDEST_FEATURE_DEGREES = 1.0
"""No building or street is 100 km across, so larger figures are not degrees."""
_WEST_OF_NATIONAL_GRIDS = -4e6
"""Of the systems in common use, only Web Mercator has eastings below this."""
_MERCATOR_EDGE = 20_037_509.0
_STRAY_GAP = 3000.0
"""Metres of nothing, on top of the town's own radius, beyond which a few shapes are mistakes."""
_STRAY_SHARE = 0.02


@dataclass(frozen=True)
class LocalFrame:
    """A city's own coordinates: about a place on Earth, or about a point of a plain drawing."""

    georeference: Georeference | None = None
    offset: tuple[float, float] = (0.0, 0.0)

    def to_metres(self, points: Floats, system: str) -> Floats:
        """East and north (P, 2) of points (P, 2) in a coordinate system."""
        if system in PLAIN_UNITS:
            return np.asarray(points * PLAIN_UNITS[system] - self.offset)
        origin = self.georeference or Georeference()
        degrees = _to_degrees(points, system)
        metres = _roughly_about(degrees, np.array([origin.longitude, origin.latitude]))
        near = np.hypot(*metres.T) < _NEAR_DEGREES * _METRES_PER_DEGREE
        metres[near] = origin.to_metres(degrees[near])
        return metres

    def to_system(self, metres: Floats, system: str) -> Floats:
        """The reverse of `to_metres`."""
        if system in PLAIN_UNITS:
            return np.asarray((metres + self.offset) / PLAIN_UNITS[system])
        degrees = (self.georeference or Georeference()).to_degrees(metres)
        if system == DEGREES:
            return degrees
        return np.column_stack(_transformer(system).transform(*degrees.T, direction="INVERSE"))

    def placed(self, shapes: Geometries, system: str, decimals: int = 3) -> Geometries:
        """The shapes in metres; None for any with a point that is nowhere."""
        points, shape = shapely.get_coordinates(shapes, return_index=True)
        with np.errstate(all="ignore"):
            metres = np.round(self.to_metres(points, system), decimals) + 0.0
        lost = ~(np.abs(metres) < 1e12).all(axis=1)
        metres[lost] = 0
        moved: Geometries = shapely.set_coordinates(np.array(shapes), metres)
        moved[shape[lost]] = None
        return moved


def frame_about(shapes: Geometries, system: str) -> LocalFrame:
    """A frame whose origin is the middle of the shapes, strays aside."""
    with np.errstate(all="ignore"):
        corners = shapely.bounds(shapes).reshape(-1, 2)
        plain = system in PLAIN_UNITS
        corners = corners * PLAIN_UNITS[system] if plain else _to_degrees(corners, system)
    corners = corners[np.repeat((np.abs(corners.reshape(-1, 4)) < 1e12).all(axis=1), 2)]
    if not len(corners):
        return LocalFrame()
    among = np.sort(corners, axis=0)[len(corners) // 2]
    metres = corners - among if plain else _roughly_about(corners, among)
    kept = metres.reshape(-1, 4)[~strays(metres.reshape(-1, 4))].reshape(-1, 2)
    shift = (kept.min(axis=0) + kept.max(axis=0)) / 2
    if plain:
        # A drawing keeps its own origin, unless that is too far off to build about.
        east, north = np.round(among + shift).tolist()
        return LocalFrame(None, (east, north) if np.hypot(east, north) > _STRAY_GAP else (0.0, 0.0))
    longitude, latitude = (among + shift / _degree_sizes(among[1])).tolist()
    return LocalFrame(Georeference(round((longitude + 180) % 360 - 180, 5), round(latitude, 5)))


def strays(bounds: Floats) -> Bools:
    """Which of the boxes (N, 4) reach far out beyond all the others."""
    corners = bounds.reshape(-1, 2)
    middle = np.sort(corners, axis=0)[len(corners) // 2]
    reach = np.abs(bounds - np.tile(middle, 2)).max(axis=1)
    few = max(int(_STRAY_SHARE * len(reach)), min(3, (len(reach) - 1) // 2))
    outermost = np.sort(reach)[-few - 1 :]
    gaps = np.flatnonzero(outermost[1:] > 2 * outermost[:-1] + _STRAY_GAP)
    return np.asarray(reach > (outermost[gaps[0]] if len(gaps) else np.inf))


def settled_system(path: Path, named: str, shapes: Geometries) -> str:
    """The coordinate system that is named for the shapes, or else one that is safe to assume."""
    named = named.strip()
    if named.lower() in PLAIN_UNITS:
        return named.lower()
    if named and not _PLAIN_DEGREES.fullmatch(named):
        system = f"EPSG:{named}" if named.isdecimal() else named
        check_system(path, system)
        if not _transformer(system).source_crs.is_geographic:
            return system
    else:
        system = DEGREES
    bounds = shapely.bounds(shapes)
    bounds = bounds[(np.abs(bounds) < 1e12).all(axis=1)]
    if not len(bounds):
        return system
    east, north = np.sort(bounds[:, :2], axis=0)[len(bounds) // 2]
    across = np.quantile(bounds[:, 3] - bounds[:, 1], 0.75, method="lower")
    if across < _WIDEST_FEATURE_DEGREES and abs(east) <= 360 and abs(north) <= 90:
        return system
    if across < _WIDEST_FEATURE_DEGREES and abs(east) <= 90 and abs(north) <= 180:
        raise CitywrightError(
            f"{path}: has a latitude of {north:g}; swap its coordinates to longitude, latitude"
        )
    if not named and max(abs(east), abs(north)) < MOST_EXTENT / 2:
        warn(f"{path.name}: names no coordinate system, and was read as metres; see source.crs")
        return "metres"
    if -_MERCATOR_EDGE < east < _WEST_OF_NATIONAL_GRIDS:
        warn(f"{path.name}: is not in degrees, and was read as Web Mercator; see source.crs")
        return WEB_MERCATOR
    raise CitywrightError(
        f"{path}: its coordinates ({east:.0f}, {north:.0f}) are not degrees, and it names no "
        "projected coordinate system; set source.crs to its EPSG code, or to metres or feet"
    )


def check_system(path: Path, system: str) -> None:
    """Refuse a coordinate system that cannot be turned into degrees."""
    check_names_no_file(path, system)
    try:
        _transformer(system)
    except (RuntimeError, ValueError):
        raise CitywrightError(
            f"{path}: the coordinate system {system[:60]!r} is not known; "
            "set source.crs to its EPSG code, or to metres or feet"
        ) from None


def check_names_no_file(path: Path, definition: str) -> None:
    """Refuse the definition of a coordinate system that would have PROJ open something."""
    if _NAMED_FILE.search(definition):
        raise CitywrightError(
            f"{path}: its coordinate system points at another file or an address, which is not "
            "followed; export it with an EPSG code"
        )


def system_title(system: str) -> str:
    """A coordinate system in a few words."""
    if not system or system in PLAIN_UNITS:
        return system and f"{system}, with no place on Earth"
    try:
        check_names_no_file(Path(), system)
        crs = _transformer(system).source_crs
    except (CitywrightError, RuntimeError, ValueError):
        return f"not known: {system[:60]}"
    name = str(crs.name).partition(" (with axis order")[0]
    return f"{name} ({system})" if re.fullmatch(r"\w+:\d+", system) else name


def metres_per_unit(system: str) -> float:
    """Of a system's lengths. Beside degrees, heights are in metres."""
    if system in PLAIN_UNITS or system == DEGREES:
        return PLAIN_UNITS.get(system, 1.0)
    crs = _transformer(system).source_crs
    return 1.0 if crs.is_geographic else float(crs.axis_info[-1].unit_conversion_factor)


def _to_degrees(points: Floats, system: str) -> Floats:
    if system != DEGREES:
        points = np.column_stack(_transformer(system).transform(*points.T))
    return np.where((np.abs(points) <= (360, 90)).all(axis=1, keepdims=True), points, np.nan)


def _degree_sizes(latitude: float) -> Floats:
    return np.array([np.cos(np.radians(latitude)) * _METRES_PER_DEGREE, _METRES_PER_DEGREE])


def _roughly_about(degrees: Floats, origin: Floats) -> Floats:
    """Metres on a plate carrée about the origin, by the short way round the Earth."""
    return np.asarray(((degrees - origin + 180) % 360 - 180) * _degree_sizes(origin[1]))


@lru_cache(maxsize=8)
def _transformer(system: str) -> Any:
    pyproj = import_with_own_libraries("pyproj")
    pyproj.network.set_network_enabled(False)  # Else the environment may let it fetch grids.
    return pyproj.Transformer.from_crs(system, DEGREES, always_xy=True)


def import_with_own_libraries(name: str) -> Any:
    """A package that brings PROJ. A Linux distribution's Blender has its own, and a mix crashes."""
    get_flags: Callable[[], int] = getattr(sys, "getdlopenflags", lambda: 0)
    set_flags: Callable[[int], None] = getattr(sys, "setdlopenflags", lambda flags: None)
    flags = get_flags()
    set_flags(flags | getattr(os, "RTLD_DEEPBIND", 0))
    try:
        return import_module(name)
    finally:
        set_flags(flags)
