"""People who walk along the pavements.

The pavements are joined into lines that cross no carriageway, and each becomes a circuit: out on one
side of its middle and back on the other, or a ring each way. All on a circuit keep one pace, so nobody
walks into the person ahead. They are thickest where the town is dense and the street is busy.
"""

from collections.abc import Callable

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Geometries, Ints, as_complex, left_of, ragged, unit
from ...geometry.chainage import Chainage
from ...geometry.shapes import lines_of
from .links import heights_along
from .trajectories import Trajectories, sample_times

PACES = 1.15, 1.5
"""Metres a second."""
ASIDE = 0.29
"""Metres from the middle of the pavement, so that shoulders pass."""
SHORTEST_WALK, PERSONAL_SPACE = 25.0, 2.5
TURNING_ROOM = 1.5
"""Metres before the end of a line over which a walker turns round."""
_SIGHT = 0.7
_JOINED = 0.01


def walks_of(pavements: Geometries, carriageways: Geometries) -> Geometries:
    """The lines that one can walk without stepping into the road."""
    if len(carriageways):
        # A path that crosses a road is left out whole; a bridge over one is lost with it.
        crossing = shapely.STRtree(pavements).query(carriageways, "intersects")[1]
        pavements = np.delete(pavements, crossing)
    rounded = shapely.transform(pavements, _rounded, include_z=True)
    rounded = rounded[shapely.length(rounded) > 0]
    if not len(rounded):
        return np.asarray(rounded)
    lines = lines_of(shapely.line_merge(shapely.multilinestrings(rounded)))[0]
    return np.asarray(shapely.remove_repeated_points(lines[shapely.length(lines) > SHORTEST_WALK]))


def _rounded(points: Floats) -> Floats:
    return np.asarray(np.round(points / _JOINED) * _JOINED)


def walk(
    lines: Geometries,
    density: Callable[[Floats], Floats],
    seconds: float,
    random: np.random.Generator,
) -> Trajectories:
    """Unnamed walkers. `density` gives the people to a metre of pavement at points (P, 2)."""
    if not len(lines):
        return Trajectories()
    chainage, is_ring = Chainage(lines), shapely.is_closed(lines)
    lengths = chainage.lengths
    line, place = ragged((2 * lengths / PERSONAL_SPACE).astype(np.int64) - 1)
    starts = (place + random.uniform(0, 0.5, len(line))) * PERSONAL_SPACE
    places = chainage.at(line, lengths[line] - abs(lengths[line] - starts))[0]
    chosen = random.random(len(line)) < density(places) * PERSONAL_SPACE / 2
    line, starts = line[chosen], starts[chosen]

    walked = np.outer(sample_times(seconds), random.uniform(*PACES, len(lines))[line])
    length, on_ring = lengths[line], is_ring[line]
    # A ring is two circuits, and the second half of the starts goes round it the other way.
    around = np.where(
        on_ring, (starts + walked) % length + length * (starts >= length), starts + walked
    )

    def at(ahead: float) -> Floats:
        return _on_circuit(chainage, lines, line, on_ring, around, ahead)

    steps = at(_SIGHT) - at(-_SIGHT)
    headings = np.unwrap(
        np.angle(as_complex(steps[..., :2].reshape(-1, 2))).reshape(walked.shape), axis=0
    )
    return Trajectories(
        np.full(len(line), "", object),
        at(0.0),
        np.dstack([0 * headings, 0 * headings, headings]),
        starts + walked,
        np.ones(walked.shape, bool),
    )


def _on_circuit(
    chainage: Chainage, lines: Geometries, line: Ints, on_ring: Bools, around: Floats, ahead: float
) -> Floats:
    """(S, N, 3) the places some metres `ahead` of those so far `around` the circuits."""
    length = chainage.lengths[line]
    onward = (around + ahead) % (2 * length)
    is_back = np.where(on_ring, around >= length, onward >= length)
    along = np.where(is_back, length - onward % length, onward % length)
    to_end = np.where(on_ring, TURNING_ROOM, np.minimum(along, length - along))
    aside = np.where(is_back, ASIDE, -ASIDE) * np.sqrt(np.minimum(to_end / TURNING_ROOM, 1))
    rows, along = np.broadcast_to(line, along.shape).ravel(), along.ravel()
    behind, middle, before = (chainage.at(rows, along + it)[0] for it in (-_SIGHT, 0, _SIGHT))
    plan = middle + left_of(unit(before - behind)) * aside.reshape(-1, 1)
    return np.column_stack([plan, heights_along(lines, rows, along)]).reshape(*around.shape, 3)
