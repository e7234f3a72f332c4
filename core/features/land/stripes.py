"""Lines of paint on pitches, car parks and runways."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, Objects, ragged, unit
from ...geometry.chainage import Chainage
from ...geometry.mesh import Mesh
from ...geometry.table import column
from ..fixtures.alignments import Alignment, clear_pieces
from ..fixtures.free_space import obstacles
from ..fixtures.prisms import TOP, prism_mesh
from ..fixtures.shape_table import ShapeTable
from ..ground.site import Site
from ..materials.catalogue import Material
from ..roads.markings import LIFT
from ..surface.kinds import Surface
from ..surface.region import Region

_STEP = 2.0
_OVERLAP_LIFT = 0.002
"""Metres between lines of different directions, since two faces in one plane flicker where they meet."""
_STEEPEST = 0.5
_DASH, _DASH_PERIOD = 30.0, 50.0
_THRESHOLD_START, _THRESHOLD_END, _THRESHOLD_PITCH = 6.0, 36.0, 3.6
"""Metres, after the runway markings of ICAO's Annex 14."""


@dataclass(frozen=True, eq=False)
class Stripes(ShapeTable):
    """Painted lines."""

    widths: Floats = column(0.12, float)
    colours: Objects = column("white", object)


def stripes_mesh(stripes: Stripes, site: Site, region: Region) -> Mesh:
    """The paint that lies on open land in a region."""
    roads = Surface.PATH, Surface.PAVEMENT, Surface.VERGE
    lines, stripe = clear_pieces(stripes.shapes, obstacles(site, *roads), region)
    alignment = Alignment.on(site, lines, _STEP)
    runs, middles = alignment.ends[:, 1] - alignment.ends[:, 0], alignment.ends.mean(axis=1)
    humps = (site.height_at(middles[:, :2]) - middles[:, 2]).clip(0)
    lifts = LIFT + humps + _OVERLAP_LIFT * (1 + unit(runs) @ (0.8, 0.6, 0))
    row = stripe[alignment.lines]
    bars = alignment.bars(stripes.widths[row], 0.0, lifts)
    lies = abs(runs[:, 2]) < _STEEPEST * np.hypot(*runs.T[:2])
    return prism_mesh(bars[lies], Material.MARKING, stripes.colours[row[lies]], np.arange(6) == TOP)


def runway_stripes(lines: Geometries, widths: Floats) -> Stripes:
    """A dashed centre line, edge lines, and the bars of a threshold at each end."""
    lines = shapely.remove_repeated_points(lines)
    is_long = shapely.length(lines) > 4 * _THRESHOLD_END
    chainage, halves = Chainage(lines[is_long]), widths[is_long] / 2
    lengths, every = chainage.lengths, np.arange(len(halves))
    clear = _THRESHOLD_END + 12.0
    runway, place = ragged(((lengths - 2 * clear) / _DASH_PERIOD).astype(np.int64))
    starts = clear + _DASH_PERIOD * (place + 0.2)
    thin = [chainage.stretches(runway, starts, starts + _DASH, np.zeros(len(runway)))]
    thin += [
        chainage.stretches(every, 0 * lengths, lengths, side * (halves - 1)) for side in (1, -1)
    ]
    runway, place = ragged((halves / _THRESHOLD_PITCH - 1).clip(0).astype(np.int64))
    bars = [
        chainage.stretches(
            runway,
            starts,
            starts + _THRESHOLD_END - _THRESHOLD_START,
            side * _THRESHOLD_PITCH * (place + 0.75),
        )
        for starts in (np.full(len(runway), _THRESHOLD_START), lengths[runway] - _THRESHOLD_END)
        for side in (1, -1)
    ]
    return Stripes.concatenate(
        [
            Stripes(np.concatenate(thin)).with_columns(widths=0.9),
            Stripes(np.concatenate(bars)).with_columns(widths=_THRESHOLD_PITCH / 2),
        ]
    )
