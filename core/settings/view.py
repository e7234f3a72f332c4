"""Settings for the camera and light of a render."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class ViewSettings:
    """How a render sees the city."""

    night: bool = setting(False, "Dusk, with lit windows and lamps")
