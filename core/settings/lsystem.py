"""Settings for L-systems and their evolution."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LSystemSettings:
    """Streets grown by rules."""


@dataclass(frozen=True)
class EvolutionSettings:
    """The search for better rules."""
