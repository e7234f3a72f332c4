"""Meshing all that the buildings stand among, for one region at one level of detail.

Roads, water and ground each paint their surfaces in plan. One planar subdivision is made of them
all, its faces are lifted to their heights, and walls close the steps between them.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely

from ...city.regions import locale_of
from ...city.settings import Settings
from ...geometry.arrays import Floats, Geometries, Ints, unit
from ...geometry.mesh import Mesh
from ..layer_names import BRIDGES, MARKINGS, STRUCTURES
from ..roads.bridges import deck_bodies, guards, piers
from ..roads.kerb_drops import KerbDrops, find_kerb_drops
from ..roads.kerbs import KerbLine
from ..roads.markings import CLOSE_LIFT, LIFT, paint_markings
from ..roads.outlines import RoadOutlines
from ..roads.pavings import UNSTATED
from ..roads.strips import Strips, raised_strips
from ..roads.surfacing import Surfacing
from ..surface.bores import Bores, bore_meshes, hollowed
from ..surface.cells import EMPTY, Cell, Paint, Shapes, areas
from ..surface.detail import LEVELS, Detail
from ..surface.kinds import LAWN, Surface
from ..surface.region import GRID, Region
from ..surface.sides import match_sides
from ..surface.subdivision import Refinement, Subdivision, subdivide
from .cover import Cover
from .fields import EARTH, GreenParcels
from .groundwork import Patches
from .layers import PatchedFaces, Tints, skin_layers, skin_mesh
from .paving import block_paving
from .plan import SitePlan
from .seams import Seams
from .site import Site
from .stacking import Heights, stack_faces
from .unmapped_town import UNMAPPED_TOWN

READS = ("seed", "buildings.region", "roads.markings")
"""The settings that `mesh_site` reads. The plan has taken in the rest."""
_MOTTLE_CELL = 50.0
"""Level grass gets vertices this far apart, only to carry its changes of colour."""
_ROAD_STEP = 0.7
"""A road's vertices on terrain, as a share of the ground's spacing."""
_BEHIND = 1e-3
_KERB_LIP = 0.025
"""Metres that a dropped kerb stands above the carriageway."""
_LEAST_PATCHES = (0.0, 40.0, 600.0)
"""Square metres of the smallest mapped area that each level of detail shows."""


def mesh_site(plan: SitePlan, region: Region, settings: Settings, level: int = 0) -> Site:
    """Roads, ground, water and bridges at a level of detail: 0 full, 1 plain, 2 coarsest.

    The skin covers the plan's bounds, and the layers only the region.
    """
    detail, roads = LEVELS[level], plan.roads
    network, profile = roads.network, roads.profile
    levels = np.union1d([0], network.ways.levels)
    strips = raised_strips(network, roads.junctions, profile, detail)
    terraces = shapely.get_rings(plan.patches.outlines[plan.patches.is_levelled])
    breaks = np.concatenate([plan.railway.bed_lines, terraces, plan.relief.wall_breaks])
    seams = Seams(region, plan.bounds, plan.relief, network, breaks)
    lots = plan.lots if detail.trim else plan.lots[:0]
    parcels = (
        GreenParcels(plan.remoteness, lots, plan.bounds, settings, close=detail.close)
        if plan.remoteness
        else None
    )
    patches = plan.patches.take(plan.patches.sizes >= _LEAST_PATCHES[max(level, 0)])
    patches = patches.with_columns(outlines=shapely.simplify(patches.outlines, detail.tolerance))
    is_desert = plan.cover == "earth" or locale_of(settings).climate == "arid"
    surfacing, drops = (
        Surfacing(roads, plan.eras, detail, is_desert=is_desert),
        KerbDrops(),
    )
    if detail.close:
        drops = find_kerb_drops(roads, plan.eras, plan.crossings, plan.drives, plan.door_paths)
    refinement = _refinement(plan, seams, strips, parcels, patches, surfacing, drops, detail)
    subdivision = subdivide(region, plan.bounds, _painter(plan, levels, drops, detail), refinement)
    subdivision, face_patches = _with_patches(subdivision, patches)

    ground = seams.ground_at(subdivision.vertices)
    kerbs = network.standard.kerb_height * detail.trim * surfacing.kerb_shares(subdivision.vertices)
    dips = (kerbs - _KERB_LIP).clip(0) * drops.depths(subdivision.vertices)
    heights = Heights(network, profile, plan.relief, strips, plan.water, kerbs, dips)
    site = Site(plan, stack_faces(seams.with_shared_middles(subdivision), levels, heights, ground))
    sides = match_sides(site.skin)
    tints = _tints(plan, subdivision, parcels, settings)
    tops = skin_mesh(sides, tints, PatchedFaces(patches, face_patches, settings.seed))
    if parcels:
        site.fields = parcels.fields
        tops = parcels.in_climate(tops, site.skin.surfaces, tints.parcels[site.skin.faces])
    tops, pavings = surfacing.paved(tops, site.skin, subdivision.middles, drops)
    if detail.close:
        site.drops, site.kerb_line, site.pavings = drops, KerbLine(sides), pavings
        is_kerb = (site.skin.surfaces == Surface.KERB) & (pavings == UNSTATED)
        tops = site.kerb_line.in_stones(tops, is_kerb)
    parts = skin_layers(sides, tops, seams, ground, site.kerb_line)
    parts[BRIDGES].append(deck_bodies(sides))
    if detail.trim:
        parts[BRIDGES].append(guards(sides))
    layers = {name: Mesh.concatenate(meshes) for name, meshes in parts.items()}
    layers = _with_bores(layers, roads.bores)
    layers = {name: _within(region, mesh) for name, mesh in layers.items()}
    if profile is not None and detail.small_things and site.skin.is_deck.any():
        supports = piers(network, profile, region, site.lookup, plan.railway.is_in_the_way)
        layers[BRIDGES] = Mesh.concatenate([layers[BRIDGES], supports])
    if detail.trim and settings.roads.markings and len(network.roads):
        lift = CLOSE_LIFT if detail.close else LIFT
        layers[MARKINGS] = paint_markings(
            roads, plan.eras, plan.crossings, region, site.lookup, lift
        )
    site.layers.update({name: mesh for name, mesh in layers.items() if len(mesh)})
    return site


def anchors_of(mesh: Mesh) -> Floats:
    """The point that decides each triangle's tile: just behind it, as a wall may stand on a border."""
    first, second, third = mesh.vertices[mesh.triangles.T]
    return np.asarray(
        (first + second + third) / 3 - _BEHIND * unit(np.cross(second - first, third - first))
    )


def _with_bores(layers: dict[str, Mesh], bores: Bores) -> dict[str, Mesh]:
    if not len(bores):
        return layers
    floors, shells = bore_meshes(bores)
    opened = {name: hollowed(mesh, bores) for name, mesh in layers.items()}
    return opened | {BRIDGES: Mesh.concatenate([opened[BRIDGES], floors]), STRUCTURES: shells}


def _within(region: Region, mesh: Mesh) -> Mesh:
    return mesh.take(region.holds(anchors_of(mesh))) if len(mesh) else mesh


def _painter(
    plan: SitePlan, levels: Ints, drops: KerbDrops, detail: Detail
) -> Callable[[Cell], list[Paint]]:
    """What gives a cell's surfaces at each of the levels."""
    network, cover = plan.roads.network, Cover(plan, detail)
    outlines, tramways = [], Shapes(plan.railway.tramways if detail.trim else plan.lots[:0])
    if len(network.ways):
        walls = Shapes(
            plan.roads.passages.cut_from(plan.buildings.outlines[plan.buildings.is_wall])
        )
        outlines = [
            RoadOutlines(network, plan.roads.junctions, level, walls, detail)
            for level in levels.tolist()
        ]

    aprons = Shapes(drops.aprons())

    def paint(cell: Cell) -> list[Paint]:
        lowest, *upper = [each.paint(cell) for each in outlines] or [{}]
        lowest = _with_tramways(lowest, tramways.merged(cell))
        if len(crossing := aprons.touching(lowest.get(Surface.VERGE, EMPTY))):
            verges = shapely.difference(lowest[Surface.VERGE], shapely.union_all(crossing))
            lowest[Surface.VERGE] = areas(verges)
        return [lowest | cover.paint(cell, lowest.get(Surface.PAVEMENT, EMPTY)), *upper]

    return paint


def _with_tramways(roads: Paint, tramways: shapely.Geometry) -> Paint:
    """A street's section is a guess, so no kerb or island of it may stand in a tram's way."""
    if tramways.is_empty or Surface.CARRIAGEWAY not in roads:
        return roads
    in_street = areas(
        shapely.intersection(shapely.simplify(tramways, GRID), roads[Surface.PAVEMENT])
    )
    raised = {
        surface: areas(shapely.difference(shape, in_street))
        for surface, shape in roads.items()
        if surface > Surface.CARRIAGEWAY
    }
    driven = areas(shapely.union(roads[Surface.CARRIAGEWAY], in_street))
    return roads | raised | {Surface.CARRIAGEWAY: driven}


def _with_patches(subdivision: Subdivision, patches: Patches) -> tuple[Subdivision, Ints]:
    """The open ground that patches cover as `LAND`, and the patch that each face looks like, or -1."""
    rows, surfaces = patches.topmost(subdivision.middles), subdivision.surfaces.copy()
    is_beach = (surfaces[0] == Surface.BANK) & np.append(patches.is_beach, False)[rows]
    is_land = (surfaces[0] < Surface.LAND) & (rows >= 0)
    is_land &= (surfaces[0] == Surface.GRASS) | np.append(patches.looks != UNMAPPED_TOWN, True)[
        rows
    ]
    surfaces[0, is_land] = Surface.LAND
    return replace(subdivision, surfaces=surfaces), np.where(is_land | is_beach, rows, -1)


def _refinement(
    plan: SitePlan,
    seams: Seams,
    strips: Strips,
    parcels: GreenParcels | None,
    patches: Patches,
    surfacing: Surfacing,
    drops: KerbDrops,
    detail: Detail,
) -> Refinement:
    """The lines that give faces the vertices which their heights and colours need."""
    ramps, eras = shapely.boundary(strips.outlines), surfacing.era_lines
    on_roads = Shapes(ramps, strips.ribs, surfacing.road_lines, drops.lines, eras)
    on_grass = Shapes(shapely.boundary(parcels.outlines)) if parcels else Shapes()
    if plan.relief.is_level:
        cell, step = _MOTTLE_CELL if parcels and detail.trim else np.inf, np.inf
    else:
        cell, step = detail.ground_cell, _ROAD_STEP * detail.ground_cell
    beds = (
        plan.railway.bed_lines if detail.trim and not plan.relief.is_level else patches.outlines[:0]
    )
    walls = plan.relief.wall_breaks if detail.small_things else beds[:0]
    on_land = Shapes(shapely.boundary(patches.outlines), beds, eras, walls)
    return Refinement(
        seams.lines, on_roads, Shapes(surfacing.path_lines), on_grass, on_land, cell, step
    )


def _tints(
    plan: SitePlan, subdivision: Subdivision, parcels: GreenParcels | None, settings: Settings
) -> Tints:
    middles = shapely.STRtree(shapely.points(subdivision.middles))

    def containing(areas: Geometries) -> Ints:
        area, face = middles.query(areas, "contains")
        numbers = np.full(len(subdivision.faces), -1, np.int64)
        np.maximum.at(numbers, face, area)
        return numbers

    def plain(numbers: Ints, _: Floats) -> Floats:
        return np.tile(EARTH if plan.cover == "earth" else LAWN, (len(numbers), 1))

    return Tints(
        containing(parcels.outlines if parcels else plan.lots[:0]),
        parcels.tints if parcels else plain,
        containing(plan.blocks),
        *block_paving(plan.blocks, settings),
    )
