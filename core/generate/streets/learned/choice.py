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

FEWEST_STREETS, MOST_STREETS = 0.85, 0.06
"""The chance that a street must have at the two ends of the slider."""
USUAL_CHANCES = ((0.38, 0.8), (0.2, 0.42))
"""How sure the forecast is of a town, and the chance that a street must have at the slider's middle.
The best F1 lies near half its own value, so a slab estate needs a lower bar than an old centre."""
MAIN_ROAD_BONUS = ((25.0, 35.0), (0.2, 0.0))
"""A piece's clearance, and the share of its odds of being a main road that is added to its own.
A main road often has two carriageways, so more is lost with it. In open country it is only a guess."""
USUAL_MAIN_ODDS = -2.0
"""The log odds of a main road that earn no bonus."""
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
STRAIGHTENING = Straightening(spacing=15.0, rounds=6, most_leeway=2.0)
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
    progress("Joining the streets", 0.0)
    pieces, edge = segmented(ways.streets, LONGEST_PIECE)
    pieces = clearance.measure(pieces)
    on_the_flat = _chances(pieces, forecast)
    least = least_chance(on_the_flat, pieces.lengths, options.amount)
    own = on_the_flat * _ease(pieces, terrain)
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


def least_chance(chances: Floats, lengths: Floats, amount: float) -> float:
    """The chance that a street must have, among pieces with these chances and lengths."""
    # The mean chance of a metre of true street, if the chances are right.
    sureness = (lengths * chances**2).sum() / max((lengths * chances).sum(), 1e-9)
    usual = float(np.interp(round(sureness, 3), *USUAL_CHANCES))
    return float(np.interp(amount, (0.0, 0.5, 1.0), (FEWEST_STREETS, usual, MOST_STREETS)))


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
    bonus = np.interp(pieces.mean_clearance, *MAIN_ROAD_BONUS)[piece]
    odds = outputs[:, Output.NEAR] + bonus * (outputs[:, Output.MAIN] - USUAL_MAIN_ODDS)
    chances = expit(odds) * (1 + CROSSWISE * along).clip(0, 1)
    return mean_by(piece, chances, abs(runs))


def _ease(streets: StreetGraph, terrain: Raster | None) -> Floats:
    """1 for each edge that keeps to a grade, and less the steeper it is."""
    if terrain is None:
        return np.ones(len(streets))
    starts, ends, edge = segments_of(shapely.segmentize(streets.lines, LONGEST_PIECE))
    climbs = np.bincount(edge, np.abs(terrain.sample(ends) - terrain.sample(starts)), len(streets))
    return np.asarray(np.interp(climbs * (streets.levels == 0) / streets.lengths, *GRADES))
