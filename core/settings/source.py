"""Settings for reading a source."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class SourceSettings:
    """Which file to read, and how."""

    file: str = setting(
        "", "A footprint picture, a map file or a saved city", is_file=True, shipped="samples"
    )
    metres_per_pixel: float = setting(
        1.0, "How much ground one pixel covers", low=0.05, high=100, unit="m"
    )
    max_height: float = setting(
        60.0, "The height of a picture's strongest grey", low=1, high=1000, unit="m"
    )
    ground: str = setting(
        "auto",
        "Which end of a picture's greys is the ground",
        choices={
            "auto": "Judge from the picture",
            "light": "Dark buildings on light ground",
            "dark": "Light buildings on dark ground",
        },
    )
