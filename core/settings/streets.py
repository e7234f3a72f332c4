"""Settings for where streets come from, and for inferring them."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class StreetSettings:
    """Where the streets come from."""

    method: str = setting(
        "auto",
        "Where the streets come from",
        choices={
            "auto": "Keep the source's streets, or infer them if it has none",
            "keep": "Keep the source's streets",
            "extract": "Infer streets from the footprints",
            "lsystem": "Grow streets by rules",
            "morphogenesis": "Grow streets one settlement at a time",
            "none": "No streets",
        },
    )
    tidy: bool = setting(
        True,
        "Choose, straighten and join the streets. Off leaves the method's raw graph",
        expert=True,
    )
