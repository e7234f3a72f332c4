"""Settings for growth one settlement at a time, and for the land that any growth may use."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SiteSettings:
    """Where a town may grow."""


@dataclass(frozen=True)
class MorphogenesisSettings:
    """Streets grown one settlement at a time."""
