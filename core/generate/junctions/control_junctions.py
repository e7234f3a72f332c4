"""The stage that gives junctions their controls."""

from dataclasses import replace

import numpy as np

from ...analysis.flow.gates import centre_and_exits
from ...analysis.flow.turns import TurnNetwork
from ...city.city import City
from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats, Geometries, Ints
from ...geometry.graph import Control, StreetGraph
from ...progress import Progress
from .arteries import find_arteries, widened
from .controls import possible_controls, usual_controls
from .search import Rebuilding, busiest_sites


def control_junctions(city: City, settings: Settings, progress: Progress) -> City:
    """The city with a control at each junction, and its arteries raised in class."""
    streets, options = city.streets, settings.junctions
    if not len(streets):
        return city
    progress("Controlling junctions", 0.0)
    given = _given_controls(city)
    if options.method == "none":
        return replace(city, streets=streets.with_controls(given))
    obstacles = np.concatenate([city.buildings.outlines, city.water])
    controls, possible = _as_usual(streets, given, obstacles)
    if options.method == "usual":
        return replace(city, streets=streets.with_controls(controls))

    gates = centre_and_exits(streets, options.exits)
    network = TurnNetwork.of(streets, *gates)
    if options.arteries:
        # First, because a wider street needs a larger roundabout and may call for signals.
        arteries = find_arteries(streets, network, controls)
        streets = widened(streets, arteries, city.buildings.outlines)
        controls, possible = _as_usual(streets, given, obstacles)
        network = TurnNetwork.of(streets, *gates)
    progress("Controlling junctions", 0.5)
    sites = busiest_sites(network, controls, possible)
    problem = Rebuilding(network, controls, possible, sites, options.budget)
    found = problem.search(options.generations, settings.random("junctions"), progress)
    flows = network.greatest_flow(network.under(controls)), *found.curve
    return replace(
        city,
        streets=streets.with_controls(problem.plan(found.best)[0]),
        records={**city.records, "flow": tuple(np.ceil(flows).tolist())},
    )


def street_flows(city: City, *, tuned: bool) -> tuple[Floats, int]:
    """Vehicles an hour on each street when most leave the centre, and in all.

    That is under the city's controls, or else under the usual ones.
    """
    streets, exits = city.streets, (city.settings or Settings()).junctions.exits
    obstacles = np.concatenate([city.buildings.outlines, city.water])
    controls = streets.controls if tuned else _as_usual(streets, 0 * streets.controls, obstacles)[0]
    network = TurnNetwork.of(streets, *centre_and_exits(streets, exits))
    if not len(network.tails):
        return np.zeros(len(streets)), 0
    flow = network.quickest_flow(network.under(controls))
    leaves = (network.tails % 2 == 1) & (network.tails < network.source)
    along = np.bincount(network.tails[leaves] // 4, flow[leaves], len(streets))
    return along.astype(float), int(flow[network.heads == network.sink].sum())


def _given_controls(city: City) -> Ints:
    """The source's own controls. In a finished city whose streets we made, all are ours to redo."""
    made_with = city.settings
    is_ours = made_with is not None and made_with.streets.method not in ("auto", "keep")
    return np.zeros_like(city.streets.controls) if is_ours else city.streets.controls


def _as_usual(streets: StreetGraph, given: Ints, obstacles: Geometries) -> tuple[Ints, Bools]:
    """Each node's control, and the others that it might be given."""
    is_free = given == Control.UNCONTROLLED
    possible = possible_controls(streets, obstacles) & is_free[:, None]
    return np.where(is_free, usual_controls(streets, possible), given), possible
