"""A square's pattern of paving, with a fountain or a market."""

import numpy as np
import shapely

from ...city.eras import Era
from ...city.position_hash import PositionHash
from ...geometry.arrays import Complexes, Geometries, as_complex, as_xy, objects
from ...geometry.shapes import lines_between, walls_of
from ..ground.groundwork import Patches
from ..ground.paving import main_directions
from .fitting import FOOTING, Places
from .layout import Landscaping
from .open_spaces import Design, OpenSpaces, flush, widest_place

_SMALLEST, _LARGEST = 250.0, 30_000.0
"""Square metres of a square that gets a pattern."""
_BORDER, _BAND, _PANEL = 1.5, 0.7, 7.0
_FOUNTAIN, _WELL = 4.0, 0.9
"""Their radii."""
_LEAST_MARKET, _MARKET_CHANCE, _STALLS_TAKEN = 11.0, 0.5, 0.8
_PITCH, _MOST_ROWS, _MOST_COLUMNS = (4.6, 3.6), 3, 3
"""Metres between the rows of a market and along them, and how many lie on each side of its middle."""
_STALLS = objects(["RedStall", "GreenStall", "BlueStall"])


def design_square(square: shapely.Geometry, spaces: OpenSpaces) -> Design:
    """Only paving, where the map has anything standing on it but buildings and trees."""
    if not _SMALLEST < square.area < _LARGEST:
        return Design()
    gardens = spaces.parks[shapely.intersects(square, spaces.parks)]
    gardens = gardens[shapely.area(gardens) < square.area]
    floor = spaces.free_part(shapely.difference(square, shapely.union_all(gardens)), _BORDER)
    if floor.area < _SMALLEST / 2:
        return Design()
    middle, radius = widest_place(floor)
    starts, ends, _ = walls_of(np.array([square]))
    grain = float(main_directions(as_complex(ends - starts), np.zeros(len(starts), np.int64), 1)[0])
    place = as_xy(np.array([middle]))
    hashes, era = PositionHash.at(place, spaces.settings), spaces.eras.at(place)[0]
    field, band = "grey_pavers" if era == Era.MODERN else "setts", "pale_band"

    rosette = shapely.Point(place[0]).buffer(min(0.6 * radius, 2.2 * _FOUNTAIN), 6)
    lines = (
        _rays(middle, square.length)
        if hashes.uniform("pattern")[0] < 0.4
        else _grid(middle, grain, square.length)
    )
    bands = shapely.union_all(
        shapely.buffer(shapely.intersection(lines, floor), _BAND / 2, cap_style="flat")
    )
    patches = [
        flush(floor, field, grain),
        flush(shapely.difference(shapely.intersection(bands, floor), rosette), band, grain),
        flush(rosette, band, grain),
        flush(rosette.buffer(-_BAND, 6), "red_pavers" if era == Era.MODERN else field, grain),
    ]
    if shapely.intersects(spaces.furniture, square).any():
        return Design(Patches.concatenate(patches))
    is_market = radius > _LEAST_MARKET and hashes.uniform("market")[0] < _MARKET_CHANCE
    layout = _market(middle, grain, floor, spaces) if is_market else Landscaping()
    if not len(layout.props):
        layout = _fountain(middle, grain, radius, spaces)
    return Design(Patches.concatenate(patches), layout)


def _rays(middle: complex, reach: float) -> Geometries:
    tips = middle + reach * np.exp(2j * np.pi * np.arange(12) / 12)
    return lines_between(as_xy(np.full(len(tips), middle)), as_xy(tips))


def _grid(middle: complex, grain: float, perimeter: float) -> Geometries:
    count = np.ceil(perimeter / 2 / _PANEL)
    marks = (np.arange(-count, count) + 0.5) * _PANEL
    turns = np.exp(1j * grain) * np.array([[1], [1j]])
    return lines_between(
        *(as_xy((middle + turns * (marks + side * perimeter)).ravel()) for side in (1j, -1j))
    )


def _market(
    middle: complex, grain: float, floor: shapely.Geometry, spaces: OpenSpaces
) -> Landscaping:
    """Rows of stalls that face each other across aisles."""
    rows, columns = np.mgrid[-_MOST_ROWS:_MOST_ROWS, -_MOST_COLUMNS:_MOST_COLUMNS].reshape(2, -1)
    facings, turn = 1 - 2 * (rows % 2), np.exp(1j * grain)
    steps = (
        (rows + 0.5) * _PITCH[0]
        - 0.8 * facings
        + 1j * ((columns + 0.5) * _PITCH[1] + np.sign(columns + 0.5))
    )
    places = Places(middle + turn * steps, turn * facings).sized(2.5, 3.3)
    hashes = PositionHash.at(as_xy(places.centres), spaces.settings)
    fits = shapely.contains(floor, places.outlines(0.5)) & (
        spaces.rises(places.corners()) < FOOTING
    )
    fits &= hashes.uniform("stall") < _STALLS_TAKEN
    places, hashes = places.take(fits), hashes[fits]
    buyers = places.shifted(1.9 + 1j * hashes.uniform("buyer", -1, 1)).with_columns(
        facings=-places.facings
    )
    return Landscaping.concatenate(
        [
            places.holding(_STALLS[hashes.integers("canopy", len(_STALLS))]),
            places.shifted(-0.3).holding("Person"),
            buyers.take(hashes.uniform("trade") < 0.6).holding("Person"),
        ]
    )


def _fountain(middle: complex, grain: float, radius: float, spaces: OpenSpaces) -> Landscaping:
    """With benches about it. A small or sloping square has a well."""
    scale = min(radius / (3 * _FOUNTAIN), 1.0)
    across = 2 * _FOUNTAIN * scale
    basin = Places(np.array([middle]), np.exp(1j * grain)).sized(across, across)
    if scale < 0.5 or spaces.rises(basin.corners())[0] > 2 * FOOTING:
        return basin.sized(2 * _WELL, 2 * _WELL).holding("Well")
    spokes: Complexes = np.exp(1j * (grain + 2 * np.pi * np.arange(6) / 6))
    benches = Places(middle + spokes * (_FOUNTAIN * scale + 0.45 * min(radius, 12)), -spokes).sized(
        0.7, 2.0
    )
    benches = benches.take(spaces.rises(benches.corners()) < FOOTING)
    return Landscaping.concatenate([basin.holding("TownFountain", scale), benches.holding("Bench")])
