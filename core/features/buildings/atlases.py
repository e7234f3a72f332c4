"""Each style's atlas of facades, and the colourway that each volume takes from it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...city.position_hash import PositionHash
from ...geometry.arrays import Bools, Floats, Ints, Objects, objects
from ...io.toml_values import name_in
from ..facades.colourways import Atlas, atlas_of, colourways_of, nearest_colourways, reachable
from ..facades.grammar import Facade
from ..facades.reading import shipped_facades
from ..materials.catalogue import FIRST_ATLAS, MATERIAL_COUNT, Material
from ..materials.pbr import linear
from .styles import Style

MAPPED_ATLAS = MATERIAL_COUNT - 1
"""For the materials and colours that a map gives, where a building's style has nothing like them."""
_MAPPED = {
    "brick": ("#b07a62",),
    "glass": ("#96a3ac",),
    "timber": ("#d6cfba",),
    "siding": ("#d6d6d6",),
    "stucco": ("#d6d6d6", "#c09070", "#808080"),
}
_BY_MATERIAL = {
    "brick": ("brick", ("brick", "pale_brick")),
    "glass": ("glass", ("gloss",)),
    "timber_framing": ("timber", ()),
    "wood": ("siding", ("timber", "upright_timber")),
}
"""For each `building:material`: a facade, and the walls of a style's own that will do instead."""
FAITHFUL = 0.8
"""The least share of a mapped colour, in any channel, that its style's facade must be able to show."""


def with_atlases(
    styles: Mapping[str, Style], facades: Mapping[str, Facade], prefix: str
) -> dict[str, Style]:
    """Give each style its atlas. Past the number of materials, they share. `prefix` is for errors."""
    for name, style in styles.items():
        for index, cladding in enumerate(style.walls):
            name_in(f"{prefix}{name}.walls[{index}].facade", cladding.facade, facades)
        if style.outbuildings:
            name_in(f"{prefix}{name}.outbuildings", style.outbuildings, facades)
    every, count = list(styles.values()), MAPPED_ATLAS - FIRST_ATLAS
    atlases = [
        atlas_of(
            FIRST_ATLAS + number,
            (
                (facades[name], cladding.colours)
                for style in every[number::count]
                for cladding in style.walls
                for name in (cladding.facade, style.outbuildings)
                if name
            ),
        )
        for number in range(min(len(every), count))
    ]
    return {it.name: replace(it, atlas=atlases[at % count]) for at, it in enumerate(every)}


@cache
def mapped_atlas() -> Atlas:
    """The same for every style file."""
    facades = shipped_facades()
    return atlas_of(
        MAPPED_ATLAS, ((facades[name], list(map(linear, it))) for name, it in _MAPPED.items())
    )


def choose_colourways(
    styles: Sequence[Style],
    numbers: Ints,
    facades: Objects,
    colours: Floats,
    hashes: PositionHash,
    materials: Objects,
    is_coloured: Bools,
) -> tuple[Objects, Floats]:
    """Each volume's `Colourway`, and the colour that its wall can have in it.

    `facades` are by name. A map's `materials`, and the colours that it gives, may call for others.
    """
    atlases: list[Atlas | None] = [*(style.atlas for style in styles), None]
    numbers, facades, colours = numbers.copy(), facades.copy(), colours.copy()
    for row in np.flatnonzero(np.isin(materials, list(_BY_MATERIAL))):
        fallback, walls = _BY_MATERIAL[materials[row]]
        own = [it for it in colourways_of(styles[numbers[row]].atlas) if it.facade.wall in walls]
        if any(each.facade.name == facades[row] for each in own):
            continue
        own = [it for it in own if it.facade.name != styles[numbers[row]].outbuildings]
        facades[row] = own[0].facade.name if own else fallback
        numbers[row] = numbers[row] if own else -1
        if not is_coloured[row]:
            colours[row] = own[0].usual if own else 0.8 * linear(_MAPPED[fallback][0])

    chances = hashes.uniform("colourway")
    chosen, shown = _nearest(atlases, numbers, facades, colours, chances)
    is_glass = np.array([each.facade.wall == "gloss" for each in chosen[is_coloured]], bool)
    rows = np.flatnonzero(is_coloured)[~is_glass]
    wanted = reachable(Material.WALL, colours[rows])
    rows = rows[(shown[rows] < FAITHFUL * wanted).any(axis=1)]
    plaster = np.full(len(rows), "stucco", object)
    chosen[rows], shown[rows] = _nearest(
        atlases, 0 * rows - 1, plaster, colours[rows], chances[rows]
    )
    return chosen, shown


def _nearest(
    atlases: Sequence[Atlas | None],
    numbers: Ints,
    facades: Objects,
    colours: Floats,
    chances: Floats,
) -> tuple[Objects, Floats]:
    chosen, shown = np.empty(len(numbers), object), colours.copy()
    for number, name in dict.fromkeys(zip(numbers.tolist(), facades.tolist(), strict=True)):
        rows = np.flatnonzero((numbers == number) & (facades == name))
        atlas = atlases[number] or mapped_atlas()
        colourways = colourways_of(atlas)
        tones = nearest_colourways(atlas, name, colours[rows], chances[rows])
        chosen[rows] = objects(colourways)[tones]
        shown[rows] = np.minimum(colours[rows], np.array([it.lightest for it in colourways])[tones])
    return chosen, shown
