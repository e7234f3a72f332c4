"""Settings for junction controls."""

from dataclasses import dataclass


@dataclass(frozen=True)
class JunctionSettings:
    """Who goes first where streets meet."""
