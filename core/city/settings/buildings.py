"""Settings for the look of buildings and props."""

from dataclasses import dataclass

from .declare import setting
from .locales import locales

STYLES = {
    "auto": "Chosen for each building by its region, its size, its use and its neighbours",
    "old_town": "Plaster, shutters and half-timbering under steep gables",
    "nineteenth_century": "Stucco and brick blocks with cornices, mansards and shops",
    "modern": "Flat roofs, balconies and ribbon windows",
    "towers": "Curtain walls and stone piers, with a podium and a crown",
    "suburb": "Boarded and brick houses under low roofs",
    "earth": "Earth-coloured walls with small windows and roof terraces",
    "clay": "Bare volumes in one colour, the quickest to build",
    # The sidebar stores a choice by its place, so new ones go last.
    "medieval": "Timber frames and steep gables to the street",
    "cottage": "Whitewash and timber under thatch",
    "mediterranean": "Ochre plaster, shutters and iron balconies under low tiled roofs",
    "haussmann": "Cream stone, long iron balconies and slate mansards",
    "central_european": "Stucco tenements with pediments and oriels, under red tiles",
    "dutch": "Narrow brick fronts with stepped and bell gables",
    "hanseatic": "Painted and brick merchants' houses with shaped gables",
    "british_terrace": "Brick rows with sash windows, slate roofs and chimney pots",
    "british_semi": "Brick and render with bay windows, under hipped roofs",
    "european_house": "Rendered houses under tiled gables",
    "nordic": "Red, yellow and white boards with white trim",
    "alpine": "Timber above plaster, with balconies under deep eaves",
    "slabs": "Prefabricated panels and loggias",
    "new_york": "Brownstones with stoops, and brick with fire escapes",
    "tenements": "Brick walk-ups with shops, fire escapes and water tanks",
    "japanese": "Low houses with lattices, under hipped, dark tiled roofs",
    "japanese_flats": "Tiled blocks with a balcony along every floor",
    "self_built": "Bare brick and bright paint, with water tanks and unfinished top floors",
    "tropical": "Painted block walls and verandas under sheet roofs",
    "desert_flats": "Sand-coloured flats with balconies and air conditioners",
    "works": "Sheet-metal halls and brick mills, with saw-tooth roofs",
    "turkish_flats": "Pastel flats with deep balconies, under low tiled roofs",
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
    """Plants, street furniture, parked vehicles and people."""

    trees: float = setting(
        1.0, "How thickly trees stand in streets, parks and gardens; 0 for none", low=0, high=3
    )
    season: str = setting(
        "summer",
        "The time of year that trees, shrubs and flowers show",
        choices={
            "spring": "Young leaves and blossom",
            "summer": "Full leaf",
            "autumn": "Yellow, brown and red leaves",
            "winter": "Bare branches, but for the evergreens",
        },
    )
    lamps: bool = setting(True, "Street lamps along the kerbs")
    signals: bool = setting(
        True,
        "Traffic lights, yield signs and street names at junctions",
        expert=True,
        label="Traffic Lights",
    )
    cars: float = setting(
        0.25, "The share of parking places that hold a car", low=0, high=1, label="Parked Cars"
    )
    people: float = setting(
        1.0, "How many people stand, walk and sit about, at close detail; 0 for none", low=0, high=4
    )
    furniture: float = setting(
        1.0,
        "How many benches, bins, café tables and the like line the streets, at close detail; 0 for none",
        low=0,
        high=4,
        label="Street Furniture",
    )
