"""Settings for generated fabric."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class FabricSettings:
    """Footprints made from nothing."""

    generator: str = setting(
        "none",
        "How footprints are made without a file",
        choices={"none": "Use the source's footprints"},
    )
