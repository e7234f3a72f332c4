"""A city from map files: joining, cropping and finishing what is in them."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from ..city.city import City, Footprints
from ..city.footprints.finishing import finished
from ..city.footprints.outlines import mended
from ..city.settings import Settings
from ..city.settings.source import SourceSettings
from ..city.tagged_features import TaggedFeatures
from ..errors import CitywrightError, warn
from ..geometry.arrays import Geometries, Ints, objects
from ..geometry.shapes import Bounds, bounds_of, polygons_of
from .building_tags import check_height_field, footprints_of
from .classification import classified, doubts_of
from .classified_layers import ClassifiedFeatures, ClassifiedLayer
from .closed_lines import meeting_where_they_cross
from .coordinates import PLAIN_UNITS, LocalFrame, frame_about, settled_system, strays
from .crop import map_window
from .faults import warn_skipped
from .features import MapFile
from .limits import MOST_EXTENT
from .map_files import read_map
from .map_request import MapRequest
from .roles import Role
from .schemas.choices import LayerChoices
from .street_tags import streets_of
from .upper_heights import with_bare_roofs_raised
from .water import SURROUNDINGS, between_banks, rivers_of, sea_of

_FABRIC = (Role.BUILDING, Role.PART, Role.STREET)
"""What a city's extent is measured by."""
_AREAS = (Role.BUILDING, Role.PART, Role.WATER, Role.PARK, Role.SQUARE)
_DOWNLOAD_MARGIN = 20.0


def requested_layers(path: Path, source: SourceSettings) -> list[MapFile]:
    """A source's layers, with no more in them than its settings ask for."""
    return read_map(path, MapRequest(source.crop, source.crs, LayerChoices(source).wants))


def city_from_map(layers: list[MapFile], settings: Settings) -> City:
    """The city in a map file, and in the separate files that the settings name."""
    source, path = settings.source, layers[0].path
    every = classified(layers, source)
    for message in doubts_of(every):
        warn(f"{path.name}: {message}")
    used = [layer for layer in every if layer.system]
    fullest = max(used or every, key=lambda layer: len(layer.features.having(*_FABRIC)))
    main, system = fullest.features, fullest.system
    if not len(main.having(*_FABRIC)):
        raise (
            _nothing_in_crop(layers) if source.crop.strip() else _nothing_usable(path, main, layers)
        )
    frame, window = frame_about(_landmarks(main), system), None
    if source.crop.strip():
        frame, window = map_window(source.crop, system)
    unused = sum(layer.unused for layer in used if not layer.doubts)
    warn_skipped(path, unused, "points and other features that are no building or street")
    features = ClassifiedFeatures.concatenate(_placed(layer, frame) for layer in used)
    if any(layer.has_loose_lines for layer in layers):
        features = _with_crossings_joined(features)
    features = _within_download(features, frame.placed(np.array([layers[0].extent]), system)[0])
    features = _with_separate_files(features, settings, frame, window=window)
    if window is not None:
        features = _cropped(features, window)
        if not len(features.having(*_FABRIC)):
            raise _nothing_in_crop(layers)
    features = _without_strays(path, features)

    check_height_field(path, features.having(Role.BUILDING), source)
    stated = footprints_of(path, features.having(Role.BUILDING), source)
    parts = footprints_of(path, features.having(Role.PART), source)
    buildings, parts = finished(stated, parts, settings.random("heights"))
    parts = with_bare_roofs_raised(parts)
    warn_skipped(
        path, max(len(stated) - len(buildings), 0), "outlines that other buildings already cover"
    )
    city = _with_surroundings(City(buildings, parts, georeference=frame.georeference), features)
    if city.is_empty:
        raise _nothing_usable(path, main)
    tagged = _tagged(features.having(Role.TAGGED))
    around = shapely.box(*city.bounds(SURROUNDINGS)) if window is None else window
    return replace(city, features=tagged.cropped(around))


def with_separate_files(city: City, settings: Settings) -> City:
    """A city that came from a picture, with the streets and water of the files that are named."""
    features = _with_separate_files(
        ClassifiedFeatures(), settings, LocalFrame(city.georeference), city.buildings
    )
    if not len(features):
        return city
    features = _cropped(features, shapely.box(*city.bounds(SURROUNDINGS)))
    return replace(_with_surroundings(city, features), parks=city.parks)


def _placed(layer: ClassifiedLayer, frame: LocalFrame) -> ClassifiedFeatures:
    """The features that matter, in metres and mended."""
    path, features = layer.file.path, layer.features
    warn_skipped(path, len(features.having(Role.UNDERGROUND)), "buildings that lie underground")
    unreadable = int(shapely.is_missing(features.shapes).sum())
    features = features.without(Role.OTHER, Role.UNDERGROUND, Role.HIDDEN)
    shapes, is_area = frame.placed(features.shapes, layer.system), np.isin(features.roles, _AREAS)
    is_area |= (features.roles == Role.TAGGED) & (shapely.get_dimensions(shapes) == 2)
    shapes[is_area] = mended(shapes[is_area])
    unusable = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    warn_skipped(path, unreadable + int(unusable.sum()), "features with a missing or broken shape")
    return features.with_columns(shapes=shapes).take(~unusable)


def _with_crossings_joined(features: ClassifiedFeatures) -> ClassifiedFeatures:
    shapes, is_street = np.array(features.shapes), features.roles == Role.STREET
    is_street[is_street] = [{"bridge", "tunnel"}.isdisjoint(it) for it in features.tags[is_street]]
    shapes[is_street] = meeting_where_they_cross(shapes[is_street])
    return features.with_columns(shapes=shapes)


def _separate_layers(
    layers: list[MapFile], source: SourceSettings, roles: tuple[Role, ...]
) -> list[ClassifiedLayer]:
    """The features with these roles in a file that was named for them. Bare shapes take the first."""
    # `source.crs` is about the main file, and serves here only if this one has no answer.
    is_needed = source.crs.lower() in PLAIN_UNITS or not all(map(_knows_its_place, layers))
    own = replace(source, crs=source.crs if is_needed else "", layers="", columns="")
    found = [layer for layer in classified(layers, own) if layer.system]
    is_marked = any(len(layer.features.having(*roles)) for layer in found)
    for layer in found:
        if not is_marked and roles[0] != Role.STREET and not layer.file.is_osm:
            layer.features = layer.features.with_columns(roles=_recast(layer.features, roles[0]))
        layer.features = layer.features.having(*roles)
    return found


def _knows_its_place(layer: MapFile) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            settled_system(layer.path, layer.crs, layer.features.shapes)
    except CitywrightError:
        return False
    return True


def _recast(features: ClassifiedFeatures, role: Role) -> Ints:
    """The roles in a layer that is known to hold one kind of thing."""
    roles = np.where(features.roles == Role.BUILDING, role, features.roles)
    if role != Role.WATER:
        return roles
    is_area = shapely.get_dimensions(features.shapes) == 2
    is_spared = np.isin(roles, (Role.UNDERGROUND, Role.HIDDEN, Role.TAGGED))
    return np.where(roles == Role.STREET, Role.RIVER, np.where(is_area & ~is_spared, role, roles))


def _tagged(features: ClassifiedFeatures) -> TaggedFeatures:
    kinds = objects(tags["kind"] for tags in features.tags)
    rest = ({key: tags[key] for key in tags if key != "kind"} for tags in features.tags)
    return TaggedFeatures(features.shapes, kinds, objects(rest))


def _landmarks(features: ClassifiedFeatures) -> Geometries:
    """What the origin is centred on: the buildings, so that it is the same with or without streets."""
    buildings = features.having(Role.BUILDING)
    return (buildings if len(buildings) else features.having(*_FABRIC)).shapes


def _with_separate_files(
    features: ClassifiedFeatures,
    settings: Settings,
    frame: LocalFrame,
    near: Footprints | None = None,
    window: shapely.Polygon | None = None,
) -> ClassifiedFeatures:
    source = settings.source
    fabric = features.having(*_FABRIC).shapes if near is None else near.outlines
    for key, file, roles in (
        ("streets_file", source.streets_file, (Role.STREET, Role.CONTROL)),
        ("water_file", source.water_file, (Role.WATER, Role.RIVER, Role.COAST, Role.BANK)),
        ("parts_file", source.parts_file, (Role.PART,)),
    ):
        if not file:
            continue
        request = MapRequest(source.crop, window=(frame, window)) if window else MapRequest()
        layers = _separate_layers(read_map(Path(file), request), source, roles)
        added = ClassifiedFeatures.concatenate(_placed(layer, frame) for layer in layers)
        around = shapely.box(*bounds_of(fabric, SURROUNDINGS)) if len(fabric) else None
        if not shapely.intersects(added.shapes, around).any():
            raise CitywrightError(
                f"source.{key}: {file} has no {key.removesuffix('_file')} near the buildings; "
                "check that both files are of one place, and name their coordinate systems"
            )
        features = ClassifiedFeatures.concatenate([features.without(*roles), added])
    return features


def _cropped(features: ClassifiedFeatures, window: shapely.Polygon) -> ClassifiedFeatures:
    """Buildings whose middle is in the window, whole; and streets as far as its edge."""
    features = features.take(shapely.intersects(window, features.shapes))
    shapes, is_street = np.array(features.shapes), features.roles == Role.STREET
    shapes[is_street] = shapely.clip_by_rect(shapes[is_street], *window.bounds)
    is_built = np.isin(features.roles, (Role.BUILDING, Role.PART))
    inside = shapely.intersects(window, shapely.centroid(shapes))
    return features.with_columns(shapes=shapes).take(
        (inside | ~is_built) & ~shapely.is_empty(shapes)
    )


def _within_download(
    features: ClassifiedFeatures, extent: shapely.Polygon | None
) -> ClassifiedFeatures:
    """Without the ends of streets that trail off beyond the download and all its buildings."""
    built, streets = features.having(Role.BUILDING, Role.PART), features.having(Role.STREET)
    if extent is None or not len(streets):
        return features
    window = shapely.box(*bounds_of(np.append(built.shapes, extent), _DOWNLOAD_MARGIN))
    kept = _cropped(streets, window)
    # An editor keeps the box when streets are drawn elsewhere, and those are meant.
    if 2 * len(kept) <= len(streets):
        return features
    return ClassifiedFeatures.concatenate([features.without(Role.STREET), kept])


def _without_strays(path: Path, features: ClassifiedFeatures) -> ClassifiedFeatures:
    fabric = np.flatnonzero(np.isin(features.roles, _FABRIC))
    if not len(fabric):
        raise _nothing_usable(path, features)
    far = strays(shapely.bounds(features.shapes[fabric]))
    warn_skipped(path, int(far.sum()), "features that reach far away from all the others")
    west, south, east, north = bounds_of(features.shapes[fabric[~far]])
    if (across := max(east - west, north - south)) > MOST_EXTENT:
        raise CitywrightError(
            f"{path}: spans {across / 1000:,.0f} km, over the limit of {MOST_EXTENT / 1000:.0f} km; "
            "choose an area with source.crop, or check source.crs"
        )
    return features.take(np.delete(np.arange(len(features)), fabric[far]))


def _with_surroundings(city: City, features: ClassifiedFeatures) -> City:
    streets = streets_of(features.having(Role.STREET), features.having(Role.CONTROL))
    city = replace(city, streets=streets)
    if city.is_empty:
        return city
    bounds, rivers = city.bounds(SURROUNDINGS), features.having(Role.RIVER)
    water = np.concatenate(
        [
            features.having(Role.WATER).shapes,
            sea_of(features.having(Role.COAST).shapes, bounds, city),
            between_banks(features.having(Role.BANK).shapes, rivers.shapes, bounds, city),
        ]
    )
    water = np.concatenate([water, rivers_of(rivers, water, city)])
    return replace(
        city,
        water=_merged_within(water, bounds),
        parks=_merged_within(features.having(Role.PARK).shapes, bounds),
        squares=_merged_within(features.having(Role.SQUARE).shapes, bounds),
    )


def _merged_within(areas: Geometries, bounds: Bounds) -> Geometries:
    within = polygons_of(shapely.intersection(areas, shapely.box(*bounds)))[0]
    return polygons_of(mended(polygons_of(shapely.union_all(within))[0]))[0]


def _nothing_in_crop(layers: list[MapFile]) -> CitywrightError:
    boxes = [layer.bounds or shapely.bounds(layer.features.shapes) for layer in layers]
    corners = np.vstack(boxes).reshape(-1, 2)
    corners = corners[np.isfinite(corners).all(axis=1)]
    mend = "give west, south, east, north, which `citywright inspect` shows for the whole file"
    if len(corners):
        sides = (*corners.min(axis=0), *corners.max(axis=0))
        mend = f"choose one within {', '.join(f'{side:.7g}' for side in sides)}"
    return CitywrightError(
        f"source.crop: {layers[0].path.name} has no building or street in that box; {mend}"
    )


def _nothing_usable(
    path: Path, features: ClassifiedFeatures, layers: Sequence[MapFile] = ()
) -> CitywrightError:
    if len(layers) > 1 or (layers and layers[0].is_drawing):
        names = ", ".join(repr(layer.title) for layer in layers[:20])
        return CitywrightError(
            f"{path}: none of its layers ({names}) is known to hold buildings or streets; "
            "say which does in source.layers, as in NAME=buildings"
        )
    dimensions = shapely.get_dimensions(features.shapes)
    if (dimensions == 0).any() and (dimensions <= 0).all():
        return CitywrightError(
            f"{path}: holds only points, not outlines; export the buildings as polygons "
            "(in Overpass, `out geom` in place of `out center`)"
        )
    if len(features) and (dimensions < 0).all():
        return CitywrightError(
            f"{path}: none of its {len(features):,} features has a usable shape; "
            "export it again with its geometry"
        )
    return CitywrightError(
        f"{path}: holds no usable building outline or street; choose a file that has some"
    )
