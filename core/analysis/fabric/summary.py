"""What `measure` says of a city's buildings and their fabric, as plain numbers."""

from typing import Any

import numpy as np
import shapely

from ...city.city import STOREY_HEIGHT, City
from ...city.settings import Settings
from ...geometry.arrays import Floats
from ...progress import Progress, silent
from .clusters import families, principal_components
from .europe import TYPE_NAMES, nearest_type, percentiles, type_distances
from .indicators import all_indicators, box_dimension, by_name
from .windows import built_cells, moving_windows


def summarise_buildings(city: City) -> dict[str, Any]:
    """A planner's figures, in metres. The site is a picture's frame, or the buildings' convex hull."""
    buildings = city.buildings
    areas = shapely.area(buildings.outlines)
    # Real footprints overlap, and the ground under two of them counts once.
    covered = shapely.disjoint_subset_union_all(buildings.outlines)
    frame = city.picture_grid
    site_area = (covered.convex_hull if frame is None else shapely.box(*frame.bounds)).area
    storeys = np.maximum(np.round((buildings.heights - buildings.min_heights) / STOREY_HEIGHT), 1)
    floor_area = float((areas * storeys).sum())
    return {
        "count": len(buildings),
        "area": covered.area,
        "site_area": site_area,
        "coverage": covered.area / site_area if site_area else 0.0,
        "floor_area": floor_area,
        "floor_area_ratio": floor_area / site_area if site_area else 0.0,
        **_spread("footprint", areas),
        **_spread("height", buildings.heights),
    }


def summarise_fabric(city: City, settings: Settings, progress: Progress = silent) -> dict[str, Any]:
    """The nine indicators of the whole map, and how its windows compare with European ones.

    Most indicators change with the size of the grid, so the type and the standing in Europe are
    those of the mean window. On a map of 500 m by 500 m the two are the same thing.
    """
    built, _ = built_cells(city)
    whole: dict[str, Any] = by_name(all_indicators(built))
    whole |= {name: int(whole[name]) for name in ("components", "dilation_steps", "erosion_steps")}
    whole["box_dimension"] = box_dimension(built)
    windows = moving_windows(city, progress)
    if not len(windows):
        return {**whole, "type": None}
    mean = windows.indicators.mean(axis=0)
    number = int(nearest_type(mean))
    shares = {str(each): float((windows.types == each).mean()) for each in TYPE_NAMES}
    return {
        **whole,
        "type": number,
        "type_name": TYPE_NAMES[number],
        "type_distance": float(type_distances(mean).min()),
        "type_shares": shares,
        "diversity": 1 - sum(share**2 for share in shares.values()),
        "percentiles": by_name(percentiles(mean)),
        "windows": {
            "count": len(windows),
            "mean": by_name(mean),
            "principal_components": principal_components(windows.indicators),
            "clusters": families(windows.indicators, settings.random("fabric families")),
        },
    }


def _spread(name: str, values: Floats) -> dict[str, float]:
    figures = np.array([values.mean(), np.median(values), values.max()] if len(values) else [0] * 3)
    labels = ("mean", "median", "max")
    return {f"{label}_{name}": float(figure) for label, figure in zip(labels, figures, strict=True)}
