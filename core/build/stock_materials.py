"""The materials of a file whose meshes are made for an engine's stock material."""

import io
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from PIL import Image

from ..city.settings import Settings
from ..features.materials.catalogue import PAINT_ROUGHNESS
from ..features.materials.palette import (
    NEAR_ENOUGH,
    palette_glow,
    palette_picture,
    perceived,
    rounded_tints,
)
from ..features.materials.pbr import encoded, linear
from ..geometry.arrays import Floats
from ..geometry.mesh import WHITE
from ..io.png import picture_bytes, png_bytes
from .materials import painted
from .model import ModelMaterial
from .stock_meshes import TintedSurface

EXTRA_MATERIALS = 40
"""For one file, beyond one for each of its surfaces."""
_PLAIN_PAINTS = [each.name.lower() for each in PAINT_ROUGHNESS]
_AS_WHITE = 0.97
"""A tint this light in every channel is left out."""


def file_tints(uses: Sequence[TintedSurface]) -> list[TintedSurface]:
    """For each tinted surface of a file's meshes, the one of the file's few that stands for it."""
    if not uses:
        return []
    surfaces, tints, areas = (np.array(column) for column in zip(*uses, strict=True))
    entries, palette = rounded_tints(surfaces, tints, areas, EXTRA_MATERIALS)
    # Whole levels of sRGB, so that a material's name tells its colour exactly.
    palette = linear(np.rint(255 * encoded(palette)) / 255).round(5)
    palette[palette.min(1) > _AS_WHITE] = 1
    return [
        TintedSurface(surface, tuple(tint))
        for surface, tint in zip(surfaces.tolist(), palette[entries].tolist(), strict=True)
    ]


class KnownTints:
    """The tints of an export's earlier files, which later ones take again where they can."""

    def __init__(self) -> None:
        self._tints: dict[int, list[tuple[float, ...]]] = defaultdict(list)

    def matched(self, wanted: Sequence[TintedSurface]) -> list[TintedSurface]:
        """For each of a file's, one that is known and near enough, or else itself from now on."""
        matches = {each: self._match(each) for each in sorted(set(wanted))}
        for each in matches.values():
            if each.tint not in self._tints[each.surface]:
                self._tints[each.surface].append(each.tint)
        return [matches[each] for each in wanted]

    def _match(self, wanted: TintedSurface) -> TintedSurface:
        known = self._tints[wanted.surface]
        points = perceived(np.array([wanted.tint, *known]))
        apart = np.linalg.norm(points[1:] - points[0], axis=1)
        is_new = apart.min(initial=np.inf) > NEAR_ENOUGH
        return wanted if is_new else wanted._replace(tint=known[int(apart.argmin())])


def stock_material(surface: int, settings: Settings, *, uses_palette: bool) -> ModelMaterial:
    """A surface on UVs that are already scaled, without its tint."""
    source = replace(painted(surface, settings).portable(), size=(1.0, 1.0), is_tinted=False)
    if not uses_palette:
        return source
    return replace(source, pictures={use: _palette_file(use) for use in source.pictures})


def tinted_name(name: str, tint: Sequence[float]) -> str:
    """A material's name, with its tint in sRGB if it has one."""
    levels = np.rint(255 * encoded(np.array(tint))).astype(np.uint8)
    return name if tuple(tint) == WHITE else f"{name}_{levels.tobytes().hex()}"


def picture_name(material: str, use: str, content: bytes) -> str:
    """That of a material's picture. All plain paint shares the palette's."""
    is_palette = material in _PLAIN_PAINTS and content == _palette_file(use)
    return f"{'palette' if is_palette else material}_{use}"


def with_tint_baked(source: ModelMaterial, tint: Sequence[float]) -> ModelMaterial:
    """The material with a colour picture of its own, for formats whose readers multiply no factor in."""
    if tuple(tint) == WHITE:
        return source
    image = _decoded(source.pictures["colour"])
    factors: Floats = np.array([*tint, 1.0][: len(image.getbands())])
    levels = np.rint(255 * encoded(factors[:, None] * linear(np.arange(256) / 255)))
    colour = picture_bytes(image.point(levels.astype(np.int64).ravel().tolist()))
    red, green, blue = np.multiply(source.tint, tint).tolist()
    return replace(source, tint=(red, green, blue), pictures=source.pictures | {"colour": colour})


def without_relief(source: ModelMaterial) -> ModelMaterial:
    """The material with no normal map, and its mean roughness in the place of a map."""
    pictures = dict(source.pictures)
    pictures.pop("normal", None)
    if (rough := pictures.pop("roughness", None)) is not None:
        source = replace(source, roughness=float(np.asarray(_decoded(rough)).mean() / 255))
    return replace(source, pictures=pictures)


@lru_cache(maxsize=1)
def _decoded(content: bytes) -> Image.Image:
    return Image.open(io.BytesIO(content)).copy()


@cache
def _palette_file(use: str) -> bytes:
    return png_bytes(palette_picture() if use == "colour" else palette_glow())
