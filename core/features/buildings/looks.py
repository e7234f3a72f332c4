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
from ..materials.atlases import FACADES, wall_colours
from .plan import BuildingPlan
from .styles import Roof, Style
from .tags import colour_named, tagged
from .volumes import Volumes

LARGEST_SHED, TALLEST_SHED = 32.0, 4.6
WIDEST_PITCHED = 3.3
"""Twice area over perimeter, in slope depths, past which a pitched roof gives way to a flat one."""
_ROOFS = {roof.name.lower(): roof for roof in Roof} | {
    **dict.fromkeys(("half-hipped", "side_hipped", "half_hipped"), Roof.HIPPED),
    **dict.fromkeys(("saltbox", "pitched", "gable", "crosspitched"), Roof.GABLED),
    **dict.fromkeys(("cone", "pyramid", "spire"), Roof.PYRAMIDAL),
    "onion": Roof.DOME,
    "round": Roof.GAMBREL,
    "lean_to": Roof.SKILLION,
}
_FACADE_OF_MATERIAL = {
    "brick": "brick",
    "glass": "glass",
    "timber_framing": "timber",
    "wood": "siding",
}
_FACADE_NUMBERS = {name: number for number, name in enumerate(FACADES)}


@dataclass(frozen=True, eq=False)
class Looks:
    """What has been chosen for each volume. Colours are linear, (V, 3), as they should appear."""

    styles: Sequence[Style]
    style_numbers: Ints
    hashes: PositionHash
    """A building's volumes share theirs."""
    is_outbuilding: Bools
    facades: Ints
    roofs: Ints
    pitches: Floats
    """Rise over run."""
    walls: Floats
    tiles: Floats
    decks: Floats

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
    hashes = PositionHash.at(centres_of(buildings.outlines), settings)
    uses = tagged(buildings.tags, "building")
    small = (shapely.area(buildings.outlines) < LARGEST_SHED) & (buildings.heights < TALLEST_SHED)
    sheds, own = small | np.isin(uses, OUTBUILDINGS), volumes.owners
    looks = _drawn(plan.styles, plan.style_numbers[own], hashes[own], sheds[own])
    width = 2 * shapely.area(volumes.outlines) / shapely.length(volumes.outlines)
    too_wide = width > WIDEST_PITCHED * looks.of_style("slope_depth")
    too_fussy = shapely.get_num_coordinates(volumes.outlines) > looks.of_style("most_corners")
    looks.roofs[volumes.is_part | too_wide | too_fussy] = Roof.FLAT
    _follow_tags(looks, volumes.tags)
    looks.roofs[volumes.is_loaded | volumes.is_canopy] = Roof.FLAT
    return looks


def _drawn(styles: Sequence[Style], numbers: Ints, hashes: PositionHash, sheds: Bools) -> Looks:
    """Looks by chance alone."""
    facades, roofs = np.zeros((2, len(numbers)), np.int64)
    walls, tiles, decks = np.zeros((3, len(numbers), 3), np.float32)
    pitches = np.zeros(len(numbers))
    for number, style in enumerate(styles):
        rows = np.flatnonzero(numbers == number)
        roofs[rows] = hashes[rows].choice("roof", style.roofs)
        pitches[rows] = np.tan(np.radians(hashes[rows].uniform("pitch", *style.pitch)))
        tiles[rows] = _shade_of(style.tile_colours, hashes[rows], "tiles")
        decks[rows] = _shade_of(style.flat_colours, hashes[rows], "deck")
        kinds = hashes[rows].choice("walls", [cladding.share for cladding in style.walls])
        for kind, cladding in enumerate(style.walls):
            clad = rows[kinds == kind]
            facades[clad] = _FACADE_NUMBERS[cladding.facade]
            walls[clad] = _shade_of(cladding.colours, hashes[clad], "paint")
        if style.outbuildings:
            facades[rows[sheds[rows]]] = _FACADE_NUMBERS[style.outbuildings]
    return Looks(styles, numbers, hashes, sheds, facades, roofs, pitches, walls, tiles, decks)


def _shade_of(palette: Sequence[Floats], hashes: PositionHash, question: str) -> Floats:
    """A colour of the palette, a little weathered, so that no two neighbours are quite alike."""
    colours = np.array(palette)[hashes.integers(question, len(palette))]
    return np.asarray(colours * hashes.uniform(f"{question} wear", 0.8, 1.0)[:, None])


def _follow_tags(looks: Looks, tags: Objects) -> None:
    for row, each in enumerate(tags):
        if each.keys().isdisjoint(
            ("roof:shape", "roof:colour", "building:colour", "building:material")
        ):
            continue
        looks.roofs[row] = _ROOFS.get(each.get("roof:shape", ""), looks.roofs[row])
        if (colour := colour_named(each.get("roof:colour", ""))) is not None:
            looks.tiles[row] = looks.decks[row] = colour
        if facade := _FACADE_OF_MATERIAL.get(each.get("building:material", "")):
            looks.facades[row] = _FACADE_NUMBERS[facade]
            looks.walls[row] = 0.8 * wall_colours()[looks.facades[row]]
        if (colour := colour_named(each.get("building:colour", ""))) is not None:
            looks.walls[row] = colour
            # Red brick cannot be tinted to just any colour.
            is_brick = "brick" in list(FACADES)[looks.facades[row]]
            if is_brick and (colour > wall_colours()[looks.facades[row]]).any():
                looks.facades[row] = _FACADE_NUMBERS["stucco"]
