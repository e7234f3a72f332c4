"""A fractal code as a rule for quartering squares, which can be followed to any depth.

This is the weighted finite automaton of Culik and Kari (1993). A state stands for a pattern of heights
on a square. Each of its quarters lies some metres higher or lower, and shows another state's pattern,
turned and flattened. It needs numpy alone, so Blender takes it quickly.
"""

from dataclasses import dataclass

from ...geometry.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Automaton:
    """Row `4 * state + quarter` of each table is for one quarter: north-west, north-east, and so on."""

    rises: Floats
    """Metres by which the quarter's mean is above its square's."""
    successors: Ints
    """The state that it shows. State 0 is flat."""
    gains: Floats
    """By what that state's rises are multiplied."""
    turns: Floats
    """(R, 2, 2) that state's south and east, each in the square's south and east."""
    spreads: Floats
    """For each state, about the most metres by which it departs from its mean."""
    side: float
    """Metres, of the squares that it starts from."""
    centres: Floats
    """(S, 3) of those squares, on the ground."""
    slopes: Floats
    """(S, 2) the ground's rise for a metre south and east."""
    heights: Floats
    """Their mean heights."""
    states: Ints
