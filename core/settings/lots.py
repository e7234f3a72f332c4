"""Settings for blocks, lots and the buildings on them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LotSettings:
    """How the land between grown streets is built on."""
