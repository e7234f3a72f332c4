"""Choosing each volume's style, facade, roof and colours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.city import Footprints
from ...city.position_hash import Dice
from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import Bools, Floats, Ints, Objects
from ...geometry.shapes import centres_of
from ...io.text import text_file
from ..materials.sheets import FACADES, wall_colours
from .styles import Roof, Style, read_styles
from .tags import colour_named, tagged
from .volumes import Volumes

NEIGHBOURS = 20
"""The buildings that make up one's surroundings: about a block."""
POLLED_SHARE = 0.125
"""The same number of neighbours, drawn from this share of the buildings, stands for a quarter."""
TOWER_HEIGHT, TOWERS_IN_A_DOWNTOWN = 50.0, 8
"""One spire does not make a downtown."""
LARGEST_SHED, TALLEST_SHED = 32.0, 4.6
WIDEST_PITCHED = 3.3
"""Twice area over perimeter, in slope depths, past which a pitched roof gives way to a flat one."""
_OUTBUILDINGS = ("garage", "garages", "shed", "hut", "carport")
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
    dice: Dice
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
        return (self.dice.throw(key) < self.of_style(key)) & ~self.is_outbuilding


def choose_looks(
    buildings: Footprints, volumes: Volumes, attached: Bools, settings: Settings
) -> Looks:
    """Dress the volumes, given which buildings share a wall. What a map's tags say comes first."""
    path = text_file("styles", settings.buildings.style_file or "standard")
    named = read_styles(path)
    centres = centres_of(buildings.outlines)
    dice, uses = Dice.at(centres, settings), tagged(buildings.tags, "building")
    wanted = settings.buildings.style
    if wanted in ("auto", "clay"):
        candidates = list(named)
    elif wanted in named:
        candidates = [*named[wanted].beside, wanted]
    else:
        raise CitywrightError(
            f"{path}: it has no style [{wanted}]; add it, or set buildings.style to auto"
        )
    suited = _suited(
        [named[name] for name in candidates],
        _traits(buildings, centres, attached, dice),
        uses,
        dice,
    )
    numbers = np.array([list(named).index(name) for name in candidates])[suited]
    small = (shapely.area(buildings.outlines) < LARGEST_SHED) & (buildings.heights < TALLEST_SHED)
    sheds, own = small | np.isin(uses, _OUTBUILDINGS), volumes.owners
    looks = _drawn(list(named.values()), numbers[own], dice[own], sheds[own])
    width = 2 * shapely.area(volumes.outlines) / shapely.length(volumes.outlines)
    too_wide = width > WIDEST_PITCHED * looks.of_style("slope_depth")
    too_fussy = shapely.get_num_coordinates(volumes.outlines) > looks.of_style("most_corners")
    looks.roofs[volumes.is_part | too_wide | too_fussy] = Roof.FLAT
    _follow_tags(looks, volumes.tags)
    looks.roofs[volumes.is_loaded | volumes.is_canopy] = Roof.FLAT
    return looks


def _traits(
    buildings: Footprints, centres: Floats, attached: Bools, dice: Dice
) -> Mapping[str, Floats]:
    """What a style can ask of a building and its surroundings."""
    areas = shapely.area(buildings.outlines)
    ranks = np.arange(1, min(NEIGHBOURS, len(buildings)) + 1)
    distances, near = KDTree(centres).query(centres, ranks)
    circles = np.pi * distances[:, -1] ** 2 + areas
    polled = dice.throw("polled") < POLLED_SHARE
    polled |= polled.sum() < NEIGHBOURS
    quarter = KDTree(centres[polled]).query(centres, ranks)[1]
    towers = KDTree(centres[buildings.heights >= TOWER_HEIGHT])
    return {
        "height": buildings.heights,
        "area": areas,
        "cover": np.minimum(areas[near].sum(1) / circles, 1),
        "skyline": buildings.heights[near].mean(1),
        "grain": np.median(areas[near], axis=1),
        "attached": attached[polled][quarter].mean(1),
        "tower_distance": towers.query(centres, [TOWERS_IN_A_DOWNTOWN])[0][:, 0],
    }


def _suited(
    styles: Sequence[Style], traits: Mapping[str, Floats], uses: Objects, dice: Dice
) -> Ints:
    numbers = np.full(len(uses), len(styles) - 1)
    for number, style in reversed(list(enumerate(styles))):
        for suits in style.suits:
            fits = dice.each([number]).throw("style") < suits.chance
            if suits.uses:
                fits &= np.isin(uses, suits.uses)
            for name, values in traits.items():
                least, most = getattr(suits, name)
                fits &= (least <= values) & (values <= most)
            numbers[fits] = number
    return numbers


def _drawn(styles: Sequence[Style], numbers: Ints, dice: Dice, sheds: Bools) -> Looks:
    """Looks by the throw of the dice alone."""
    facades, roofs = np.zeros((2, len(numbers)), np.int64)
    walls, tiles, decks = np.zeros((3, len(numbers), 3), np.float32)
    pitches = np.zeros(len(numbers))
    for number, style in enumerate(styles):
        rows = np.flatnonzero(numbers == number)
        roofs[rows] = dice[rows].choose("roof", style.roofs)
        pitches[rows] = np.tan(np.radians(dice[rows].throw("pitch", *style.pitch)))
        tiles[rows] = _shade_of(style.tile_colours, dice[rows], "tiles")
        decks[rows] = _shade_of(style.flat_colours, dice[rows], "deck")
        kinds = dice[rows].choose("walls", [cladding.share for cladding in style.walls])
        for kind, cladding in enumerate(style.walls):
            clad = rows[kinds == kind]
            facades[clad] = _FACADE_NUMBERS[cladding.facade]
            walls[clad] = _shade_of(cladding.colours, dice[clad], "paint")
        if style.outbuildings:
            facades[rows[sheds[rows]]] = _FACADE_NUMBERS[style.outbuildings]
    return Looks(styles, numbers, dice, sheds, facades, roofs, pitches, walls, tiles, decks)


def _shade_of(palette: Sequence[Floats], dice: Dice, question: str) -> Floats:
    """A colour of the palette, a little weathered, so that no two neighbours are quite alike."""
    colours = np.array(palette)[dice.below(question, len(palette))]
    return np.asarray(colours * dice.throw(f"{question} wear", 0.8, 1.0)[:, None])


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
