"""The city as plain data: metres about a local origin, X east, Y north, Z up."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..geometry.arrays import Floats, Geometries, Ints, Objects
from ..geometry.graph import StreetGraph
from ..geometry.raster import Grid, Raster
from ..geometry.shapes import Bounds, bounds_of
from ..geometry.table import Table, column
from .building_kinds import STOREY_HEIGHT as STOREY_HEIGHT
from .edits import Edits
from .georeference import Georeference
from .provenance import Provenance
from .settings import Settings
from .tagged_features import TaggedFeatures

LOT_ID = "lot-"
"""How the id of a building on a generated lot begins."""


@dataclass(frozen=True, eq=False)
class Footprints(Table):
    """Buildings, or parts of buildings."""

    outlines: Geometries = column([], object)
    """Valid polygons or multipolygons."""
    heights: Floats = column(np.nan, float)
    """Metres from the ground to the top, roof included. NaN only while a source is being read."""
    min_heights: Floats = column(0.0, float)
    """Metres from the ground to the underside."""
    ids: Objects = column("", object)
    """Text, unique among a finished city's buildings. A part has its building's id."""
    tags: Objects = column({}, object)
    """A dict of text for each, with OpenStreetMap's keys: `building`, `roof:shape`, `name`..."""


def _no_areas() -> Geometries:
    return np.empty(0, dtype=object)


@dataclass(frozen=True, eq=False)
class Displaced:
    """What the artist's edits took from a generated city, and what they added. See `displaced`."""

    originals: "City"
    """The rows that were replaced or removed, in a city that is otherwise empty."""
    rows: Mapping[str, Ints]
    """By table, in rising order, where those were in the generated city."""
    added: Mapping[str, Ints]
    """By table, the rows of the edited city that the generated one lacks."""
    edits_digest: str = ""
    """Stands for the edits that the city shows."""
    losses: tuple[str, ...] = ()
    """The warnings about edits that could not be applied, which are given only once."""
    traffic: Floats | None = None
    """Of the edited streets, from before it was counted again."""


@dataclass(frozen=True, eq=False)
class City:
    """What every way in ends in, and everything after it starts from."""

    buildings: Footprints = field(default_factory=Footprints)
    parts: Footprints = field(default_factory=Footprints)
    """Volumes that stand in for their building wherever they cover it."""
    streets: StreetGraph = field(default_factory=StreetGraph)
    water: Geometries = field(default_factory=_no_areas)
    squares: Geometries = field(default_factory=_no_areas)
    parks: Geometries = field(default_factory=_no_areas)
    lots: Geometries = field(default_factory=_no_areas)
    terrain: Raster | None = None
    """The height of the untouched ground; None is level at 0."""
    georeference: Georeference | None = None
    picture_grid: Grid | None = None
    """The grid of the picture that the buildings came from, which a height map of them keeps."""
    records: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """Series that stages leave for the user to see, such as a fitness curve."""
    settings: Settings | None = None
    """What the city was made with; None while it is being made."""
    tile_anchor: tuple[float, float] | None = None
    """The south-west corner of the ground when first built. The tile that has it is number 0, 0."""
    features: TaggedFeatures = field(default_factory=TaggedFeatures)
    edits: Edits = ()
    """What the artist decided. A finished city shows it already."""
    provenance: Provenance = field(default_factory=Provenance)
    displaced: Displaced | None = None
    inputs: Mapping[str, str] = field(default_factory=dict)
    """In a scene, a hash of each file and drawing that the plan was made from, by its key."""

    @property
    def is_empty(self) -> bool:
        """Whether there is neither a building nor a street."""
        return not len(self.buildings) and not len(self.streets)

    def bounds(self, margin: float = 0.0) -> Bounds:
        """The box around the buildings and streets, grown by a margin."""
        return bounds_of(np.concatenate([self.buildings.outlines, self.streets.lines]), margin)

    def ground_bounds(self, settings: Settings) -> Bounds:
        """The box that the ground covers, in whole metres."""
        west, south, east, north = (float(round(at)) for at in self.bounds(settings.roads.margin))
        return west, south, east, north

    def ground_at(self, points: Floats) -> Floats:
        """The height of the untouched ground at points (P, 2)."""
        return np.zeros(len(points)) if self.terrain is None else self.terrain.sample(points)

    def headline(self) -> str:
        """The city in a few words."""
        kilometres = self.streets.lengths.sum() / 1000
        streets = f" and {kilometres:,.1f} km of streets" if kilometres else ""
        return f"{len(self.buildings):,} buildings{streets}"
