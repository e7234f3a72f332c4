"""Every way that the ants may walk: the watershed lines of the network's forecast.

The open ground is thinned as for the skeleton, but in the order of the forecast and not of the
distance from the walls. So the lines still go round every building, and they lie where a street is
likeliest, even if that is far from the middle of the gap.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ....city.settings.streets import StreetSettings
from ....geometry.arrays import Bools, Floats, Geometries
from ....geometry.shapes import centres_of
from ....progress import Progress
from ..skeleton import GroundWindow, Skeleton, built_cover, trace_ground
from ..thinning import thin
from .forecast import Output, StreetForecast

DENSE_COVER, DENSE_SHARE = 0.36, 0.05
"""A town has narrow lanes if the ground is so built over round this share of its buildings.
Any other is traced on cells twice as large, which is four times quicker."""
LEAST_ODDS = -3.25
"""Log odds of a centre line under which ground is only a way round the buildings."""
END_ODDS = -1.5
"""Log odds over which a line may come to a dead end."""
TIGHT_GAP = 2.0
"""Metres from a wall within which unlikely ground is closed, so that a row of houses is one."""
ROOM, WALL_ODDS = 5.0, 0.4
"""Within so many metres of a wall, each metre nearer costs these log odds."""
STEPS = 6
"""Bands of the thinning to one of log odds."""


def find_ridges(
    outlines: Geometries,
    barriers: Geometries,
    forecast: StreetForecast,
    options: StreetSettings,
    progress: Progress,
) -> Skeleton:
    """The lines along the forecast's crests, and between them the least unlikely ways."""
    cover = built_cover(outlines).sample(centres_of(outlines))
    if np.mean(cover > DENSE_COVER) < DENSE_SHARE:
        options = replace(options, resolution=2 * options.resolution)
    return trace_ground(outlines, barriers, options, partial(_crests, forecast), progress)


def _crests(forecast: StreetForecast, window: GroundWindow) -> Bools:
    odds = forecast.on_grid(window.grid, Output.CENTRE)
    if window.town is not None:
        odds[~window.town] = np.minimum(odds[~window.town], LEAST_ODDS)
    is_likely = odds > LEAST_ODDS
    room = window.to_obstacles - window.grid.cell / 2
    beyond = np.maximum(window.to_walls / window.setbacks - 1, 0)
    ground = (room > 0) & (is_likely | ((room > TIGHT_GAP) & (beyond < 1)))
    # Where nothing is likely, the crest is the skeleton's: in mid-gap, or at the setback.
    usual = np.minimum(room, window.setbacks) / window.setbacks - 2 * np.minimum(beyond, 1)
    relief = np.where(is_likely, odds, LEAST_ODDS - 1 + usual)
    relief -= WALL_ODDS * np.maximum(ROOM - room, 0)
    relief = np.maximum((relief - LEAST_ODDS + 4) * STEPS, 0)
    may_end = odds > END_ODDS
    ground &= may_end | ~_pits(relief)
    if window.town is not None:
        ground |= ~window.town & (room > 0)
    return thin(ground, relief, window.country, may_end)


def _pits(relief: Floats) -> Bools:
    """The cells with no lower neighbour. The thinning must start from these as from walls."""
    framed = np.pad(relief, 1, mode="edge")
    lowest = np.minimum(np.minimum(framed[:-2], framed[2:]), framed[1:-1])
    return np.asarray(
        relief <= np.minimum(np.minimum(lowest[:, :-2], lowest[:, 2:]), lowest[:, 1:-1])
    )
