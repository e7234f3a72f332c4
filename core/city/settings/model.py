"""Settings for how finely the city is modelled."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class ModelSettings:
    """The finest level of detail."""

    detail: str = setting(
        "auto",
        "How finely facades, gardens and streets are modelled",
        choices={
            "auto": "Close near the camera, and in an export that stays within its budget of triangles",
            "middle": "Painted facades, and no small things: light, and quick to build",
            "close": "Modelled facades, gardens and small things everywhere",
        },
    )
