"""What the model remembers of a town from one step to the next."""

from dataclasses import dataclass, field

from ..planar_graph import PlanarGraph

BRIDGE_SPACING = 170.0
"""The least metres between the middles of two bridges, which are dear."""


@dataclass
class GrowingTown:
    """The streets so far."""

    graph: PlanarGraph
    junctions: int
    """The paper's v. The points that only shape a source's curves do not count."""
    bridges: list[complex] = field(default_factory=list)
    """The middle of each."""
