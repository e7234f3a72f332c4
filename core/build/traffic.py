"""From a city to its baked traffic."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..city.city import City
from ..city.eras import Era
from ..city.regions import with_region
from ..city.settings import Settings
from ..errors import warn
from ..features.ground import mesh as site_mesh
from ..features.ground.plan import SitePlan
from ..features.ground.site import Site
from ..features.lanes.graph import lane_graph
from ..features.lanes.signals import NO_SIGNAL, SignalPlan, plan_signals
from ..features.lanes.tables import LaneGraph
from ..features.people.figures import STRIDE, WALK_POSES, figures_of, walking_mesh
from ..features.surface.detail import CLOSE, MIDDLE
from ..features.surface.neighbours import Neighbours
from ..features.surface.region import Region
from ..features.surface.skin import Skin
from ..features.traffic.demand import MEAN_FLOW, lane_flows
from ..features.traffic.links import Links
from ..features.traffic.trajectories import Trajectories, sample_times
from ..features.traffic.vehicles import Roadway, drive, fleet_of
from ..features.traffic.walking import walk, walks_of
from ..features.vehicles.models import vehicle_mesh
from ..generate.decisions.apply_edits import with_fresh_traffic
from ..geometry.arrays import Floats, objects
from ..geometry.graph import StreetGraph
from ..geometry.mesh import Mesh
from ..geometry.shaded_mesh import ShadedMesh
from ..geometry.shapes import bounds_of, centres_of
from ..io.archive import digest
from ..progress import Progress
from .animation import BakedTraffic, SignalRecord, TrafficRecord
from .cache import cached_under
from .materials import materials_of
from .plan import CityPlan

REACH = 1750.0
"""Metres each way from the point looked at. A larger city's traffic would take minutes to drive."""
FEWEST_WALKERS, MOST_WALKERS = 0.008, 0.14
"""To a metre of pavement: in open country, and where buildings cover all the land."""
_NO_ERA = -1


def bake_traffic(city: City, settings: Settings, progress: Progress) -> BakedTraffic | None:
    """The city's vehicles, walkers and signals, if the settings ask for them and it has streets."""
    if not settings.traffic.animate:
        return None
    if not len(city.streets):
        warn("traffic.animate: the city has no streets, so nothing moves")
        return None
    settings = with_region(settings, city)
    plan = CityPlan(city, settings, progress)
    regions = _regions_in_reach(plan, city, settings)
    streets = with_fresh_traffic(city, city.settings or settings).streets
    reads = plan.site, regions, streets, settings.only("seed", "traffic", *site_mesh.READS)
    key = "traffic " + digest(reads)
    record = cached_under(key, TrafficRecord, partial(_record, *reads, progress))
    models: dict[str, list[Mesh | ShadedMesh]] = {
        name: [vehicle_mesh(name, CLOSE, moving=True)] for name in sorted({*record.vehicles.names})
    }
    for name in sorted({*record.people.names}):
        models[name] = [walking_mesh(name, pose) for pose in range(WALK_POSES)]
    materials = materials_of((poses[0] for poses in models.values()), settings)
    return BakedTraffic(record, models, materials, STRIDE)


def _regions_in_reach(plan: CityPlan, city: City, settings: Settings) -> list[Region]:
    town = np.reshape(city.bounds(), (2, 2))
    if (np.ptp(town, axis=0) <= 2 * REACH).all():
        return plan.regions
    focus = np.clip(town.mean(axis=0) + np.array([settings.view.east, settings.view.north]), *town)
    warn(f"traffic.animate: only {2 * REACH:,.0f} m about view.east and view.north have traffic")
    reach = shapely.box(*(focus - REACH), *(focus + REACH))
    return [each for each in plan.regions if reach.intersects(shapely.box(*each.bounds))]


def _record(
    plan: SitePlan,
    regions: list[Region],
    streets: StreetGraph,
    settings: Settings,
    progress: Progress,
) -> TrafficRecord:
    ground = shapely.box(*bounds_of(objects(shapely.box(*each.bounds) for each in regions)))
    part = plan if ground.covers(shapely.box(*plan.bounds)) else plan.near(ground.bounds)
    site, wanted = Site(part, _skin_of(plan, regions, settings, progress)), settings.traffic
    graph, vehicles = lane_graph(site, streets), Trajectories()
    lanes = graph.lanes
    signals, flows = plan_signals(site, lanes), lane_flows(lanes, streets)
    if len(lanes) and wanted.vehicles:
        eras = site.era_at(centres_of(lanes.lines))
        eras = np.where(shapely.covers(ground, lanes.lines), eras, _NO_ERA)
        roadway = Roadway(
            Links.of(graph), signals, wanted.vehicles * flows, eras, site.network.side
        )
        fleet = fleet_of(*Era)
        vehicles = drive(roadway, fleet, wanted.seconds, settings.random("vehicles"), progress)
        if not len(vehicles):
            warn("traffic.animate: no vehicle drives, as the streets are too few or lead nowhere")
    pavements = graph.pavements[shapely.covers(ground, graph.pavements)]
    people = _people(site, replace(graph, pavements=pavements), flows, settings)
    return TrafficRecord(vehicles, people, _signal_record(graph, signals, wanted.seconds))


def _skin_of(plan: SitePlan, regions: list[Region], settings: Settings, progress: Progress) -> Skin:
    """The regions' ground in one piece, which costs far less than their whole model."""
    skins = []
    for done, region in enumerate(regions):
        progress("Tracing the lanes", done / len(regions))
        skin = site_mesh.mesh_site(plan.near(region.bounds), region, settings, MIDDLE).skin
        skins.append(skin.take(region.holds(skin.corners.mean(axis=1))))
    return Skin.concatenate(skins)


def _people(site: Site, graph: LaneGraph, flows: Floats, settings: Settings) -> Trajectories:
    cover = Neighbours(site.plan.buildings, site.plan.bounds).density

    def density(points: Floats) -> Floats:
        crowd = FEWEST_WALKERS + (MOST_WALKERS - FEWEST_WALKERS) * cover.sample(points) ** 1.5
        if len(flows):
            lane = KDTree(centres_of(graph.lanes.lines)).query(points)[1]
            crowd *= np.sqrt(0.5 + 0.5 * flows[lane] / MEAN_FLOW)
        return np.asarray(settings.traffic.people * crowd)

    random = settings.random("walkers")
    lines = walks_of(graph.pavements, site.carriageways)
    if not len(people := walk(lines, density, settings.traffic.seconds, random)):
        return people
    casts = [figures_of(Era(era).name.lower()) for era in site.era_at(people.positions[0, :, :2])]
    return replace(people, names=objects(cast[random.integers(len(cast))] for cast in casts))


def _signal_record(graph: LaneGraph, signals: SignalPlan, seconds: float) -> SignalRecord:
    lanes = np.flatnonzero(signals.phases != NO_SIGNAL)
    before, ends = (
        shapely.get_coordinates(shapely.get_point(graph.lanes.lines[lanes], it), include_z=True)
        for it in (-2, -1)
    )
    headings = np.arctan2(*(ends - before).T[1::-1])
    return SignalRecord(ends, headings, signals.changes(lanes, sample_times(seconds)[:, None]))
