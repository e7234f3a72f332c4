"""The finished model: what a scene is made from. It needs numpy alone, so Blender takes it quickly."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ..geometry.arrays import Bools, Floats, Ints, groups_of
from ..geometry.mesh import Copies, Mesh
from ..geometry.shaded_mesh import ShadedMesh

MATERIAL_PREFIX = "Citywright_"
PICTURE_USES = ("colour", "roughness", "normal", "glow")
GLOW_STRENGTH = 4.0
"""Bright enough for a lit window to hold its own against the night sky."""


def picture_ending(content: bytes) -> str:
    """Of a file that holds one of a material's pictures."""
    return "png" if content.startswith(b"\x89PNG") else "jpg"


@dataclass(frozen=True)
class Tile:
    """One square of the city. Columns count eastward and rows northward, and may be negative."""

    column: int
    row: int
    east: float
    """Metres from the city's origin to the tile's own, which is its middle."""
    north: float

    @property
    def origin(self) -> tuple[float, float, float]:
        """Where the tile's objects stand."""
        return self.east, self.north, 0.0


@dataclass(frozen=True, eq=False)
class Part:
    """What one layer has in one tile at one level of detail."""

    layer: str
    tile: Tile
    level: int
    suffix: str
    """Sets apart several parts of one layer, as where each building is an object."""
    own_name: str = field(default="", kw_only=True)
    """Of one of the artist's objects, which has no levels."""

    @property
    def stem(self) -> str:
        """The name that the part's levels share."""
        return self.own_name or f"{self.layer}_{self.tile.column}_{self.tile.row}{self.suffix}"

    def name_among(self, levels: int) -> str:
        """The name of its object in a model of so many levels."""
        return f"{self.stem}_LOD{self.level}" if levels > 1 and not self.own_name else self.stem


@dataclass(frozen=True, eq=False)
class Piece(Part):
    """A mesh, about its tile's origin."""

    mesh: Mesh
    lightmap: Floats | None = None
    """(T, 3, 2) a second UV for each corner."""


@dataclass(frozen=True, eq=False)
class Scatter(Part):
    """Copies of shared meshes, about their tile's origin."""

    kinds: Ints
    """(P,) indices into the model's prototypes, or for buildings into the user's stand-ins."""
    positions: Floats
    turns: Floats
    scales: Floats
    """(P, 3)"""

    def take(self, rows: Bools) -> "Scatter":
        """The chosen copies."""
        columns = ("kinds", "positions", "turns", "scales")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})


@dataclass(frozen=True, eq=False)
class Collider:
    """A mesh that is never drawn, about its piece's origin."""

    name: str
    piece: Part
    mesh: Mesh


@dataclass(frozen=True)
class ModelMaterial:
    """A material, with its pictures as the bytes of PNG or JPEG files."""

    number: int
    """What `Mesh.materials` calls it."""
    name: str
    size: tuple[float, float]
    roughness: float
    tint: tuple[float, float, float]
    """Its mean colour in this city, linear, for where no texture is shown."""
    pictures: dict[str, bytes]
    """By use: colour, and perhaps roughness, normal and glow. With none, it is its tint.

    Glass has further ones, for the scene's shader alone.
    """
    metalness: float = 0.0
    two_sided: bool = False
    cut_out: bool = False
    """Whether the colour has an alpha, below half of which there is a hole."""
    translucency: float = 0.0
    ior: float = 1.5
    is_tinted: bool = True
    """Whether the vertex colours apply."""
    weathering: float = 0.0

    def portable(self) -> "ModelMaterial":
        """Without what only Blender's nodes can show."""
        pictures = {use: it for use, it in self.pictures.items() if use in PICTURE_USES}
        return replace(self, pictures=pictures, weathering=0.0, translucency=0.0)


@dataclass(frozen=True, eq=False)
class Model:
    """A whole city as meshes."""

    levels: int
    tile_size: float
    pieces: list[Piece] = field(default_factory=list)
    scatters: list[Scatter] = field(default_factory=list)
    prototypes: Mapping[str, Mesh | ShadedMesh] = field(default_factory=dict)
    materials: list[ModelMaterial] = field(default_factory=list)
    colliders: list[Collider] = field(default_factory=list)

    def name_of(self, part: Part) -> str:
        """The name of a part's object."""
        return part.name_among(self.levels)

    @property
    def meshes(self) -> list[Mesh]:
        """Every mesh that it has, each once."""
        models = {it.name: it.model for piece in self.pieces for it in piece.mesh.copies}
        return [*(it.mesh for it in self.pieces), *models.values(), *self.prototypes.values()]

    def prototypes_among(self, kinds: Iterable[int]) -> dict[str, Mesh]:
        """Those of these kinds."""
        names = list(self.prototypes)
        return {names[kind]: self.prototypes[names[kind]] for kind in kinds}

    def copies_in(self, scatter: Scatter) -> list[Copies]:
        """A scatter of props as one set of copies for each of its prototypes."""
        names = list(self.prototypes)
        return [
            Copies.of(
                name := names[scatter.kinds[rows[0]]],
                self.prototypes[name],
                *(each[rows] for each in (scatter.positions, scatter.turns, scatter.scales)),
            )
            for rows in groups_of(scatter.kinds)
        ]


@dataclass(frozen=True, eq=False)
class Revision:
    """What a scene lacks of a model. A stamp is a hash of all that something is made from."""

    model: Model
    """Its pieces and scatters are the new ones. A material that is kept comes without pictures."""
    stamps: dict[str, str] = field(default_factory=dict)
    """By the name of each new object and of every material; the prototypes' is by their layer."""
    kept: dict[str, list[int]] = field(default_factory=dict)
    """The stamps that the scene must still have, an object's with the numbers of its materials."""
