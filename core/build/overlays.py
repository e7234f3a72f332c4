"""Coloured maps to lay over a city. Each colour is a surface, whose name is its line in the legend."""

from itertools import pairwise

import numpy as np
import shapely

from ..analysis.fabric.europe import TYPE_NAMES
from ..analysis.fabric.windows import moving_windows
from ..analysis.network.topology import topological_distances
from ..city.city import City
from ..city.settings import Settings
from ..errors import CitywrightError
from ..generate.junctions.control_junctions import street_flows
from ..generate.streets.routes import find_routes
from ..geometry.arrays import Floats, Geometries, Ints
from ..geometry.graph import StreetClass
from ..geometry.mesh import Mesh
from ..geometry.shapes import polygons_of, triangles_of
from ..progress import Progress
from .model import Model, ModelMaterial, Piece, Tile

BANDS = 6
LIFT = 2.0
ROUTE_WIDTH = 7.0
_FLOW_BANDS = (0, 300, 600, 1000, 1500, 2500)
_RAMP = np.array(
    [(0.05, 0.1, 0.6), (0.0, 0.5, 0.8), (0.1, 0.7, 0.2), (0.95, 0.8, 0.05), (0.9, 0.04, 0.02)]
)
"""From blue for little to red for much, linear."""


def street_overlay(city: City, measure: str) -> Model:
    """The streets coloured by `class`, `traffic`, `clearance`, `distance`, `flow` or `usual_flow`."""
    streets = city.streets
    if not len(streets):
        raise CitywrightError("This city has no streets to colour; build it with some")
    ribbons = shapely.buffer(streets.lines, np.maximum(streets.widths / 2, 2.0), quad_segs=2)
    if measure == "class":
        return _overlay(city, ribbons, streets.classes, [each.name.title() for each in StreetClass])
    if measure == "traffic":
        return _banded(city, ribbons, 100 * streets.traffic, "% of trips")
    if measure in ("flow", "usual_flow"):
        flows, total = street_flows(city, tuned=measure == "flow")
        # Fixed bands, so that before and after can be compared.
        names = [f"Over {low:,} of the {total:,} vehicles an hour" for low in _FLOW_BANDS]
        bands = np.searchsorted(_FLOW_BANDS, flows[flows > 0]) - 1
        return _overlay(city, ribbons[flows > 0], bands, names)
    if measure == "clearance":
        clearance = np.where(
            np.isnan(streets.mean_clearance), streets.widths / 2, streets.mean_clearance
        )
        return _banded(city, ribbons, clearance, " m")
    return _banded(city, ribbons, topological_distances(streets), " turns")


def fabric_overlay(city: City, measure: str, progress: Progress) -> Model:
    """The moving windows coloured by `type` or by one indicator."""
    windows = moving_windows(city, progress)
    if not len(windows):
        raise CitywrightError("This city has no buildings to measure; build it with some")
    if measure == "type":
        return _overlay(
            city,
            windows.squares,
            windows.types - 1,
            [name.capitalize() for name in TYPE_NAMES.values()],
        )
    return _banded(city, windows.squares, windows.values(measure), "")


def route_overlay(city: City, settings: Settings, start: list[float], end: list[float]) -> Model:
    """The walker's route and the route by wide streets, side by side where they agree."""
    routes = find_routes(city.streets, (start[0], start[1]), (end[0], end[1]), settings)
    lines = {"Walker": routes.walker, "Wide streets": routes.wide}
    sides = [
        shapely.offset_curve(line, side * ROUTE_WIDTH / 2)
        for line, side in zip(lines.values(), (1, -1), strict=True)
    ]
    names = [f"{name}: {line.length:,.0f} m" for name, line in lines.items()]
    if not routes.walker.length:
        raise CitywrightError("Both ends of the route are at one place; move one of them")
    return _overlay(city, shapely.buffer(sides, ROUTE_WIDTH / 2), np.arange(2), names)


def _banded(city: City, areas: Geometries, values: Floats, unit: str) -> Model:
    """In bands that hold about as many areas each."""
    known = np.isfinite(values)
    limits = np.unique(np.quantile(values[known], np.linspace(0, 1, BANDS + 1), method="nearest"))
    limits = limits if len(limits) > 1 else np.repeat(limits, 2)
    names = [f"{low:.3g} to {high:.3g}{unit}" for low, high in pairwise(limits)]
    return _overlay(
        city, areas[known], np.searchsorted(limits[1:-1], values[known], "right"), names
    )


def _overlay(city: City, areas: Geometries, bands: Ints, names: list[str]) -> Model:
    polygons, area = polygons_of(areas)
    plan, polygon = triangles_of(polygons)
    band = bands[area[polygon]]
    # Higher bands lie a little higher, so that they show where two meet.
    heights = city.ground_at(plan.reshape(-1, 2)).reshape(-1, 3) + LIFT + 0.2 * band[:, None]
    places = np.linspace(0, len(_RAMP) - 1, len(names))
    tints = np.column_stack(
        [np.interp(places, np.arange(len(_RAMP)), channel) for channel in _RAMP.T]
    )
    mesh = Mesh.from_faces(np.dstack([plan, heights]), plan, band, tints[band])
    surfaces = [
        ModelMaterial(number, names[number], (1, 1), 1.0, tuple(tints[number].tolist()), {})
        for number in np.unique(band).tolist()
    ]
    return Model(1, 0.0, [Piece("Overlay", Tile(0, 0, 0.0, 0.0), 0, "", mesh)], materials=surfaces)
