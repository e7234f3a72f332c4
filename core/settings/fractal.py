"""Settings for fractal height maps."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class FractalSettings:
    """What is done to the height map."""

    operation: str = setting(
        "none",
        "What to do with the city's fractal code",
        choices={"none": "Leave the footprints as they are"},
    )
