"""Choosing each volume's facade, roof and colours."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...city.building_kinds import OUTBUILDINGS
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats, Ints, Objects
from ...geometry.shapes import centres_of
from ...io.values import parse_length
from ..materials.catalogue import Material
from .atlases import choose_colourways
from .plan import BuildingPlan
from .quarters import quarter_hashes
from .roof_frames import FRAMES
from .roof_tags import covering_named, mapped_directions, shape_named
from .styles import COVERINGS, Roof, Style
from .tags import colour_named, look_hashes, tagged
from .volumes import Volumes

LARGEST_SHED, TALLEST_SHED = 32.0, 4.6
WIDEST_PITCHED = 3.3
"""Twice area over perimeter, in slope depths, past which a pitched roof gives way to a flat one."""
_WEAR = np.array([0.8, 0.9, 1.0], np.float32)
"""How roofs darken with age, so that neighbours of one colour are told apart from the air."""
_NO_COLOUR = np.full(3, np.nan)
_BOXY = 0.75
"""The share of its rectangle that an outline must fill, for a roof to be laid on that rectangle."""
_ON_WINGS = {
    **dict.fromkeys((Roof.HALF_HIPPED, Roof.SIDE_HIPPED, Roof.HIPPED_AND_GABLED), Roof.HIPPED),
    **dict.fromkeys((Roof.SIDE_HALF_HIPPED, Roof.GABLED_HEIGHT_MOVED, Roof.SALTBOX), Roof.GABLED),
    Roof.DOUBLE_SALTBOX: Roof.GAMBREL,
    Roof.QUADRUPLE_SALTBOX: Roof.MANSARD,
}
"""What each becomes on an outline with wings, whose ridge must turn corners."""
_LOOK_KEYS = frozenset(("roof:shape", "roof:colour", "roof:material", "roof:height"))


@dataclass(frozen=True, eq=False)
class Looks:
    """What has been chosen for each volume. Colours are linear, (V, 3), as they should appear."""

    styles: Sequence[Style]
    style_numbers: Ints
    hashes: PositionHash
    """A building's volumes share theirs."""
    is_outbuilding: Bools
    facades: Objects
    """By name."""
    colourways: Objects
    roofs: Ints
    pitches: Floats
    """Rise over run."""
    walls: Floats
    tiles: Floats
    decks: Floats
    coverings: Ints
    """The material of the slopes."""
    is_framed: Bools
    """The roof is laid on the rectangle around the outline, and not on its straight skeleton."""
    own_trims: Floats
    """NaN where the style names no colour for them."""
    gables: Objects
    """What each gable is faced with: `wall`, `boards` or `frame`."""
    wall_materials: Ints

    @property
    def trims(self) -> Floats:
        """Of fascias, verge boards and cornices: the style's, or a paler, greyer version of the wall."""
        pale = 0.6 * self.walls + 0.55 * self.walls.max(1, keepdims=True)
        return np.where(np.isnan(self.own_trims), pale, self.own_trims)

    def take(self, rows: Ints) -> "Looks":
        """The looks of the chosen volumes."""
        return Looks(self.styles, *(values[rows] for values in list(vars(self).values())[1:]))

    def of_style(self, key: str) -> Floats:
        """One of the style's numbers, for each volume."""
        return np.array([getattr(style, key) for style in self.styles], float)[self.style_numbers]

    def has(self, key: str) -> Bools:
        """Whether each volume has something of which its style gives the chance."""
        return (self.hashes.uniform(key) < self.of_style(key)) & ~self.is_outbuilding


def choose_looks(plan: BuildingPlan, volumes: Volumes, settings: Settings) -> Looks:
    """Dress the volumes in their buildings' styles. What a map's tags say comes first."""
    buildings = plan.buildings
    centres = centres_of(buildings.outlines)
    hashes = look_hashes(centres, buildings.tags, settings)
    quarters = quarter_hashes(centres, buildings.tags, settings)
    uses = tagged(buildings.tags, "building")
    small = (shapely.area(buildings.outlines) < LARGEST_SHED) & (buildings.heights < TALLEST_SHED)
    sheds, own = small | np.isin(uses, OUTBUILDINGS), volumes.owners
    looks = _drawn(plan.styles, plan.style_numbers[own], hashes[own], quarters[own], sheds[own])
    width = 2 * shapely.area(volumes.outlines) / shapely.length(volumes.outlines)
    too_wide = width > WIDEST_PITCHED * looks.of_style("slope_depth")
    too_fussy = shapely.get_num_coordinates(volumes.outlines) > looks.of_style("most_corners")
    looks.roofs[looks.is_outbuilding & (looks.roofs == Roof.SAWTOOTH)] = Roof.FLAT
    looks.roofs[volumes.is_part | too_wide | too_fussy] = Roof.FLAT
    _follow_tags(looks, volumes.tags)
    _dress_walls(looks, volumes.tags)
    looks.roofs[volumes.is_loaded | volumes.is_canopy] = Roof.FLAT
    _choose_frames(looks, volumes)
    return looks


def _choose_frames(looks: Looks, volumes: Volumes) -> None:
    """A frame gives the rarer shapes, and turns the common ones exactly as a map says."""
    is_directed = np.isfinite(mapped_directions(volumes.tags)[:, 0])
    is_common = np.isin(looks.roofs, (Roof.GABLED, Roof.GAMBREL, Roof.HIPPED))
    rows = np.flatnonzero(np.isin(looks.roofs, list(FRAMES)) & (is_directed | ~is_common))
    outlines = volumes.outlines[rows]
    has_wings = shapely.area(outlines) < _BOXY * shapely.area(shapely.oriented_envelope(outlines))
    winged = rows[has_wings & (is_common | np.isin(looks.roofs, list(_ON_WINGS)))[rows]]
    looks.roofs[winged] = [_ON_WINGS.get(roof, roof) for roof in looks.roofs[winged]]
    looks.is_framed[np.setdiff1d(rows, winged)] = True


def _drawn(
    styles: Sequence[Style],
    numbers: Ints,
    hashes: PositionHash,
    quarters: PositionHash,
    sheds: Bools,
) -> Looks:
    """Looks by chance alone. Each choice is the quarter's, as often as the style is uniform."""
    roofs, coverings = np.zeros((2, len(numbers)), np.int64)
    facades = np.full(len(numbers), "", object)
    walls, tiles, decks, trims = np.zeros((4, len(numbers), 3), np.float32)
    pitches, gables = np.zeros(len(numbers)), np.full(len(numbers), "wall", object)
    uniformity = np.array([style.uniformity for style in styles])[numbers]
    for_walls, for_paint, for_roof = (
        PositionHash(np.where(hashes.uniform(it) < uniformity, quarters.keys, hashes.keys))
        for it in ("usual walls", "usual paint", "usual roof")
    )
    for number in np.unique(numbers):
        style, rows = styles[number], np.flatnonzero(numbers == number)
        roofs[rows] = for_roof[rows].choice("roof", style.roofs)
        pitches[rows] = np.tan(np.radians(for_roof[rows].uniform("pitch", *style.pitch)))
        decks[rows] = _one_of(style.flat_colours, hashes[rows], "deck")
        kinds = for_roof[rows].choice("covering", [covering.share for covering in style.slopes])
        for kind, covering in enumerate(style.slopes):
            covered = rows[kinds == kind]
            coverings[covered] = COVERINGS[covering.surface]
            tiles[covered] = _one_of(covering.colours, for_roof[covered], "tiles")
        kinds = for_walls[rows].choice("walls", [cladding.share for cladding in style.walls])
        for kind, cladding in enumerate(style.walls):
            clad = rows[kinds == kind]
            facades[clad], gables[clad] = cladding.facade, cladding.gable
            walls[clad] = _one_of(cladding.colours, for_paint[clad], "paint")
        trims[rows] = _one_of(style.trim_colours or [_NO_COLOUR], for_paint[rows], "trim")
        if style.outbuildings:
            facades[rows[sheds[rows]]] = style.outbuildings
    wear = _WEAR[hashes.integers("wear", len(_WEAR)), None]
    return Looks(
        styles=styles,
        style_numbers=numbers,
        hashes=hashes,
        is_outbuilding=sheds,
        facades=facades,
        colourways=np.empty(len(numbers), object),
        roofs=roofs,
        pitches=pitches,
        walls=walls,
        tiles=tiles * wear,
        decks=decks * wear,
        coverings=coverings,
        is_framed=np.zeros(len(numbers), bool),
        own_trims=trims,
        gables=gables,
        wall_materials=np.full(len(numbers), Material.WALL),
    )


def _one_of(palette: Sequence[Floats], hashes: PositionHash, question: str) -> Floats:
    return np.asarray(np.array(palette)[hashes.integers(question, len(palette))])


def _follow_tags(looks: Looks, tags: Objects) -> None:
    for row, each in enumerate(tags):
        if _LOOK_KEYS.isdisjoint(each):
            continue
        if (roof := shape_named(each.get("roof:shape", ""))) is not None:
            looks.roofs[row] = roof
        if parse_length(each.get("roof:height", "")) == 0:
            looks.roofs[row] = Roof.FLAT
        if covering := covering_named(each.get("roof:material", "")):
            looks.coverings[row], looks.tiles[row] = covering
            looks.decks[row] = looks.tiles[row]
        if (colour := colour_named(each.get("roof:colour", ""))) is not None:
            looks.tiles[row] = looks.decks[row] = colour


def _dress_walls(looks: Looks, tags: Objects) -> None:
    """Settle each wall's colourway, colour and surface, as near as may be to what a map says."""
    is_coloured = np.zeros(len(tags), bool)
    written = tagged(tags, "building:colour")
    for row in np.flatnonzero(written != ""):
        if (colour := colour_named(written[row])) is not None:
            looks.walls[row], is_coloured[row] = colour, True
    chosen = looks.styles, looks.style_numbers, looks.facades, looks.walls, looks.hashes
    mapped = tagged(tags, "building:material"), is_coloured
    looks.colourways[:], looks.walls[:] = choose_colourways(*chosen, *mapped)
    looks.facades[:] = [each.facade.name for each in looks.colourways]
    looks.wall_materials[:] = [each.facade.material for each in looks.colourways]
