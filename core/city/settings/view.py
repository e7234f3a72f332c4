"""Settings for the camera and light of a render."""

from dataclasses import dataclass

from .declare import setting

SUNRISE, AFTERNOON, SUNSET = 5.0, 15.0, 19.0
"""Hours. The sun's bearing and height are given for the afternoon."""


@dataclass(frozen=True)
class ViewSettings:
    """How a render sees the city."""

    camera: str = setting(
        "aerial",
        "Where the city is seen from",
        choices={
            "aerial": "From the air, at a slant",
            "street": "From the pavement of a street near the point looked at",
            "plan": "Straight down, north up",
        },
    )
    time_of_day: float = setting(
        AFTERNOON,
        "The hour. It moves the sun and colours the sky. Lamps and windows are lit from 19 to 5",
        low=0,
        high=24,
        when={"view.night": (False,)},
    )
    night: bool = setting(False, "After dusk whatever the hour, with lit windows and lamps")
    haze: float = setting(
        1.0, "How much distance pales things: 0 is clear air, 10 a mist", low=0, high=50
    )
    clouds: float = setting(0.35, "How much of the sky is cloud", low=0, high=1)
    zoom: float = setting(
        1.0,
        "1 shows the whole city; more moves in",
        low=0.2,
        high=200,
        when={"view.camera": ("aerial", "plan")},
    )
    bearing: float = setting(
        25.0,
        "The compass direction in which the camera looks",
        low=-360,
        high=360,
        unit="°",
        when={"view.camera": ("aerial", "street")},
        label="Direction",
        term="bearing",
    )
    tilt: float = setting(
        33.0,
        "How steeply the camera looks down",
        low=3,
        high=89,
        unit="°",
        when={"view.camera": ("aerial",)},
        expert=True,
    )
    east: float = setting(
        0.0,
        "The point looked at: how far east of the city's middle",
        low=-50_000,
        high=50_000,
        unit="m",
        expert=True,
        label="Look East",
    )
    north: float = setting(
        0.0,
        "The point looked at: how far north of the city's middle",
        low=-50_000,
        high=50_000,
        unit="m",
        expert=True,
        label="Look North",
    )
    sun_bearing: float = setting(
        255.0,
        "The compass direction in which the sun stands at 15:00, and the moon",
        low=-360,
        high=360,
        unit="°",
        expert=True,
        label="Sun Direction",
    )
    sun_height: float = setting(
        38.0, "The sun's angle above the horizon at 15:00", low=2, high=90, unit="°", expert=True
    )
    width: int = setting(
        1280,
        "The picture's width",
        low=16,
        high=16_384,
        unit="px",
        expert=True,
        label="Picture Width",
    )
    height: int = setting(
        800,
        "The picture's height",
        low=16,
        high=16_384,
        unit="px",
        expert=True,
        label="Picture Height",
    )
    samples: int = setting(
        6, "More give a cleaner picture and a longer wait", low=1, high=4096, expert=True
    )

    @property
    def is_dark(self) -> bool:
        """Whether the sun is down, so that lamps and windows are lit."""
        return self.night or not SUNRISE <= self.time_of_day <= SUNSET
