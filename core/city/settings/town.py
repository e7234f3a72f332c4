"""The few settings that mean the same for every generator and source."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class TownSettings:
    """The size, density and height of any city, on top of its generator's own settings."""

    size: float = setting(
        0.0,
        "About how far the city is across. 0 leaves that to the preset or the source",
        low=0,
        high=10_000,
        unit="m",
    )
    density: float = setting(
        1.0, "Under 1 thins the buildings out; over 1 packs more in", low=0.1, high=2
    )
    height: float = setting(1.0, "Multiplies the height of every building", low=0.2, high=5)
    edits: str = setting(
        "",
        "A saved city, or a .json file of edits, whose edits and paint are applied to this city",
        is_file=True,
        expert=True,
    )
