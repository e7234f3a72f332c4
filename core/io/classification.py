"""The features of a map's layers, each given its meaning.

In order of weight: what the user has said of a layer, a known source's schema, a feature's own OSM
tags, its layer's name, a column of classes. What is still bare after that is left to `bare_shapes`.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..city.settings.declare import suggestion
from ..city.settings.layer_lists import listed_pairs
from ..city.settings.source import SourceSettings
from ..city.tagged_features import AREA, LINE, POINT
from ..errors import CitywrightError
from ..geometry.arrays import Bools, objects
from . import closed_lines
from .bare_shapes import STREET_KEYS, assume_buildings, assume_streets
from .classified_layers import ClassifiedFeatures, ClassifiedLayer
from .coordinates import metres_per_unit, settled_system
from .feature_tags import tagged_rows
from .features import Features, MapFile
from .roles import OTHER_THINGS, Role, is_bare, role_of, roles_of
from .schemas.choices import BY_NAME, LayerChoices
from .schemas.height_columns import gather_heights, has_height, likely_height_column
from .schemas.segment_rules import with_rules_applied
from .schemas.tables import NOTHING, LayerUse
from .schemas.translation import IGNORE, translate
from .schemas.words import column_named, plain

_MOSTLY = 0.9
"""The share of closed lines from which a file that is no drawing is taken for one of outlines."""
_MOST_DOUBTS = 6
_FEWEST_OSM_KEYS = 3
_OSM_KEYS = OTHER_THINGS | {"shop", "office", "craft", "healthcare", "addr:interpolation"}


def classified(layers: Sequence[MapFile], source: SourceSettings) -> list[ClassifiedLayer]:
    """Every layer of a file with its features' roles. Their tags are changed in place."""
    choices, names = LayerChoices(source), [layer.title for layer in layers]
    choices.check(layers[0].path.name, names)
    _check_columns(layers, source)
    is_named = len(layers) > 1 or layers[0].is_drawing
    results = []
    for layer in layers:
        if why := choices.why_left_out(layer.title, names):
            results.append(ClassifiedLayer(layer, reasons=[why]))
            continue
        use = choices.named_use(layer.title) if is_named else None
        results.append(_classified(_joined(layer, layers, choices), source, choices, use))
    assume_buildings(results, choices)
    assume_streets(results, choices)
    for result in results:
        _finish(result, source, choices)
    return results


def doubts_of(layers: Sequence[ClassifiedLayer]) -> list[str]:
    """What the user should be told of a file's layers."""
    said = [
        f"layer {layer.file.title!r}: {doubt}" if len(layers) > 1 else doubt
        for layer in layers
        for doubt in layer.doubts
    ]
    if len(said) > _MOST_DOUBTS:
        said[_MOST_DOUBTS:] = [f"{len(said) - _MOST_DOUBTS:,} more such; see `citywright inspect`"]
    if unused := [
        repr(it.file.title) for it in layers if it.reasons == [BY_NAME] and not it.system
    ]:
        said.append(
            f"left out the layers {', '.join(unused[:12])} by their names; see source.layers"
        )
    return said


def _classified(
    layer: MapFile, source: SourceSettings, choices: LayerChoices, use: LayerUse | None
) -> ClassifiedLayer:
    """A layer as far as it explains itself."""
    crs = layer.crs if layer.is_osm else source.crs or layer.crs
    result = ClassifiedLayer(layer, system=settled_system(layer.path, crs, layer.features.shapes))
    chosen, features = choices.chosen_use(layer.title), layer.features
    result.use = said.name if (said := chosen or use) else ""
    known = np.full(len(features), layer.is_osm)
    if not layer.is_osm:
        layer = with_rules_applied(layer)
        known, result.reasons = translate(
            layer, choices.tables.schemas, np.ones(len(layer.features), bool)
        )
        features = layer.features
    _copy_chosen_columns(features, source)
    if not layer.is_osm or source.height_field:
        outlines = (shapely.get_dimensions(features.shapes) == AREA) | shapely.is_closed(
            features.shapes
        )
        columns, unit = set().union(*features.tags[outlines]), metres_per_unit(result.system)
        doubt = gather_heights(
            features.tags[outlines], columns, choices.tables.heights, source, unit
        )
        result.doubts += [doubt] if doubt else []
    if chosen:
        features = _put_to_use(features, chosen, np.ones(len(features), bool), layer, by_force=True)
        result.reasons, known = ["chosen by source.layers"], np.ones(len(features), bool)
    elif not known.all():
        if use is None or use.name not in ("buildings", "parts"):
            _read_classes(layer, ~known, choices)
        if use and use.name != NOTHING and not _is_misnamed(features, use, layer):
            features = _put_to_use(features, use, ~known, layer)
            result.reasons, known = [*result.reasons, BY_NAME], np.ones(len(features), bool)
    result.features, result.bare = _with_roles(features, known, layer)
    return result


def _is_misnamed(features: Features, use: LayerUse, layer: MapFile) -> bool:
    """Outlines in a layer `High Street` stand along it, if they have heights or are Google Earth's."""
    is_all_areas = (shapely.get_dimensions(features.shapes) == AREA).all()
    is_likely = layer.format == "KML" or (
        use.name == "streets" and any(map(has_height, features.tags))
    )
    return bool(is_likely and is_all_areas and not use.tags[AREA])


def _read_classes(layer: MapFile, rows: Bools, choices: LayerChoices) -> None:
    """Tag the bare rows by their usual columns, such as a `type` that calls one a river."""
    bare = rows & np.array([is_bare(it) and not has_height(it) for it in layer.features.tags], bool)
    for schema in choices.tables.classes if bare.any() else ():
        translate(layer, [schema], bare)


def _with_roles(
    features: Features, known: Bools, layer: MapFile
) -> tuple[ClassifiedFeatures, Bools]:
    """The features with closed lines filled and roles from their tags; and which are bare."""
    if layer.is_osm:
        return ClassifiedFeatures(features.shapes, features.tags, roles_of(features)), ~known
    ignored = np.array([tags.get(IGNORE) == "yes" for tags in features.tags], bool)
    tags = np.where(ignored, objects([{}]), features.tags)
    shapes, kept = closed_lines.as_their_tags_say(features.with_columns(tags=tags))
    shapes, tags = shapes[kept], tags[kept]
    roles = roles_of(Features(shapes, tags))
    bare = (roles == Role.OTHER) & ~(known | ignored)[kept]
    bare[bare] = [is_bare(its) for its in tags[bare]]
    if bare.any() and len(_OSM_KEYS.intersection(layer.columns)) >= _FEWEST_OSM_KEYS:
        # It was converted from OSM, where a shape with other tags is some other thing.
        bare[bare] = [
            not its or has_height(its) or not STREET_KEYS.isdisjoint(its) for its in tags[bare]
        ]
    rings = closed_lines.are_rings(shapes) & bare
    if layer.is_drawing or rings.sum() > _MOSTLY * len(shapes):
        shapes[rings] = closed_lines.filled(shapes[rings])
    return ClassifiedFeatures(shapes, tags, roles), bare


def _put_to_use(
    features: Features, use: LayerUse, rows: Bools, layer: MapFile, *, by_force: bool = False
) -> Features:
    """Give those rows the tags of a layer's use. Their own stand, unless it is by force."""
    shapes, tags = np.array(features.shapes), features.tags
    rows = np.array(rows)
    if use.tags[AREA]:
        rings = closed_lines.are_rings(shapes) & rows
        shapes[rings] = closed_lines.filled(shapes[rings])
        if layer.is_drawing and use.tags[POINT]:  # A circle is a draughtsman's sign for a tree.
            signs = rows & closed_lines.are_circles(shapes)
            shapes[signs] = shapely.centroid(shapes[signs])
        loose = rows & (shapely.get_dimensions(shapes) == LINE)
        if layer.is_drawing and not use.tags[LINE] and loose.any():
            walled = closed_lines.enclosed_by(shapes[loose])
            shapes, rows = (
                np.append(shapes[~loose], walled),
                np.append(rows[~loose], np.ones(len(walled), bool)),
            )
            tags = np.append(tags[~loose], objects({} for _ in walled))
    dimensions = shapely.get_dimensions(shapes)
    for row in np.flatnonzero(rows & (dimensions >= 0)).tolist():
        its, given = tags[row], dict(use.tags[dimensions[row]])
        if by_force:
            own = (
                {"highway"}
                if given.get("kind") == "street" and "class" not in given
                else set(given) - {"class"}
            )
            for key in (OTHER_THINGS | {IGNORE, "building:part", "kind", *given}) - own:
                its.pop(key, None)
            its.update(
                {key: given[key] for key in given.keys() - {"building", "highway", "railway"}}
            )
        # A school is a building too, if it is in the layer of buildings.
        if by_force or is_bare(its) or ("building" in given and not role_of(its, AREA)):
            its.update(given | its)
    return Features(shapes, tags)


def _finish(layer: ClassifiedLayer, source: SourceSettings, choices: LayerChoices) -> None:
    """Cut a drawing's courtyards, look for heights that were missed, and add the tagged features."""
    features = layer.features
    built = np.flatnonzero(features.roles == Role.BUILDING)
    if len(built) and not (
        layer.file.is_osm or source.height_field or any(map(has_height, features.tags[built]))
    ):
        if likely := likely_height_column(features.tags[built], choices.tables.heights):
            layer.doubts.append(
                f"found no heights, so they are estimated; if the column {likely!r} holds them, "
                "name it in source.height_field"
            )
        if layer.file.is_drawing:
            shapes = np.array(features.shapes)
            shapes[built] = closed_lines.with_courtyards(shapes[built])
            features = features.with_columns(shapes=shapes).take(shapely.is_geometry(shapes))
    rows = tagged_rows(features.take(features.roles != Role.TAGGED))
    others = features.having(Role.OTHER)
    if not layer.file.is_osm:
        layer.unused = max(
            int(shapely.is_geometry(others.shapes).sum()) - len(tagged_rows(others)), 0
        )
    tagged = ClassifiedFeatures(rows.shapes, rows.tags, np.full(len(rows), Role.TAGGED))
    layer.features = ClassifiedFeatures.concatenate([features, tagged])


def _joined(layer: MapFile, layers: Sequence[MapFile], choices: LayerChoices) -> MapFile:
    """The layer with the columns that another one holds for the same things."""
    group = choices.alternatives_of(layer.title)
    other = next((it for it in layers if group and plain(it.title) == group.join), layer)
    if group is None or other is layer:
        return layer
    by_key = {tags[group.on]: tags for tags in other.features.tags if group.on in tags}
    for tags in layer.features.tags:
        tags.update(by_key.get(tags.get(group.on, ""), {}) | tags)
    return replace(layer, columns=(*layer.columns, *other.columns))


def _check_columns(layers: Sequence[MapFile], source: SourceSettings) -> None:
    pairs = listed_pairs(source.columns)
    columns = (
        sorted({key for it in layers for tags in it.features.tags for key in tags}) if pairs else []
    )
    for tag, name in pairs:
        if not tag or not name:
            raise CitywrightError(
                f"source.columns: {tag or name!r} is no pair; write it as name=COLUMN"
            )
        if column_named(name, columns) is None:
            raise CitywrightError(
                f"source.columns: {layers[0].path.name} has no column {name!r};"
                f"{suggestion(name.lower(), columns)} it has {', '.join(map(repr, columns[:20])) or 'none'}"
            )


def _copy_chosen_columns(features: Features, source: SourceSettings) -> None:
    for tag, name in listed_pairs(source.columns):
        for tags in features.tags:
            if found := column_named(name, tags):
                tags[tag.lower()] = tags[found]
