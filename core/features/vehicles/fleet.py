"""The vehicles of `assets/vehicles.toml`. Blender's own process reads this, so it loads no library."""

import tomllib
from dataclasses import dataclass, field

from ...city.assets import ASSETS

Lamp = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Vehicle:
    """A body in one paint. docs/plants.md explains the keys."""

    body: str
    paint: str
    size: list[float]
    wheel: float
    axles: list[float]
    paints: list[str]
    group: str = "cars"
    form: str = "motor"
    eras: list[str] = field(default_factory=lambda: ["modern"])
    parked: float = 0.0
    moving: float = 0.0
    top_speed: float = 36.0
    lamps: list[float] = field(default_factory=lambda: [0.0, 0.0])
    floor: float = 0.19
    deck: list[list[float]] = field(default_factory=list)
    cabin: list[float] = field(default_factory=list)
    roof: float = 0.09
    pillars: list[float] = field(default_factory=list)
    glass_ends: list[float] = field(default_factory=list)
    doors: list[float] = field(default_factory=list)
    covered: bool = False

    @property
    def length(self) -> float:
        """Metres, with its horse if it has one."""
        return self.size[0]

    @property
    def width(self) -> float:
        """Metres, without mirrors."""
        return self.size[1]

    @property
    def height(self) -> float:
        """Metres, without a rider."""
        return self.size[2]

    @property
    def wheelbase(self) -> float:
        """Metres between its axles, or from the last one to the horse's forelegs."""
        return (0.3 * self.length if self.group == "carts" else self.axles[-1]) - self.axles[0]

    @property
    def headlamp(self) -> Lamp | None:
        """Where the left one is."""
        places = {
            "motor": (self.length / 2 - 0.1, 0.33 * self.width),
            "bicycle": (0.5, 0.0),
            "carriage": (-0.72, 0.72),
        }
        return (*places[self.form], self.lamps[1]) if self.lamps[1] else None

    @property
    def tail_lamp(self) -> Lamp | None:
        """Where the left one is."""
        place = (0.08 - self.length / 2, 0.35 * self.width) if self.form == "motor" else (-0.8, 0.0)
        return (*place, self.lamps[0]) if self.lamps[0] else None


_FILE = tomllib.loads((ASSETS / "vehicles.toml").read_text(encoding="utf-8"))
VEHICLES = {
    paint + body: Vehicle(body, _FILE["paints"][paint], **table)
    for body, table in _FILE["bodies"].items()
    for paint in table["paints"]
}
"""By the name of the prop, such as `RedBus`."""


def traffic_mix(era: str) -> tuple[tuple[str, ...], tuple[float, ...]]:
    """The vehicles that drive in an era, and each one's share of the traffic."""
    return _mix({name: each.moving for name, each in VEHICLES.items() if era in each.eras})


def parked_mix(era: str) -> tuple[tuple[str, ...], tuple[float, ...]]:
    """The vehicles that are parked in an era, and each one's share."""
    return _mix({name: each.parked for name, each in VEHICLES.items() if era in each.eras})


def _mix(of_bodies: dict[str, float]) -> tuple[tuple[str, ...], tuple[float, ...]]:
    weights = {name: it / len(VEHICLES[name].paints) for name, it in of_bodies.items() if it}
    return tuple(weights), tuple(each / sum(weights.values()) for each in weights.values())
