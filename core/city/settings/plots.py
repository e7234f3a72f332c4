"""Settings for what is guessed about the land between and beyond the buildings."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class PlotSettings:
    """Each applies only where the map is silent."""

    gardens: bool = setting(
        True,
        "Boundaries, paths, drives, gardens, yards and car parks about the buildings, at close detail",
        label="Gardens and Yards",
    )
    open_spaces: bool = setting(
        True,
        "Paths, ponds and benches in parks; paving patterns, fountains and markets on squares",
        label="Parks and Squares",
    )
    country: bool = setting(True, "Farms, hedges, tracks, crop rows and woods beyond the town")
    roads_out: bool = setting(True, "Main roads go on from the edge of the town to the horizon")
