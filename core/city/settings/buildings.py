"""Settings for the look of buildings and props."""

from dataclasses import dataclass

from .declare import setting
from .locales import locales

STYLES = {
    "auto": "Chosen for each building by its size, its use and its neighbours",
    "old_town": "Plaster, shutters and half-timbering under steep gables",
    "nineteenth_century": "Stucco and brick blocks with cornices, mansards and shops",
    "modern": "Flat roofs, balconies and ribbon windows",
    "towers": "Glass, stone piers and brick, with plant on the roofs",
    "suburb": "Boarded and brick houses under low roofs",
    "earth": "Earth-coloured walls with small windows and roof terraces",
    "clay": "Bare volumes in one colour, the quickest to build",
}
_REGIONS = {
    "auto": "From where the city lies on Earth; Classic if it lies nowhere",
    **{name: locale.description for name, locale in locales().items()},
}
_DRESSED = {"buildings.style": tuple(name for name in STYLES if name != "clay")}


@dataclass(frozen=True)
class BuildingSettings:
    """Roofs and facades."""

    style: str = setting("auto", "The architecture of the buildings", choices=STYLES)
    style_file: str = setting(
        "standard",
        "Your own edited copy of the styles: their colours, facades, roofs and where each is used",
        is_file=True,
        shipped="styles",
        packed=True,
        expert=True,
        when=_DRESSED,
    )
    details: bool = setting(
        True,
        "Chimneys, dormers, balconies, awnings and the clutter on flat roofs",
        expert=True,
        when=_DRESSED,
    )
    stand_in_stretch: float = setting(
        1.6,
        "How many times larger or smaller your own building models may be made to fit a footprint; "
        "where none fits, the generated building stays",
        low=1,
        high=20,
        expert=True,
        label="Stretch Own Buildings",
    )
    region: str = setting(
        "auto",
        "The part of the world that the city looks like: its mix of styles, its plants and its signs",
        choices=_REGIONS,
    )


@dataclass(frozen=True)
class PropSettings:
    """Trees and street furniture."""

    trees: float = setting(
        1.0, "How thickly trees stand in streets, parks and gardens; 0 for none", low=0, high=3
    )
    lamps: bool = setting(True, "Street lamps along the kerbs")
    signals: bool = setting(
        True, "Traffic lights and yield signs at junctions", expert=True, label="Traffic Lights"
    )
    cars: float = setting(
        0.25, "The share of parking places that hold a car", low=0, high=1, label="Parked Cars"
    )
