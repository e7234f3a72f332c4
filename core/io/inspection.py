"""What a source file holds and what each of its layers would become, without building it."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from ..city.settings.source import SourceSettings
from ..errors import CitywrightError
from .classification import classified
from .classified_layers import ClassifiedLayer
from .coordinates import system_title
from .features import MapFile
from .map_files import read_map
from .map_request import MapRequest
from .roles import Role
from .saved_source import is_saved_city
from .schemas.height_columns import has_height
from .schemas.tables import SHAPES, schema_tables

INSPECTION_VERSION = 1
SAMPLE = 20_000
"""Features by which a layer is judged, so that a country's file is answered soon."""
_OUTCOMES = {
    Role.BUILDING: "buildings",
    Role.PART: "building parts",
    Role.STREET: "streets",
    Role.CONTROL: "traffic controls",
    **dict.fromkeys((Role.WATER, Role.RIVER, Role.COAST, Role.BANK), "water"),
    Role.PARK: "parks",
    Role.SQUARE: "squares",
}


@dataclass(frozen=True)
class LayerReport:
    """One layer."""

    name: str
    features: int
    shapes: dict[str, int]
    """Points, lines and areas among those that were read."""
    crs: str
    box: list[float]
    """West, south, east and north, as `source.crop` takes them."""
    columns: list[str]
    becomes: dict[str, int]
    with_heights: int
    reasons: list[str]
    doubts: list[str]

    def lines(self) -> list[str]:
        """For a terminal."""
        sampled = sum(self.shapes.values())
        shapes = _counted(self.shapes) or "no shapes"
        of = f", the first of {self.features:,}" if SAMPLE <= sampled < self.features else ""
        why = f" ({'; '.join(self.reasons)})" if self.reasons else ""
        heights = f"{self.with_heights:,} stated" if "buildings" in self.becomes else ""
        facts = [
            ("becomes", (_counted(self.becomes) or "nothing") + why),
            ("heights", heights),
            ("system", self.crs),
            ("box", ", ".join(f"{side:.8g}" for side in self.box)),
            ("columns", ", ".join(self.columns[:40]) + (", ..." if len(self.columns) > 40 else "")),
            *(("note", doubt) for doubt in self.doubts),
        ]
        return [f"{self.name}: {shapes}{of}", *(f"  {key:<9}{said}" for key, said in facts if said)]


@dataclass(frozen=True)
class MapReport:
    """A whole file."""

    format: str
    layers: list[LayerReport]
    uses: list[str]
    """What `source.layers` may call a layer."""
    problem: str = ""
    """Why it cannot be built as the settings are."""
    version: int = INSPECTION_VERSION


def inspect_map(path: Path, source: SourceSettings) -> MapReport:
    """The layers of a map file, as the source settings would have them read."""
    layers = read_map(path, MapRequest(source.crop, source.crs, sample=SAMPLE))
    uses, formats = schema_tables(source.schemas).use_names(), {it.format: 0 for it in layers}
    columns = [_columns(layer) for layer in layers]
    problem = ""
    try:
        # Judging changes the tags, and may have to be done twice.
        judged = classified([_copied(layer) for layer in layers], source)
    except CitywrightError as error:
        plain = SourceSettings(crs="metres", schemas=source.schemas)
        problem, judged = str(error), [replace(it, system="") for it in classified(layers, plain)]
    reports = [_report(*each) for each in zip(layers, judged, columns, strict=True)]
    name = "saved city" if is_saved_city(layers[0]) else ", ".join(formats)
    return MapReport(name, reports, uses, problem)


def _copied(layer: MapFile) -> MapFile:
    tags = np.array([dict(its) for its in layer.features.tags], dtype=object)
    return replace(layer, features=layer.features.with_columns(tags=tags))


def _columns(layer: MapFile) -> list[str]:
    """Those with values, the fullest first."""
    return [
        key for key, _ in Counter(key for its in layer.features.tags for key in its).most_common()
    ]


def _report(layer: MapFile, judged: ClassifiedLayer, columns: list[str]) -> LayerReport:
    features = judged.features
    dimensions = Counter(shapely.get_dimensions(layer.features.shapes).tolist())
    outcomes = Counter(
        f"{tags['kind']} features" if role == Role.TAGGED else _OUTCOMES.get(role, "")
        for role, tags in zip(features.roles.tolist(), features.tags, strict=True)
    )
    return LayerReport(
        name=layer.title,
        features=max(layer.total, len(layer.features)),
        shapes={f"{name}s": dimensions[at] for at, name in enumerate(SHAPES) if dimensions[at]},
        crs=system_title(judged.system or layer.crs),
        box=_box(layer),
        columns=columns,
        becomes={name: count for name, count in outcomes.most_common() if name},
        with_heights=sum(map(has_height, features.having(Role.BUILDING).tags)),
        reasons=judged.reasons,
        doubts=judged.doubts,
    )


def _box(layer: MapFile) -> list[float]:
    corners = np.reshape(layer.bounds or shapely.bounds(layer.features.shapes), (-1, 2))
    corners = corners[np.isfinite(corners).all(axis=1)]
    return [*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist()] if len(corners) else []


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(
        f"{count:,} {name.removesuffix('s') if count == 1 else name}"
        for name, count in counts.items()
    )
