"""A city from map files: joining, cropping and finishing what is in them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from ..city.city import City, Footprints
from ..city.footprints.finishing import finished
from ..city.footprints.outlines import mended
from ..city.settings import Settings
from ..city.tagged_features import TaggedFeatures
from ..errors import CitywrightError
from ..geometry.arrays import Geometries, objects
from ..geometry.shapes import Bounds, bounds_of, polygons_of
from .building_tags import check_height_field, footprints_of
from .classification import ClassifiedFeatures, interpreted, placed, separate_layer
from .coordinates import LocalFrame, frame_about, strays
from .crop import map_window
from .faults import warn_skipped
from .features import MapFile
from .limits import MOST_EXTENT
from .map_files import read_map
from .roles import Role
from .street_tags import streets_of
from .water import SURROUNDINGS, between_banks, rivers_of, sea_of

_FABRIC = (Role.BUILDING, Role.PART, Role.STREET)
"""What a city's extent is measured by."""
_DOWNLOAD_MARGIN = 20.0


def city_from_map(layers: list[MapFile], settings: Settings) -> City:
    """The city in a map file, and in the separate files that the settings name."""
    source, path = settings.source, layers[0].path
    layered = [interpreted(layer, source.crs, named=len(layers) > 1) for layer in layers]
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
    features = ClassifiedFeatures.concatenate(placed(path, *pair, frame) for pair in layered)
    features = _within_download(features, frame.placed(np.array([layers[0].extent]), system)[0])
    features = _with_separate_files(features, settings, frame)
    if window is not None:
        features = _cropped(features, window)
        if not len(features.having(*_FABRIC)):
            west, south, east, north = shapely.total_bounds(main.shapes)
            raise CitywrightError(
                f"source.crop: {path.name} has no building or street in that box; "
                f"choose one within {west:.7g}, {south:.7g}, {east:.7g}, {north:.7g}"
            )
    features = _without_strays(path, features)

    check_height_field(path, features.having(Role.BUILDING), source)
    stated = footprints_of(path, features.having(Role.BUILDING), source)
    parts = footprints_of(path, features.having(Role.PART), source)
    buildings, parts = finished(stated, parts, settings.random("heights"))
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
        added = ClassifiedFeatures.concatenate(
            separate_layer(layer, source.crs, roles, frame) for layer in read_map(Path(file))
        )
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


def _nothing_usable(path: Path, features: ClassifiedFeatures) -> CitywrightError:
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
