"""What a calibration aims at: a European type, or a district of the user's."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import shapely

from ...analysis.fabric.europe import TYPE_NAMES, type_mean
from ...analysis.fabric.windows import CELL, WINDOW, moving_windows
from ...city.city import City
from ...city.settings import Settings, declarations
from ...errors import CitywrightError
from ...geometry.arrays import Floats, Geometries
from ...geometry.shapes import walls_of
from ...progress import Progress, silent
from .heights import HALL_AREA, TOWER_HEIGHT
from .hybrid import DETACHED
from .zones import type_preset

LEEWAY = (0.8, 1.3)
"""How far a size may move from the target's own. Indicators alone would trade houses for sheds."""
DENSITY_LEEWAY = (0.95, 1.08)
"""Density is what the eye sees first, so it is not traded for the other indicators either."""
DISTRICT_REPETITIONS = 2
"""Nine indicators take twice as long as five, and say more about each run."""
MOST_SAMPLED = 2000
"""Buildings enough to tell the usual gap between neighbours."""
QUARTER = 300.0
"""Metres over which walls are asked whether they share a direction."""


@dataclass(frozen=True, eq=False)
class CalibrationTarget:
    """Indicators to come near, and the look that 10 m cells are too coarse to show."""

    name: str
    indicators: Floats
    """The five published ones, or all nine."""
    look: Settings
    """The settings that the search starts from, on one window."""
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The hybrid's settings that must stay in a narrower range than usual."""
    repetitions: int = 4
    """How many runs judge each point of the search."""


def type_target(number: int) -> CalibrationTarget:
    """A European type, with the look of its preset."""
    if number not in TYPE_NAMES:
        raise CitywrightError(f"--type: there is no type {number}; use 1, 2, 3 or 4")
    side = WINDOW * CELL
    look = Settings(fabric=type_preset(number)).updated(
        {"fabric.width": side, "fabric.length": side}
    )
    limits = _near(look, "building_depth", "gap", "street_width")
    limits["halls"] = (0, min(2 * look.fabric.halls, 1))
    return CalibrationTarget(
        f"type {number}, {TYPE_NAMES[number]}", type_mean(number), look, limits
    )


def district_target(city: City, name: str, progress: Progress = silent) -> CalibrationTarget:
    """A district's mean window, with the heights, sizes and spacing of its buildings."""
    windows = moving_windows(city, progress)
    if not len(windows):
        raise CitywrightError(
            f"{name}: it has no buildings that show on 10 m cells; name a district"
        )
    outlines, heights = city.buildings.outlines, city.buildings.heights
    areas = shapely.area(outlines)
    ordinary = areas[areas < HALL_AREA] if (areas < HALL_AREA).any() else areas
    # By ground covered, or sheds and garages would outvote the houses.
    side = np.sqrt(np.average(ordinary, weights=ordinary))
    measured = {
        "fabric.height": heights.mean(),
        "fabric.height_variation": np.log(heights.clip(1)).std(),
        "fabric.frontage": side,
        "fabric.building_depth": side,
        "fabric.gap": _usual_gap(outlines),
        "fabric.irregularity": _disorder(outlines),
    }
    look = Settings().updated({key: _allowed(key, value) for key, value in measured.items()})
    if np.percentile(heights, 90) > TOWER_HEIGHT:
        look = look.updated({"fabric.use": "offices"})
    limits = _near(look, "building_depth", "gap")
    limits["halls"] = (0, areas[areas >= HALL_AREA].sum() / areas.sum())
    density = windows.values("density").mean()
    least, most = (_allowed("fabric.density", density * factor) for factor in DENSITY_LEEWAY)
    limits["density"] = (least, most)
    return CalibrationTarget(
        name, windows.indicators.mean(axis=0), look, limits, DISTRICT_REPETITIONS
    )


def _near(look: Settings, *names: str) -> dict[str, tuple[float, float]]:
    keys = {name: f"fabric.{name}" for name in names}
    return {
        name: (_allowed(key, look[key] * LEEWAY[0]), _allowed(key, look[key] * LEEWAY[1]))
        for name, key in keys.items()
    }


def _allowed(key: str, value: float) -> float:
    declared = declarations()[key]
    return round(float(np.clip(value, declared.low, declared.high)), 3)


def _usual_gap(outlines: Geometries) -> float:
    """The median distance to the nearest neighbour; 0 where most buildings touch one."""
    sample = outlines[:: len(outlines) // MOST_SAMPLED + 1]
    _, gaps = shapely.STRtree(outlines).query_nearest(sample, return_distance=True, exclusive=True)
    gap = float(np.median(gaps)) if len(gaps) else DETACHED
    return gap if gap > DETACHED / 4 else 0.0


def _disorder(outlines: Geometries) -> float:
    """0 where each quarter's walls follow one grid, and 1 from where half of them do not."""
    starts, ends, _ = walls_of(outlines)
    walls = (ends - starts) @ [1, 1j]
    quarter = np.unique((starts // QUARTER) @ [1, 1j], return_inverse=True)[1]
    votes = np.zeros(quarter.max() + 1, complex)
    np.add.at(votes, quarter, np.abs(walls) * np.exp(4j * np.angle(walls)))
    return 2 * (1 - float(np.abs(votes).sum() / np.abs(walls).sum()))
