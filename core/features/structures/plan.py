"""Where mapped structures stand and how large they are, and the wires that hang between pylons."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...city.structure_forms import SIZES, form_of
from ...city.tagged_features import TaggedFeatures
from ...geometry.arrays import Floats, Geometries, Objects, as_complex, objects, unit
from ...geometry.mesh import Mesh
from ...geometry.raster import Raster
from ...geometry.shapes import Bounds, centres_of, lines_between, lines_of, polygons_of, segments_of
from ...geometry.table import column
from ..buildings.forms import FormedVolumes, mesh_forms
from ..buildings.lathe import QUARTER_STEPS
from ..buildings.stands import turns_to_pitches
from ..buildings.tags import tagged
from ..fixtures.feature_plan import FeaturePlan, Fixture
from ..fixtures.free_space import near
from ..fixtures.looks import stated_lengths
from ..fixtures.prisms import upright_prisms
from ..fixtures.shape_table import ShapeTable
from ..ground.site import Site
from ..layer_names import STRUCTURES
from ..surface.region import Region
from .wires import Spans, mesh_wires, spans_of

_FOUNDATION = 2.0
_TALLEST, _WIDEST = 650.0, 120.0
_SLIGHT = ("pole",)
"""Shown at the finest level alone."""
_KEPT_KEYS = ("man_made", "power", "tower:type", "generator:source", "leisure", "colour")


@dataclass(frozen=True, eq=False)
class Structures(ShapeTable):
    """Each on its outline."""

    tags: Objects = column({}, object)
    heights: Floats = column(0.0, float)
    turns: Floats = column(0.0, float)
    """Radians anticlockwise from east to the way that it faces."""


@dataclass(frozen=True, eq=False)
class StructurePlan(FeaturePlan):
    """All that stands up from the map and is no building."""

    structures: Structures
    spans: Spans

    def near(self, bounds: Bounds) -> StructurePlan:
        """What lies within a box."""
        return StructurePlan(self.structures.near(bounds), self.spans.near(bounds))

    def fixtures(self, site: Site, region: Region, level: int) -> list[Fixture]:
        """Those whose middles lie in the region, each whole."""
        own = self.structures.take(region.holds(centres_of(self.structures.shapes)))
        centres, outlines = centres_of(own.shapes), own.shapes
        widths = np.sqrt(shapely.area(outlines))
        is_clear = ~near(centres, site.carriageways, 0.2) | (widths > SIZES["pylon"].width / 2)
        is_slight = np.isin([form_of(its) for its in own.tags], _SLIGHT)
        shown = is_clear & ~(is_slight & (level > 0))
        own, centres, widths = own.take(shown), centres[shown], widths[shown]
        grounds = site.height_at(centres)
        heights = grounds - _FOUNDATION, grounds, grounds + own.heights
        volumes = FormedVolumes(own.shapes, own.tags, *heights, own.turns)
        spans = self.spans.take(region.holds(centres_of(self.spans.shapes)) & (level <= 0))
        mesh = Mesh.concatenate([mesh_forms(volumes, details=level <= 0), mesh_wires(spans)])
        headings = np.column_stack([np.cos(own.turns), np.sin(own.turns)])
        solids = upright_prisms(centres, headings, (widths, widths), heights[0], heights[2])
        return [Fixture(STRUCTURES, mesh, solids)] if len(mesh) else []


def plan_structures(features: TaggedFeatures, terrain: Raster | None) -> StructurePlan | None:
    """None where the map has none."""
    rows = features.of_kind("structure")
    is_line = shapely.get_dimensions(rows.shapes) == 1
    lines = rows.take(is_line & np.isin(tagged(rows.tags, "power"), ("line", "minor_line")))
    rows = rows.take(~is_line & np.array([bool(form_of(its)) for its in rows.tags], bool))
    if not len(rows):
        return None
    forms = objects(map(form_of, rows.tags))
    is_point = shapely.get_dimensions(rows.shapes) == 0
    widths = np.array([SIZES[form].width for form in forms], float)
    for key in ("width", "diameter"):
        widths = stated_lengths(rows.tags, key, widths, _WIDEST)
    outlines = np.array(rows.shapes)
    outlines[is_point] = shapely.buffer(
        shapely.centroid(outlines[is_point]), widths[is_point] / 2, quad_segs=QUARTER_STEPS
    )
    outlines, row = polygons_of(outlines)
    tags, forms = rows.tags[row], forms[row]
    widths = 4 * shapely.area(outlines) / shapely.length(outlines)
    usual = [SIZES[form].height(width) for form, width in zip(forms, widths, strict=True)]
    heights = stated_lengths(tags, "height", np.array(usual), _TALLEST)

    turns = _turns_along(outlines, lines.shapes)
    if (is_stand := forms == "stand").any():
        turns[is_stand] = turns_to_pitches(outlines[is_stand], features)
    shown = objects({key: its[key] for key in _KEPT_KEYS if key in its} for its in tags)
    structures = Structures(outlines, shown, heights, turns)
    carriers = np.isin(forms, ("pylon", "pole"))
    feet = centres_of(outlines[carriers])
    places = np.column_stack(
        [feet, np.zeros(len(feet)) if terrain is None else terrain.sample(feet)]
    )
    spans = spans_of(lines.shapes, places, forms[carriers], heights[carriers], turns[carriers])
    return StructurePlan(structures, spans)


def _turns_along(outlines: Geometries, lines: Geometries) -> Floats:
    """The mean heading of the power lines that meet each outline; a prevailing wind's for the rest."""
    starts, ends, _ = segments_of(lines_of(lines)[0])
    span, outline = shapely.STRtree(outlines).query(lines_between(starts, ends), "intersects")
    # Doubled angles, so that opposite headings agree.
    doubled = np.full(len(outlines), -1e-3j)
    np.add.at(doubled, outline, as_complex(unit(ends - starts)[span]) ** 2)
    return np.angle(doubled) / 2
