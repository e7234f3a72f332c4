"""What a map says of roofs: their shapes, the ways that they face, and what covers them."""

import numpy as np

from ...geometry.arrays import Floats, Objects
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .styles import Roof
from .tags import tagged, tagged_numbers

_SHAPES = {roof.name.lower(): roof for roof in Roof} | {
    **dict.fromkeys(("pitched", "gable", "gabled_row"), Roof.GABLED),
    **dict.fromkeys(("pyramid", "spire"), Roof.PYRAMIDAL),
    **dict.fromkeys(("lean_to", "shed", "monopitch"), Roof.SKILLION),
    **dict.fromkeys(("cross_gabled", "cross_pitched"), Roof.CROSSPITCHED),
    **dict.fromkeys(("barrel", "half_round"), Roof.ROUND),
    "conical": Roof.CONE,
}
_COVERINGS = {
    name: (material, linear(colour))
    for names, material, colour in (
        ("roof_tiles tiles tile clay_tiles", Material.TILED_ROOF, "#9c5a44"),
        ("slate", Material.SLATE, "#4d5158"),
        ("wood shingles wood_shingles", Material.SLATE, "#6f5f4e"),
        ("asphalt_shingle eternit stone", Material.SLATE, "#6c6b69"),
        ("metal metal_sheet tin zinc steel aluminium", Material.METAL, "#8f969b"),
        ("lead", Material.FLAT_ROOF, "#686d73"),
        ("copper", Material.FLAT_ROOF, "#5f9481"),
        ("gold", Material.WALL, "#c9a23f"),
        ("tar_paper asphalt bitumen", Material.FLAT_ROOF, "#454545"),
        ("concrete gravel", Material.FLAT_ROOF, "#9b9890"),
        ("glass acrylic_glass plastic", Material.WALL, "#7f9aa6"),
        ("solar_panels", Material.WALL, "#222c45"),
        ("thatch palm_leaves", Material.THATCH, "#857454"),
        ("grass plants", Material.FLAT_ROOF, "#5e7440"),
    )
    for name in names.split()
}
_COMPASS = (
    "N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE",
    "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
)  # fmt: skip
_BEARINGS = {way: 22.5 * place for place, way in enumerate(_COMPASS)}


def shape_named(text: str) -> Roof | None:
    """The roof that a value of `roof:shape` means."""
    return _SHAPES.get(text.lower().replace("-", "_").replace(" ", "_"))


def covering_named(text: str) -> tuple[Material, Floats] | None:
    """The material and the linear colour that a value of `roof:material` means."""
    return _COVERINGS.get(text.lower())


def mapped_directions(tags: Objects) -> Floats:
    """(V, 2) the way that each roof's main slope falls, or NaN."""
    named = [_BEARINGS.get(way.upper(), np.nan) for way in tagged(tags, "roof:direction")]
    bearings = np.radians(np.fmax(tagged_numbers(tags, "roof:direction"), named))
    return np.column_stack([np.sin(bearings), np.cos(bearings)])
