"""What each level of detail keeps."""

from dataclasses import dataclass, replace

CLOSE, MIDDLE, PLAIN, COARSEST = range(-1, 3)
"""The levels of detail: modelled facades, painted ones, plain volumes, and block massing."""


@dataclass(frozen=True)
class Detail:
    """How finely roads and ground are made."""

    tolerance: float
    """Metres by which an outline may stray from its true course."""
    quarter_steps: int
    """Straight pieces to a quarter of a circle."""
    ground_cell: float
    """Metres between the ground's vertices on terrain."""
    sag: float
    """Metres by which a ramp may stray from its true height."""
    trim: bool
    """Raised kerbs, verges, markings, railings and the patchwork of gardens."""
    small_things: bool
    """Paths, medians, river banks, piers and rounded corners."""
    close: bool = False
    """All that shows only from the pavement."""


_MIDDLE = Detail(0.03, 5, 12.0, 0.025, trim=True, small_things=True)
LEVELS = {
    CLOSE: replace(_MIDDLE, close=True),
    MIDDLE: _MIDDLE,
    PLAIN: Detail(0.4, 2, 28.0, 0.2, trim=False, small_things=True),
    COARSEST: Detail(1.5, 1, 64.0, 0.6, trim=False, small_things=False),
}
