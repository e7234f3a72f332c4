"""Making a city's pick map. This is the worker's side, which has the libraries."""

from typing import Any

import numpy as np
import shapely

from ...city.city import STOREY_HEIGHT, City, Footprints
from ...city.edits import DIRECTIONS, BlockEdit, BuildingEdit, JunctionEdit, StreetEdit, of_kind
from ...city.settings import Settings
from ...features.buildings.looks import choose_looks
from ...features.buildings.plan import BuildingPlan, plan_buildings
from ...features.buildings.style_file import read_styles, style_path
from ...features.buildings.styles import Roof
from ...features.buildings.tags import colour_named, tagged, tagged_numbers
from ...features.buildings.volumes import STRAIGHT_ENOUGH, Volumes
from ...features.buildings.zoning import surroundings_of
from ...features.roads.sections import fit_sections, section_kinds
from ...features.roads.standard import read_standard
from ...geometry.arrays import Floats, Ints, Objects, mask_of, objects
from ...geometry.graph import StreetGraph
from ...geometry.rays import NOTHING, HeightField, Prisms, Segments
from ...geometry.shapes import Bounds, points_at, segments_of, walls_of
from ...geometry.street_kinds import SectionKind, StreetClass
from ...progress import Progress
from ..cache import cached
from .pick_map import ON_STREET, BlockMap, BuildingMap, PickMap, StreetMap, Target

GROUND_POINTS = 512
"""Along the longer side of the ground."""
_COVERED = 0.9
"""The share of a building that its parts must cover for them alone to be its shape."""
_ROOF_HEIGHT = 2.0
"""Metres: between what an edit adds to its storeys for a parapet, and for a pitched roof."""
_STAGE = "Mapping the city"


def pick_map_of(city: City, settings: Settings, progress: Progress) -> PickMap:
    """The map of a finished city, with the values that its model shows under these settings."""
    progress(_STAGE, 0.0)
    plan = plan_buildings(city, settings, lambda *given: cached(surroundings_of, *given))
    styles = read_styles(style_path(settings)).styles
    progress(_STAGE, 0.3)
    bounds = city.ground_bounds(settings)
    buildings = _buildings(city, plan, settings)
    progress(_STAGE, 0.7)
    return PickMap(
        buildings,
        _streets(city, settings),
        _blocks(city.streets),
        _ground(city, bounds),
        bounds,
        tuple(styles),
        tuple((each.at, each.to) for each in of_kind(city.edits, JunctionEdit) if each.to),
        _decided_points(city, buildings),
    )


def _decided_points(city: City, buildings: BuildingMap) -> Floats:
    standing = [it for it in of_kind(city.edits, BuildingEdit) if not it.deleted]
    rows = buildings.rows_of([Target(it.at, it.id) for it in standing])
    rows = rows[rows != NOTHING]
    streets = [it.at for it in of_kind(city.edits, StreetEdit) if not it.deleted]
    flat = np.reshape([*streets, *(it.at for it in of_kind(city.edits, BlockEdit))], (-1, 2))
    places = np.vstack([buildings.places[rows], flat])
    heights = np.append(buildings.numbers["height"][rows], np.zeros(len(flat)))
    return np.column_stack([places, city.ground_at(places) + heights])


def _buildings(city: City, plan: BuildingPlan, settings: Settings) -> BuildingMap:
    buildings = plan.buildings
    rows, outlines = np.arange(len(buildings)), buildings.outlines.copy()
    crooked = shapely.get_num_coordinates(outlines) > min(it.most_corners for it in plan.styles)
    outlines[crooked] = shapely.simplify(outlines[crooked], STRAIGHT_ENOUGH)
    volumes = Volumes(**buildings.columns(), owners=rows).with_columns(outlines=outlines)
    looks = choose_looks(plan, volumes, settings)
    places = shapely.get_coordinates(shapely.point_on_surface(buildings.outlines))
    is_flat = looks.roofs[:, None] == Roof.FLAT
    numbers = {
        "height": buildings.heights,
        "storeys": _storeys(buildings),
        "colour": _as_named(_stated_or(buildings, looks.walls)),
        "roof_colour": _as_named(np.where(is_flat, looks.decks, looks.tiles)),
    }
    is_clay = settings.buildings.style == "clay"
    words = {
        "id": buildings.ids,
        "style": objects("clay" if is_clay else it.name for it in plan.styles)[plan.style_numbers],
        "roof": _names(Roof, looks.roofs),
        "use": tagged(buildings.tags, "building"),
    }
    return BuildingMap(places, numbers, words, *_prisms(plan, city.ground_at(places)))


def _prisms(plan: BuildingPlan, grounds: Floats) -> tuple[Prisms, Ints]:
    """The solids of the buildings and their parts, and the building of each."""
    buildings, parts = plan.buildings, plan.parts
    covered = np.bincount(plan.part_owners, shapely.area(parts.outlines), len(buildings))
    is_solid = ~mask_of(plan.part_owners, len(buildings))
    is_solid |= covered < _COVERED * shapely.area(buildings.outlines)
    owners = np.append(np.flatnonzero(is_solid), plan.part_owners)
    order = np.argsort(owners, kind="stable")
    solids = Footprints.concatenate([buildings.take(is_solid), parts]).take(order)
    boxes, feet = shapely.bounds(solids.outlines), grounds[owners[order]]
    return Prisms(
        Segments(*walls_of(solids.outlines)),
        np.column_stack([boxes[:, :2], feet + solids.min_heights]),
        np.column_stack([boxes[:, 2:], feet + solids.heights]),
    ), owners[order]


def _storeys(buildings: Footprints) -> Floats:
    """As a map states them, or else the number that an edit would give this height for."""
    stated = tagged_numbers(buildings.tags, "building:levels")
    fitting = (buildings.heights - _ROOF_HEIGHT) / STOREY_HEIGHT
    return np.asarray(np.where(stated > 0, stated, fitting).round().clip(min=1))


def _stated_or(buildings: Footprints, shown: Floats) -> Floats:
    """A stated wall colour is given back whole, though a surface may be too dark to show all of it."""
    colours, written = shown.copy(), tagged(buildings.tags, "building:colour")
    for row in np.flatnonzero(written != ""):
        if (colour := colour_named(written[row])) is not None:
            colours[row] = colour
    return colours


def _as_named(colours: Floats) -> Floats:
    """The colours (N, 3) that an edit must name for these to appear, since a named one is toned down."""
    named = np.array([colour_named(each) for each in ("black", "red", "lime", "blue")])
    return np.asarray((colours - named[0]) @ np.linalg.inv(named[1:] - named[0])).clip(0, 1)


def _streets(city: City, settings: Settings) -> StreetMap:
    # An edit turns a street's line to send traffic backward, but names the ways by the line as it was.
    turned = [each.at for each in of_kind(city.edits, StreetEdit) if each.one_way == "backward"]
    lines, places = city.streets.lines.copy(), shapely.points(np.reshape(turned, (-1, 2)))
    rows = shapely.STRtree(lines).query_nearest(places, ON_STREET, all_matches=False)[1]
    lines[rows] = shapely.reverse(lines[rows])
    streets = city.streets.with_columns(lines=lines)
    ways = np.where(streets.one_way, 1 + mask_of(rows, len(streets)), 0)
    standard = read_standard(settings.roads.sections)
    built = fit_sections(streets, standard, np.zeros(len(streets), bool))
    numbers: dict[str, Any] = {
        "width": streets.widths,
        "lanes": built.forward_lanes + built.backward_lanes,
        "bridge": streets.levels > 0,
    }
    words = {
        "street_class": _names(StreetClass, streets.classes),
        "one_way": objects(DIRECTIONS)[ways],
        "section": _names(SectionKind, section_kinds(streets)),
    }
    middles = points_at(lines, streets.lengths / 2)
    return StreetMap(
        middles, numbers, words, Segments(*segments_of(lines)), streets.nodes, streets.ends
    )


def _blocks(streets: StreetGraph) -> BlockMap:
    blocks = streets.take(streets.levels >= 0).faces()
    places = shapely.get_coordinates(shapely.point_on_surface(blocks))
    return BlockMap(places, {}, {}, Segments(*walls_of(blocks)))


def _ground(city: City, bounds: Bounds) -> HeightField:
    corner, size = np.array(bounds[:2]), np.subtract(bounds[2:], bounds[:2])
    spacing = max(size.max(), 1) / (1 if city.terrain is None else GROUND_POINTS)
    east, north = (np.arange(np.ceil(side / spacing) + 2) * spacing for side in size)
    places = corner + np.stack(np.meshgrid(east, north), axis=-1)
    heights = city.ground_at(places.reshape(-1, 2)).reshape(places.shape[:2])
    return HeightField(heights, (bounds[0], bounds[1]), float(spacing))


def _names(kind: type[Roof | StreetClass | SectionKind], numbers: Ints) -> Objects:
    return objects(each.name.lower() for each in kind)[numbers]
