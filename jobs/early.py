"""What a worker leaves for Live before its job is done: the plan's new lines, then tile after tile."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely

from ..core.build.model import Piece, Revision
from ..core.city.city import City
from ..core.features.materials.catalogue import MATERIAL_COUNT, SURFACE_NAMES
from ..core.geometry.arrays import Floats, Ints
from ..core.geometry.shapes import segments_of
from .messages import FOCUS, EarlyTiles, PlanLines, early_path, leave_early

_MIXER = np.array(
    [73_856_093, 19_349_663, 83_492_791, 2_654_435_761, 805_459_861, 3_674_653_429], np.int64
)
"""Primes that fold a segment's six coordinates into one number. A collision only hides a line."""
_STEPS_PER_METRE = 10


@dataclass
class EarlyResults:
    """It writes them to the job's folder, numbered in the order in which they are to be shown."""

    folder: Path
    focus: tuple[float, float]
    """The point of the city that the artist looks at."""
    _sent: set[str] = field(default_factory=set)
    _count: int = 0

    @classmethod
    def asked_for(cls, folder: Path) -> "EarlyResults | None":
        """Those of a job, if it is Live's."""
        if not (folder / FOCUS).exists():
            return None
        east, north = json.loads((folder / FOCUS).read_text("utf-8"))
        return cls(folder, (east, north))

    def leave_plan(self, city: City, earlier: City) -> None:
        """The streets and the roofs' outlines that the earlier city lacks."""
        streets = _not_among(_street_segments(city), _street_segments(earlier))
        if city.buildings is earlier.buildings:
            roofs = np.empty((0, 2, 3))
        else:
            roofs = _not_among(_roof_segments(city), _roof_segments(earlier))
        lines = PlanLines(streets.astype(np.float32), roofs.astype(np.float32))
        leave_early(lines, early_path(self.folder))

    def leave_tiles(self, pieces: dict[str, Piece]) -> None:
        """Some finished meshes, by their stamps."""
        if pieces:
            names = [SURFACE_NAMES.get(number, "") for number in range(MATERIAL_COUNT)]
            leave_early(EarlyTiles(pieces, names), early_path(self.folder, self._count))
            self._sent |= pieces.keys()
            self._count += 1

    def without_meshes(self, revision: Revision) -> Revision:
        """The revision in which each mesh that has been left already has only a triangle of each material."""
        model = revision.model
        pieces = [
            replace(each, mesh=each.mesh.take(_first_of_each(each.mesh.materials)), lightmap=None)
            if revision.stamps[model.name_of(each)] in self._sent
            else each
            for each in model.pieces
        ]
        return replace(revision, model=replace(model, pieces=pieces))


def _first_of_each(values: Ints) -> Ints:
    return np.unique(values, return_index=True)[1]


def _street_segments(city: City) -> Floats:
    starts, ends, _ = segments_of(city.streets.lines)
    return _raised(city, starts, ends, np.zeros(len(starts)))


def _roof_segments(city: City) -> Floats:
    polygons, building = shapely.get_parts(city.buildings.outlines, return_index=True)
    starts, ends, ring = segments_of(shapely.get_exterior_ring(polygons))
    return _raised(city, starts, ends, city.buildings.heights[building[ring]])


def _raised(city: City, starts: Floats, ends: Floats, heights: Floats) -> Floats:
    """Segments (S, 2, 3), so high above the ground."""
    tips = [np.column_stack([each, city.ground_at(each) + heights]) for each in (starts, ends)]
    return np.stack(tips, axis=1)


def _not_among(segments: Floats, others: Floats) -> Floats:
    keys, other_keys = (
        np.round(each.reshape(-1, 6) * _STEPS_PER_METRE).astype(np.int64) @ _MIXER
        for each in (segments, others)
    )
    return np.asarray(segments[~np.isin(keys, other_keys)])
