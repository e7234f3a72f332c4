"""Settings for blocks, lots and the buildings on them."""

from dataclasses import dataclass

from .declare import Condition, setting

FORM_CHOICES = {
    "towers": "Offices that fill their lots, and towers with setbacks",
    "perimeter": "Apartment houses in a closed ring about courtyards",
    "townhouses": "Narrow, deep, gabled houses, wall to wall",
    "patios": "Low flat-roofed houses, each about its own patio",
    "terraces": "Rows of like houses with back gardens",
    "slabs": "Long free-standing blocks of flats",
    "houses": "Detached houses in gardens",
    "sheds": "Workshops and warehouses",
}
_FILLING: Condition = {"lots.fill": ("auto", "always")}


@dataclass(frozen=True)
class LotSettings:
    """How the land between grown streets is built on."""

    fill: str = setting(
        "auto",
        "Where lots are laid out and built on",
        choices={
            "auto": "Along grown streets, and in a source that has streets alone",
            "always": "Along every street, wherever land is free",
            "never": "Nowhere",
        },
        label="Build Along",
    )
    centre: str = setting(
        "perimeter", "What stands in the centre", choices=FORM_CHOICES, when=_FILLING
    )
    middle: str = setting(
        "terraces", "What stands between centre and outskirts", choices=FORM_CHOICES, when=_FILLING
    )
    outskirts: str = setting(
        "houses", "What stands at the edge", choices=FORM_CHOICES, when=_FILLING
    )
    centre_share: float = setting(
        0.3, "How much of the town is centre", low=0, high=1, when=_FILLING, label="Size of Centre"
    )
    outskirts_share: float = setting(
        0.35,
        "How much of the town is outskirts",
        low=0,
        high=1,
        when=_FILLING,
        label="Size of Outskirts",
    )
    height: float = setting(
        1.0,
        "Multiplies the storeys of every building",
        low=0.2,
        high=5,
        when=_FILLING,
        label="Storeys",
    )
    frontage: float = setting(
        1.0,
        "Multiplies the width of every lot",
        low=0.6,
        high=3,
        expert=True,
        when=_FILLING,
        label="Lot Width",
        term="frontage",
    )
    picture: str = setting(
        "",
        "A picture over the square about the streets that is white for centre and black for outskirts",
        is_file=True,
        read_again=True,
        expert=True,
        when=_FILLING,
        label="Zoning Picture",
    )
    parks: float = setting(
        0.06, "The share of the blocks' land that is left as parks", low=0, high=1, when=_FILLING
    )
    squares: int = setting(
        3, "How many small central blocks are left as squares", low=0, high=100, when=_FILLING
    )
    pitches: int = setting(
        0, "How many sports pitches to lay out, where they fit", low=0, high=100, when=_FILLING
    )
    car_parks: int = setting(
        0, "How many car parks to lay out, where they fit", low=0, high=100, when=_FILLING
    )
    landmarks: int = setting(
        2, "How many landmarks stand on squares of their own", low=0, high=100, when=_FILLING
    )
    landmark: str = setting(
        "church",
        "What the landmarks are",
        choices={
            "church": "A church with a transept and a spire",
            "mosque": "A mosque with a court, a dome and a minaret",
            "hall": "A town hall with wings and a dome",
        },
        when=_FILLING,
        label="Kind of Landmark",
    )
