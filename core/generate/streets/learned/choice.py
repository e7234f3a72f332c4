"""From the forecast to one network: the ants walk its ridges at a cost that falls with its odds.

The ridges are cut into short pieces. A piece is likely if the forecast has a street near it that runs
its way, and less so if it climbs steeply. The likely ones are kept, and joined by the cheapest ways.
"""

import numpy as np
import shapely
from scipy.special import expit

from ....city.settings import Settings
from ....city.settings.streets import StreetSettings
from ....geometry.arrays import Floats, Geometries, as_complex, denoised, mean_by
from ....geometry.graph import StreetGraph
from ....geometry.raster import Raster
from ....geometry.shapes import segments_of
from ....progress import Progress
from ..access import find_doors
from ..crossings import carry_axes_over, find_crossings
from ..engineering import engineered
from ..pruning import segmented
from ..ranking import rank_streets
from ..selection import choose_streets
from ..skeleton import Skeleton
from ..straighten import Straightening
from .classes import classed_by_evidence
from .forecast import Output, StreetForecast

LEAST_CHANCES = ((0.0, 0.5, 1.0), (0.85, 0.35, 0.06))
"""The slider, and the chance that a street must have. The best F1 lies near half its own value."""
LONGEST_PIECE = 24.0
"""Metres: about one plot's frontage, which is as finely as a street's end can be placed."""
WHOLE_EDGE = 0.7
"""The share of a piece's chance that is its whole edge's, so that a street is not left in parts."""
CROSSWISE = 1.6
"""How fast a piece loses its chance as it turns past 45° from the forecast street."""
GRADES = ((0.12, 0.3), (1.0, 0.1))
"""Grades, and what is left of a piece's chance: few streets climb more than one in eight."""
LINK_SPACING = 36.0
"""Metres between the places where a link over open ground may start."""
OPEN_END, LONGEST_IDLE_END = 1.6, 70.0
"""A dead end goes if it stops so many setbacks from any building, and is under so many metres."""
STRAIGHTENING = Straightening(spacing=12.0, rounds=7, most_leeway=2.0)
"""The ridges are smooth already, and about 2 m from where they should be."""


def learned_streets(
    ways: Skeleton,
    forecast: StreetForecast,
    outlines: Geometries,
    barriers: Geometries,
    terrain: Raster | None,
    settings: Settings,
    progress: Progress,
) -> StreetGraph:
    """The classed network that is chosen from the possible ways."""
    options = settings.streets
    streets = lay_learned_network(ways, forecast, outlines, barriers, terrain, options, progress)
    if not len(streets):
        return streets
    progress("Ranking the streets", 0.0)
    streets = rank_streets(ways.clearance.made_exact(streets, outlines), settings, classify=False)
    return classed_by_evidence(streets, forecast, ways.cover, outlines)


def lay_learned_network(
    ways: Skeleton,
    forecast: StreetForecast,
    outlines: Geometries,
    barriers: Geometries,
    terrain: Raster | None,
    options: StreetSettings,
    progress: Progress,
) -> StreetGraph:
    """One connected, planar network along the likely ones of the possible ways."""
    clearance, buildings = ways.clearance, shapely.STRtree(outlines)
    least = float(np.interp(options.amount, *LEAST_CHANCES))
    progress("Joining the streets", 0.0)
    pieces, edge = segmented(ways.streets, LONGEST_PIECE)
    pieces = clearance.measure(pieces)
    own = _chances(pieces, forecast) * _ease(pieces, terrain)
    chances = denoised(own + WHOLE_EDGE * (mean_by(edge, own, pieces.lengths)[edge] - own))
    sure = carry_axes_over(pieces, chances > least, clearance, buildings, barriers)
    spare = find_crossings(pieces, clearance, buildings, barriers, LINK_SPACING)
    streets = StreetGraph.concatenate([pieces, sure, spare])
    chances = np.concatenate([chances, np.ones(len(sure)), np.zeros(len(spare))])
    doors = find_doors(outlines, ways)
    effort = 1 / _ease(streets, terrain)
    # The network knows dead ends, so they need be no likelier than other streets.
    chosen = choose_streets(streets, chances, least, doors, effort, sure_dead_end=1.0)
    progress("Straightening the streets", 0.0)
    streets = streets.take(chosen).dissolved()
    if options.outskirts == "closed":
        streets = _without_outward_ends(streets, ways)
    return engineered(streets, clearance, buildings, barriers, STRAIGHTENING)


def _without_outward_ends(streets: StreetGraph, ways: Skeleton) -> StreetGraph:
    """Less the short ends in open ground. The network learned on cut-out maps, and expects more town."""
    is_open = ways.clearance.at(streets.nodes) > OPEN_END * ways.usual_setbacks(streets.nodes)
    idle = ((streets.degrees == 1) & is_open)[streets.ends].any(axis=1)
    idle &= (streets.lengths < LONGEST_IDLE_END) & (streets.degrees[streets.ends].max(axis=1) > 1)
    return streets if idle.all() else streets.take(~idle)


def _chances(pieces: StreetGraph, forecast: StreetForecast) -> Floats:
    starts, ends, piece = segments_of(shapely.segmentize(pieces.lines, 4.0))
    outputs, runs = forecast.at((starts + ends) / 2), as_complex(ends - starts)
    expected = outputs[:, Output.COSINE] + 1j * outputs[:, Output.SINE]
    along = (expected * (runs.conjugate() / abs(runs)) ** 2).real
    chances = expit(outputs[:, Output.NEAR]) * (1 + CROSSWISE * along).clip(0, 1)
    return mean_by(piece, chances, abs(runs))


def _ease(streets: StreetGraph, terrain: Raster | None) -> Floats:
    """1 for each edge that keeps to a grade, and less the steeper it is."""
    if terrain is None:
        return np.ones(len(streets))
    starts, ends, edge = segments_of(shapely.segmentize(streets.lines, LONGEST_PIECE))
    climbs = np.bincount(edge, np.abs(terrain.sample(ends) - terrain.sample(starts)), len(streets))
    return np.asarray(np.interp(climbs * (streets.levels == 0) / streets.lengths, *GRADES))
