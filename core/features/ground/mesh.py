"""Meshing all that the buildings stand among."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...city.city import City
from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats, Geometries
from ...geometry.graph import StreetClass
from ...geometry.mesh import Mesh
from ...progress import Progress
from ..layer_names import BRIDGES, MARKINGS
from ..roads.bridges import deck_bodies, guards, piers
from ..roads.junctions import Junctions
from ..roads.markings import crossing_arms, paint_markings
from ..roads.network import Network
from ..roads.outlines import CROSSING_ROOM
from ..roads.profile import Profile
from ..surface.detail import LEVELS
from ..surface.kinds import Surface
from ..surface.lookup import Lookup
from ..surface.sides import match_sides
from ..surface.subdivision import lay_mosaic
from .layers import skin_layers
from .plan import Survey
from .stacking import SAME_LEVEL, Skin, stack_faces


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

    def is_under_deck(self, points: Floats) -> Bools:
        """Whether a bridge passes over whatever stands at each point (P, 2)."""
        point, _, heights = self.lookup.hits(points)
        above = heights > self.lookup.standing(points)[0][point] + SAME_LEVEL
        return np.bincount(point[above], minlength=len(points)) > 0

    def faces_of(self, *surfaces: Surface) -> Geometries:
        """The polygons that are of any of the surfaces, on the ground or on a deck."""
        faces = np.unique(self.skin.faces[np.isin(self.skin.surfaces, surfaces)])
        return np.asarray(self.faces[faces])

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
    survey = Survey(city, settings, LEVELS[level])
    mosaic = lay_mosaic(survey.bounds, survey.painter(), survey.ruling(), progress)
    skin = stack_faces(mosaic, survey.levels, survey.heights)
    progress("Laying roads and ground", 0.9)
    sides, lookup = match_sides(skin), Lookup(skin)
    network, junctions, profile = survey.network, survey.junctions, survey.heights.profile

    parts = skin_layers(sides, survey.greenery(mosaic), settings.random("paving"))
    parts[BRIDGES].append(deck_bodies(sides))
    if survey.detail.trim:
        parts[BRIDGES].append(guards(sides))
    if profile is not None and survey.detail.small_things and skin.is_deck.any():
        parts[BRIDGES].append(piers(network, profile, lookup))
    if survey.detail.trim and settings.roads.markings and len(network.roads):
        crossings = crossing_arms(network, junctions, survey.neighbours)
        parts[MARKINGS] = [paint_markings(network, junctions, crossings, profile, lookup)]
    layers = {name: mesh for name, meshes in parts.items() if len(mesh := Mesh.concatenate(meshes))}
    return Site(layers, network, junctions, profile, mosaic.faces, skin, lookup)
