"""Meshing all that the buildings stand among."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...arrays import Bools, Floats, Geometries, Ints
from ...city import City
from ...geometry import Bounds
from ...graph import StreetClass
from ...progress import Progress
from ...settings import Settings
from ..mesh import Mesh
from .bridges import deck_bodies, guards, piers
from .cells import Cell, Paint, Shapes
from .cover import Cover
from .detail import LEVELS, Detail
from .junctions import Junctions, plan_junctions
from .layers import Greenery, skin_layers
from .lookup import Lookup
from .markings import crossing_arms, paint_markings
from .mosaic import Mosaic, Ruling, lay_mosaic
from .neighbours import Neighbours
from .network import Network, lay_out_network
from .outlines import CROSSING_ROOM, RoadOutlines
from .parcels import EARTH, Parcels
from .profile import Profile, design_profile
from .relief import Relief, settle_water
from .sections import read_standard
from .shores import site_water, soft_banks
from .sides import match_sides
from .stacking import SAME_LEVEL, Heights, Skin, stack_faces
from .strips import raised_strips
from .surfaces import LAWN, Surface

STEEPEST_GROWN, STEEPEST_FOUND = 8.0, 25.0
"""Per cent. A planned street keeps to the first; real towns have streets as steep as the second."""
_MOST_GROUND_CELLS = 150_000
_MOTTLE_CELL = 50.0


@dataclass(frozen=True, eq=False)
class Site:
    """The finished ground, and what others need in order to stand things on it."""

    layers: dict[str, Mesh]
    """By layer name: Roads, Markings, Bridges, Ground and Water, if it has any of each."""
    network: Network
    junctions: Junctions
    profile: Profile | None
    faces: Geometries
    skin: Skin
    lookup: Lookup

    def height_at(self, points: Floats) -> Floats:
        """The height of the surface, be it ground, pavement or road, at points (P, 2)."""
        if self.profile is None and not self.skin.heights.any():
            return np.zeros(len(points))
        low, high = self.skin.vertices.min(axis=0), self.skin.vertices.max(axis=0)
        return self.lookup.standing(np.clip(points, low, high))[0]

    def surface_at(self, points: Floats) -> Ints:
        """The `Surface` at points (P, 2), or `NOTHING` off the site."""
        return self.lookup.standing(points)[1]

    def is_under_deck(self, points: Floats) -> Bools:
        """Whether a bridge passes over whatever stands at each point (P, 2)."""
        point, _, heights = self.lookup.hits(points)
        above = heights > self.lookup.standing(points)[0][point] + SAME_LEVEL
        return np.bincount(point[above], minlength=len(points)) > 0

    def faces_of(self, *surfaces: Surface) -> Geometries:
        """The polygons that are of any of the surfaces, on the ground or on a deck."""
        return self.faces[np.unique(self.skin.faces[np.isin(self.skin.surfaces, surfaces)])]

    @cached_property
    def carriageways(self) -> Geometries:
        """Polygons where vehicles drive or park."""
        return self.faces_of(Surface.CARRIAGEWAY)

    @cached_property
    def pavements(self) -> Geometries:
        """Polygons of the raised strips along roads: pavements, verges, medians and islands."""
        return self.faces_of(
            Surface.PAVEMENT, Surface.VERGE, Surface.KERB, Surface.ISLAND, Surface.PLANTING
        )

    @cached_property
    def paths(self) -> Geometries:
        """Polygons of the footpaths."""
        return self.faces_of(Surface.PATH)

    @cached_property
    def greens(self) -> Geometries:
        """Polygons of open grass. Houses stand on it too."""
        return self.faces_of(Surface.GRASS, Surface.PARK, Surface.VERGE, Surface.PLANTING)

    @cached_property
    def parking(self) -> Geometries:
        """Lines down the middle of the parking strips, in the direction of the traffic beside them."""
        roads, sections = self.network.roads, self.network.sections
        gaps = self.junctions.setbacks.reshape(-1, 2) + CROSSING_ROOM
        starts, ends = gaps[:, 0], roads.lengths - gaps[:, 1]
        usable = (
            (ends - starts > CROSSING_ROOM)
            & (roads.levels == 0)
            & (roads.classes != StreetClass.MOTORWAY)
        )
        far, edge = np.nonzero(usable & (sections.parking_sides > np.array([[0], [1]])))
        offsets = (
            self.network.side * (1 - 2 * far) * (sections.kerbs - sections.parking_widths / 2)[edge]
        )
        lines = self.network.chainage.stretches(edge, starts[edge], ends[edge], offsets)
        return np.where((far == 1) & ~roads.one_way[edge], shapely.reverse(lines), lines)


def mesh_site(city: City, settings: Settings, progress: Progress, level: int = 0) -> Site:
    """Roads, ground, water and bridges at a level of detail: 0 full, 1 plain, 2 coarsest."""
    progress("Laying roads and ground", 0.0)
    detail, bounds = LEVELS[level], city.bounds(settings.roads.margin)
    neighbours = Neighbours(city.buildings, bounds)
    water = site_water(city, bounds)
    standard = read_standard(settings.roads.sections)
    side = 1 if settings.roads.driving_side == "left" else -1
    network = lay_out_network(city.streets, water, neighbours, standard, side, detail)
    junctions = plan_junctions(network, city.streets, neighbours, detail.quarter_steps)

    terrain, water_levels = settle_water(city.terrain, water, bounds, _is_generated(settings))
    profile = design_profile(network, terrain, water, neighbours, _steepest(settings))
    strips = raised_strips(network, junctions, profile, detail)
    relief = Relief(terrain, network, profile)
    heights = Heights(
        network, profile, relief, strips, water, water_levels, standard.kerb_height * detail.trim
    )

    kind = settings.roads.ground
    if kind == "auto" and settings.buildings.style == "clay":
        kind = "paved"
    parcels = (
        Parcels(city, bounds, settings.random("fields"), detail.trim) if kind == "auto" else None
    )
    banks = soft_banks(water, network.roads, neighbours) if detail.small_things else water[:0]
    cover = Cover(city, water, banks, neighbours, kind, detail)
    levels = np.union1d([0], network.ways.levels)
    walls = Shapes(neighbours.outlines if len(network.ways) else neighbours.outlines[:0])
    outlines = [RoadOutlines(network, junctions, each, walls, detail) for each in levels]

    def painter(cell: Cell) -> list[Paint]:
        paints = [each.paint(cell) for each in outlines]
        return [paints[0] | cover.paint(cell, paints[0][Surface.PAVEMENT]), *paints[1:]]

    cell = _ground_cell(bounds, detail) if terrain is not None else np.inf
    ruling = Ruling(
        Shapes(shapely.boundary(strips.outlines), strips.ribs),
        Shapes(shapely.boundary(parcels.outlines)) if parcels else Shapes(),
        _MOTTLE_CELL if terrain is None and parcels and detail.trim else cell,
        0.7 * cell,
    )
    mosaic = lay_mosaic(bounds, painter, ruling, progress)
    skin = stack_faces(mosaic, levels, heights)
    progress("Laying roads and ground", 0.9)
    sides, lookup = match_sides(skin), Lookup(skin)
    parts = skin_layers(sides, _greenery(kind, parcels, mosaic), settings.random("paving"))
    parts["Bridges"].append(deck_bodies(sides))
    if detail.trim:
        parts["Bridges"].append(guards(sides, True))
    if profile is not None and detail.small_things and skin.is_deck.any():
        parts["Bridges"].append(piers(network, profile, lookup))
    if detail.trim and settings.roads.markings and len(network.roads):
        crossings = crossing_arms(network, junctions, neighbours)
        parts["Markings"] = [paint_markings(network, junctions, crossings, profile, lookup)]
    layers = {name: mesh for name, meshes in parts.items() if len(mesh := Mesh.concatenate(meshes))}
    return Site(layers, network, junctions, profile, mosaic.faces, skin, lookup)


def _is_generated(settings: Settings) -> bool:
    return settings.terrain.hills > 0 and not settings.terrain.file


def _steepest(settings: Settings) -> float:
    grown = settings.streets.method in ("lsystem", "morphogenesis")
    return (settings.roads.steepest or (STEEPEST_GROWN if grown else STEEPEST_FOUND)) / 100


def _ground_cell(bounds: Bounds, detail: Detail) -> float:
    west, south, east, north = bounds
    finest = np.sqrt((east - west) * (north - south) / _MOST_GROUND_CELLS)
    return float(detail.ground_cell * max(1.0, finest / LEVELS[0].ground_cell))


def _greenery(kind: str, parcels: Parcels | None, mosaic: Mosaic) -> Greenery:
    if parcels is None:
        return lambda faces, _: np.tile(EARTH if kind == "earth" else LAWN, (len(faces), 1))
    return lambda faces, points: parcels.tints(mosaic.middles[faces], points)
