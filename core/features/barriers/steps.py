"""Flights of steps: level treads on the sloping path, between handrails."""

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Floats, ragged
from ...geometry.mesh import Mesh
from ...geometry.table import column
from ..fixtures.alignments import Alignment, clear_pieces
from ..fixtures.feature_plan import Fixture
from ..fixtures.free_space import obstacles
from ..fixtures.looks import read_looks
from ..fixtures.prisms import prism_mesh, upright_prisms
from ..fixtures.shape_table import ShapeTable
from ..ground.site import Site
from ..layer_names import STRUCTURES
from ..materials.catalogue import Material
from ..surface.kinds import Surface
from ..surface.region import Region
from .walls import FOOTING, barrier_parts

RISER = 0.16
_SHORTEST_TREAD = 0.26
_STEP = 3.0
_PROUD = 0.02
"""Metres by which the back of a tread stands above the path."""
_STONE = "#a19d95"


@dataclass(frozen=True, eq=False)
class Flights(ShapeTable):
    """The centre lines of steps."""

    widths: Floats = column(2.0, float)


def steps_fixtures(flights: Flights, site: Site, region: Region) -> list[Fixture]:
    """As many treads as the ground's rise needs. Where that is level, there are only the handrails."""
    if not len(flights):
        return []
    lines, row = clear_pieces(flights.shapes, obstacles(site, Surface.PAVEMENT), region)
    alignment = Alignment.on(site, lines, _STEP)
    widths = flights.widths[row[alignment.lines]]
    treads = _treads(alignment, widths)
    meshes, rail = [prism_mesh(treads, Material.PAVING, _STONE)], read_looks("barriers")["handrail"]
    for side in (-0.5, 0.5):
        shifts = np.pad(alignment.asides * side * widths[:, None, None], ((0, 0), (0, 0), (0, 1)))
        beside = replace(alignment, ends=alignment.ends + shifts)
        meshes += barrier_parts(beside, np.full(len(widths), rail["height"]), rail, 0)
    return [Fixture(STRUCTURES, Mesh.concatenate(meshes), treads)]


def _treads(alignment: Alignment, widths: Floats) -> Floats:
    runs = alignment.ends[:, 1] - alignment.ends[:, 0]
    lengths, rises = np.hypot(*runs.T[:2]), abs(runs[:, 2])
    counts = np.minimum(np.round(rises / RISER), lengths // _SHORTEST_TREAD).astype(np.int64)
    span, place = ragged(counts)
    middles = alignment.ends[span, 0] + runs[span] * ((place + 0.5) / counts[span])[:, None]
    half_rises = rises[span] / counts[span] / 2
    return upright_prisms(
        middles[:, :2],
        runs[span, :2] / lengths[span, None],
        (lengths[span] / counts[span], widths[span]),
        middles[:, 2] - half_rises - FOOTING,
        middles[:, 2] + half_rises + _PROUD,
    )
