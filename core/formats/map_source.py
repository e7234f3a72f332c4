"""A city from map files: placing their shapes, and giving each its meaning."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from ..arrays import Geometries, Ints
from ..city import City, Footprints
from ..errors import CitywrightError
from ..footprints.finishing import finished
from ..footprints.outlines import mended
from ..geometry import Bounds, bounds_of, polygons_of
from ..settings import Settings
from ..table import column
from .building_tags import check_height_field, footprints_of
from .coordinates import PLAIN_UNITS, Frame, frame_about, settled_system, strays
from .crop import map_window
from .features import Features, MapFile, warn_skipped
from .limits import MOST_EXTENT
from .map_files import read_map
from .roles import Role, role_of, roles_of
from .street_tags import streets_of
from .water import SURROUNDINGS, between_banks, rivers_of, sea_of

_FABRIC = (Role.BUILDING, Role.PART, Role.STREET)
"""What a city's extent is measured by."""
_AREAS = (Role.BUILDING, Role.PART, Role.WATER, Role.PARK, Role.SQUARE)
_DOWNLOAD_MARGIN = 20.0
_LAYER_NAMES = {"water": Role.WATER, "river": Role.WATER, "park": Role.PARK, "part": Role.PART}
"""What the bare outlines of a layer are, by a word in its name, where a file has several."""


@dataclass(frozen=True, eq=False)
class _Things(Features):
    """Features that have been given a meaning."""

    roles: Ints = column(Role.OTHER, int)

    def having(self, *roles: Role) -> "_Things":
        return self.take(np.isin(self.roles, roles))

    def without(self, *roles: Role) -> "_Things":
        return self.take(~np.isin(self.roles, roles))


def city_from_map(layers: list[MapFile], settings: Settings) -> City:
    """The city in a map file, and in the separate files that the settings name."""
    source, path = settings.source, layers[0].path
    layered = [_interpreted(layer, source.crs, named=len(layers) > 1) for layer in layers]
    main, system = max(layered, key=lambda pair: len(pair[0].having(*_FABRIC)))
    if not len(main.having(*_FABRIC)):
        raise _nothing_usable(path, main)
    frame, window = frame_about(_landmarks(main), system), None
    if source.crop.strip():
        frame, window = map_window(source.crop, system)
    if not layers[0].is_osm:
        others = np.concatenate([each.having(Role.OTHER).shapes for each, _ in layered])
        warn_skipped(
            path,
            int(shapely.is_geometry(others).sum()),
            "points and other features that are no building or street",
        )
    things = _Things.concatenate(_placed(path, *pair, frame) for pair in layered)
    things = _within_download(things, frame.placed(np.array([layers[0].extent]), system)[0])
    things = _with_separate_files(things, settings, frame)
    if window is not None:
        things = _cropped(things, window)
        if not len(things.having(*_FABRIC)):
            west, south, east, north = shapely.total_bounds(main.shapes)
            raise CitywrightError(
                f"source.crop: {path.name} has no building or street in that box; "
                f"choose one within {west:.7g}, {south:.7g}, {east:.7g}, {north:.7g}"
            )
    things = _without_strays(path, things)

    check_height_field(path, things.having(Role.BUILDING), source)
    stated = footprints_of(path, things.having(Role.BUILDING), source)
    parts = footprints_of(path, things.having(Role.PART), source)
    buildings, parts = finished(stated, parts, settings.random("heights"))
    warn_skipped(
        path, max(len(stated) - len(buildings), 0), "outlines that other buildings already cover"
    )
    city = _with_surroundings(City(buildings, parts, georeference=frame.georeference), things)
    if city.is_empty:
        raise _nothing_usable(path, main)
    return city


def with_separate_files(city: City, settings: Settings) -> City:
    """A city that came from a picture, with the streets and water of the files that are named."""
    things = _with_separate_files(_Things(), settings, Frame(city.georeference), city.buildings)
    if not len(things):
        return city
    things = _cropped(things, shapely.box(*city.bounds(SURROUNDINGS)))
    return replace(_with_surroundings(city, things), parks=city.parks)


def _landmarks(things: _Things) -> Geometries:
    """What the origin is centred on: the buildings, so that it is the same with or without streets."""
    buildings = things.having(Role.BUILDING)
    return (buildings if len(buildings) else things.having(*_FABRIC)).shapes


def _interpreted(layer: MapFile, crs: str, *, named: bool = False) -> tuple[_Things, str]:
    """A layer's features with their roles, and the coordinate system that they are in."""
    features = _with_rings_filled(layer)
    roles = roles_of(features, bare_shapes_count=not layer.is_osm)
    if named:
        words = layer.name.lower().replace("-", "_").replace(" ", "_").split("_")
        for word in {word.removesuffix("s") for word in words} & _LAYER_NAMES.keys():
            roles = _recast(features, roles, _LAYER_NAMES[word])
    named_system = layer.crs if layer.is_osm else crs or layer.crs
    system = settled_system(layer.path, named_system, features.shapes)
    return _Things(features.shapes, features.tags, roles), system


def _with_rings_filled(layer: MapFile) -> Features:
    """Closed lines as outlines, where they are tagged as buildings or a drawing has nothing else."""
    shapes, tags = np.array(layer.features.shapes), layer.features.tags
    lines = np.flatnonzero(shapely.get_dimensions(shapes) == 1)
    rings = lines[shapely.is_closed(shapes[lines]) & np.isfinite(shapely.length(shapes[lines]))]
    only_rings = len(rings) > 0.9 * len(shapes) and not layer.is_osm
    roles = [role_of(tags[ring], 2, bare_shapes_count=only_rings) for ring in rings]
    rings = rings[np.isin(roles, (Role.BUILDING, Role.PART))]
    shapes[rings] = shapely.build_area(shapes[rings])
    return layer.features.with_columns(shapes=shapes)


def _recast(features: Features, roles: Ints, role: Role) -> Ints:
    """The roles in a layer that is known to hold one kind of thing."""
    roles = np.where(roles == Role.BUILDING, role, roles)
    if role != Role.WATER:
        return roles
    is_area = shapely.get_dimensions(features.shapes) == 2
    roles = np.where(is_area & ~np.isin(roles, (Role.UNDERGROUND, Role.HIDDEN)), role, roles)
    return np.where(roles == Role.STREET, Role.RIVER, roles)


def _placed(path: Path, things: _Things, system: str, frame: Frame) -> _Things:
    """The things that matter, in metres and mended."""
    warn_skipped(path, len(things.having(Role.UNDERGROUND)), "buildings that lie underground")
    unreadable = int(shapely.is_missing(things.shapes).sum())
    things = things.without(Role.OTHER, Role.UNDERGROUND, Role.HIDDEN)
    shapes, is_area = frame.placed(things.shapes, system), np.isin(things.roles, _AREAS)
    shapes[is_area] = mended(shapes[is_area])
    unusable = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    warn_skipped(path, unreadable + int(unusable.sum()), "features with a missing or broken shape")
    return things.with_columns(shapes=shapes).take(~unusable)


def _with_separate_files(
    things: _Things, settings: Settings, frame: Frame, near: Footprints | None = None
) -> _Things:
    source = settings.source
    fabric = things.having(*_FABRIC).shapes if near is None else near.outlines
    for key, file, roles in (
        ("streets_file", source.streets_file, (Role.STREET, Role.CONTROL)),
        ("water_file", source.water_file, (Role.WATER, Role.RIVER, Role.COAST, Role.BANK)),
        ("parts_file", source.parts_file, (Role.PART,)),
    ):
        if not file:
            continue
        added = _Things.concatenate(
            _separate_layer(layer, source.crs, roles, frame) for layer in read_map(Path(file))
        )
        around = shapely.box(*bounds_of(fabric, SURROUNDINGS)) if len(fabric) else None
        if not shapely.intersects(added.shapes, around).any():
            raise CitywrightError(
                f"source.{key}: {file} has no {key.removesuffix('_file')} near the buildings; "
                "check that both files are of one place, and name their coordinate systems"
            )
        things = _Things.concatenate([things.without(*roles), added])
    return things


def _separate_layer(layer: MapFile, crs: str, roles: tuple[Role, ...], frame: Frame) -> _Things:
    try:
        things, system = _interpreted(layer, crs if crs.lower() in PLAIN_UNITS else "")
    except CitywrightError:
        # `source.crs` is about the main file, and serves here only if this one has no answer.
        things, system = _interpreted(layer, crs)
    if not np.isin(things.roles, roles).any() and roles[0] != Role.STREET and not layer.is_osm:
        things = things.with_columns(roles=_recast(things, things.roles, roles[0]))
    return _placed(layer.path, things.having(*roles), system, frame)


def _cropped(things: _Things, window: shapely.Polygon) -> _Things:
    """Buildings whose middle is in the window, whole; and streets as far as its edge."""
    things = things.take(shapely.intersects(window, things.shapes))
    shapes, is_street = np.array(things.shapes), things.roles == Role.STREET
    shapes[is_street] = shapely.clip_by_rect(shapes[is_street], *window.bounds)
    is_built = np.isin(things.roles, (Role.BUILDING, Role.PART))
    inside = shapely.intersects(window, shapely.centroid(shapes))
    return things.with_columns(shapes=shapes).take((inside | ~is_built) & ~shapely.is_empty(shapes))


def _within_download(things: _Things, extent: shapely.Polygon | None) -> _Things:
    """Without the ends of streets that trail off beyond the download and all its buildings."""
    built, streets = things.having(Role.BUILDING, Role.PART), things.having(Role.STREET)
    if extent is None or not len(streets):
        return things
    window = shapely.box(*bounds_of(np.append(built.shapes, extent), _DOWNLOAD_MARGIN))
    kept = _cropped(streets, window)
    # An editor keeps the box when streets are drawn elsewhere, and those are meant.
    return (
        _Things.concatenate([things.without(Role.STREET), kept])
        if 2 * len(kept) > len(streets)
        else things
    )


def _without_strays(path: Path, things: _Things) -> _Things:
    fabric = np.flatnonzero(np.isin(things.roles, _FABRIC))
    if not len(fabric):
        raise _nothing_usable(path, things)
    far = strays(shapely.bounds(things.shapes[fabric]))
    warn_skipped(path, int(far.sum()), "features that reach far away from all the others")
    west, south, east, north = bounds_of(things.shapes[fabric[~far]])
    if (across := max(east - west, north - south)) > MOST_EXTENT:
        raise CitywrightError(
            f"{path}: spans {across / 1000:,.0f} km, over the limit of {MOST_EXTENT / 1000:.0f} km; "
            "choose an area with source.crop, or check source.crs"
        )
    return things.take(np.delete(np.arange(len(things)), fabric[far]))


def _with_surroundings(city: City, things: _Things) -> City:
    streets = streets_of(things.having(Role.STREET), things.having(Role.CONTROL))
    city = replace(city, streets=streets)
    if city.is_empty:
        return city
    bounds, rivers = city.bounds(SURROUNDINGS), things.having(Role.RIVER)
    water = np.concatenate(
        [
            things.having(Role.WATER).shapes,
            sea_of(things.having(Role.COAST).shapes, bounds, city),
            between_banks(things.having(Role.BANK).shapes, rivers.shapes, bounds, city),
        ]
    )
    water = np.concatenate([water, rivers_of(rivers, water, city)])
    return replace(
        city,
        water=_merged_within(water, bounds),
        parks=_merged_within(things.having(Role.PARK).shapes, bounds),
        squares=_merged_within(things.having(Role.SQUARE).shapes, bounds),
    )


def _merged_within(areas: Geometries, bounds: Bounds) -> Geometries:
    within = polygons_of(shapely.intersection(areas, shapely.box(*bounds)))[0]
    return polygons_of(mended(polygons_of(shapely.union_all(within))[0]))[0]


def _nothing_usable(path: Path, things: _Things) -> CitywrightError:
    dimensions = shapely.get_dimensions(things.shapes)
    if (dimensions == 0).any() and (dimensions <= 0).all():
        return CitywrightError(
            f"{path}: holds only points, not outlines; export the buildings as polygons "
            "(in Overpass, `out geom` in place of `out center`)"
        )
    if len(things) and (dimensions < 0).all():
        return CitywrightError(
            f"{path}: none of its {len(things):,} features has a usable shape; "
            "export it again with its geometry"
        )
    return CitywrightError(
        f"{path}: holds no usable building outline or street; choose a file that has some"
    )
