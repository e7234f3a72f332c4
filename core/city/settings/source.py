"""Settings for reading a source."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class SourceSettings:
    """Which file to read, and how."""

    file: str = setting(
        "",
        "A footprint picture, a map file, a saved city, or place:NAME to download",
        is_file=True,
        shipped="samples",
    )
    radius: float = setting(
        500.0,
        "How far a downloaded place reaches from its middle, to each side",
        low=20,
        high=100_000,
        unit="m",
    )
    metres_per_pixel: float = setting(
        1.0,
        "How much ground one pixel covers. A GeoTIFF knows its own scale",
        low=0.05,
        high=100,
        unit="m",
        label="Pixel Size",
    )
    max_height: float = setting(
        0.0,
        "The height of a picture's strongest grey. At 0 that is 60 m, and a plain black and white "
        "plan gets likely heights",
        low=0,
        high=1000,
        unit="m",
        label="Max Height (0 is auto)",
    )
    ground: str = setting(
        "auto",
        "Which end of a picture's greys is the ground",
        choices={
            "auto": "Judge from the picture",
            "light": "Dark buildings on light ground",
            "dark": "Light buildings on dark ground",
        },
        label="Ground Tone",
    )
    greys: str = setting(
        "auto",
        "What the greys of a picture stand for",
        choices={
            "auto": "Judge from the picture",
            "heights": "The stronger the grey, the taller the building",
            "plan": "Strong tones are buildings and faint ones are parks",
            "metres": "Each pixel's value is a height in metres",
        },
        expert=True,
        label="Greys Mean",
    )
    crop: str = setting(
        "",
        "Build only this box. For a map: west, south, east, north, in degrees or the file's own "
        "coordinates. For a picture: left, top, right, bottom, in pixels or with %",
        expert=True,
    )
    streets_file: str = setting(
        "", "A map file of streets, used in place of the source's own", is_file=True, expert=True
    )
    water_file: str = setting(
        "", "A map file of water, used in place of the source's own", is_file=True, expert=True
    )
    parts_file: str = setting(
        "", "A map file of building parts, such as towers and podiums", is_file=True, expert=True
    )
    height_field: str = setting(
        "",
        "The column of a map file that holds the heights. Left empty, the usual names are tried",
        expert=True,
        label="Height Column",
    )
    height_unit: str = setting(
        "auto",
        "What a bare number in the height column counts",
        choices={
            "auto": "Judge from the column's name, the storeys and the coordinate system",
            "metres": "Metres",
            "feet": "Feet",
            "storeys": "Storeys of 3 m",
        },
        expert=True,
    )
    layers: str = setting(
        "",
        "What a map file's layers become, as in: houses=buildings, plots=nothing. Names alone mean "
        "that only those are read. Left empty, each is judged by its name and columns",
        expert=True,
    )
    columns: str = setting(
        "",
        "Which columns of a map file hold OpenStreetMap's tags, as in: name=LABEL, lanes=NUM_LANES",
        expert=True,
    )
    schemas: str = setting(
        "",
        "A TOML file that says what the layers, columns and values of your own source mean",
        is_file=True,
        expert=True,
    )
    crs: str = setting(
        "",
        "The coordinate system, for a map file that names none or the wrong one: a code such as "
        "EPSG:2154, or metres or feet for a plain drawing",
        label="Coordinate System",
        expert=True,
    )
