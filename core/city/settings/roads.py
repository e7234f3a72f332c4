"""Settings for road surfaces and the ground."""

from dataclasses import dataclass

from .declare import setting

ERA_CHOICES = {
    "medieval": "Cobbles and earth with no kerbs, lanterns on posts, and wells",
    "nineteenth_century": "Setts between stone kerbs, gas lamps and cast iron",
    "modern": "Asphalt with markings, steel lamps, signals and signs",
}


@dataclass(frozen=True)
class RoadSettings:
    """The look of roads, and of the ground between them."""

    driving_side: str = setting(
        "auto",
        "The side of the road that traffic keeps to",
        choices={
            "auto": "That of the country where the city lies, else right",
            "right": "As in most of the world",
            "left": "As in Britain, India and Japan",
        },
    )
    markings: bool = setting(True, "Paint lane lines, stop lines and crossings")
    ground: str = setting(
        "auto",
        "What covers the ground between the roads",
        choices={
            "auto": "Paving in dense quarters, gardens among houses, fields beyond the town",
            "paved": "Paving everywhere but in parks",
            "grass": "Grass everywhere but in squares",
            "earth": "Dry earth, for a desert town",
        },
    )
    margin: float = setting(
        200.0,
        "How far the ground reaches past the city",
        low=10,
        high=3000,
        unit="m",
        expert=True,
        label="Ground Past the City",
    )
    steepest: float = setting(
        0.0,
        "The steepest that a road may climb; hills are cut and filled to keep to it. "
        "0 allows grown streets 8% and others 25%",
        low=0,
        high=50,
        unit="%",
        expert=True,
        label="Steepest Road",
    )
    sections: str = setting(
        "standard",
        "Your own edited copy of the cross-sections: lanes, parking, medians, verges and pavements",
        is_file=True,
        shipped="roads",
        packed=True,
        expert=True,
        label="Cross-Sections File",
    )
    era: str = setting(
        "modern",
        "The age of the streets: their surfaces, kerbs, markings, lamps, furniture and vehicles. "
        "The Paint tool gives a quarter another",
        choices=ERA_CHOICES,
    )


@dataclass(frozen=True)
class TerrainSettings:
    """The lie of the land."""

    file: str = setting(
        "",
        "An elevation picture, GeoTIFF, .asc or .hgt, or a folder or zip of tiles",
        is_file=True,
        label="Height Map",
    )
    download: bool = setting(
        True,
        "A place that is downloaded comes with its real hills",
        label="Download with a Place",
        expert=True,
        when={"terrain.file": ("",)},
    )
    crs: str = setting(
        "",
        "The coordinate system of a terrain file that names none, as a code such as EPSG:27700",
        label="Coordinate System",
        expert=True,
    )
    unit: str = setting(
        "auto",
        "What the heights count in a terrain file that does not say",
        choices={
            "auto": "Feet if its coordinates are, else metres",
            "metres": "Metres",
            "feet": "Feet",
        },
        label="Unit of Height",
        expert=True,
    )
    height: float = setting(
        60.0,
        "From black to white in an elevation picture. A GeoTIFF has its own metres",
        low=0,
        high=5000,
        unit="m",
        expert=True,
        label="Height Range",
    )
    hills: float = setting(
        0.0,
        "The height of generated hills, from valley to top; 0 for level ground",
        low=0,
        high=500,
        unit="m",
        when={"terrain.file": ("",)},
    )
    hill_spacing: float = setting(
        900.0,
        "The distance from one hilltop to the next",
        low=100,
        high=10_000,
        unit="m",
        expert=True,
        when={"terrain.file": ("",)},
    )
    flood: float = setting(
        0.0,
        "Fill the low ground with water to this depth, for a river, lake or coast; 0 for none",
        low=0,
        high=1000,
        unit="m",
        expert=True,
        label="Water Level",
    )

    @property
    def is_downloaded(self) -> bool:
        """Whether a place that is downloaded gets its own terrain."""
        return self.download and not self.file and not self.hills
