"""Materials made ready for a scene or a file: pictures as files, and a mean colour."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from PIL import Image

from ..city.settings import Settings
from ..features.materials.catalogue import MATERIAL_COUNT, SURFACE_NAMES
from ..geometry.arrays import Floats
from ..geometry.mesh import Mesh
from ..io.png import picture_bytes
from .cache import cached_under
from .model import ModelMaterial
from .painters import look_of, paint

DISPLAY_GAMMA = 2.2
"""Near enough to sRGB's curve for a mean colour."""


def materials_of(meshes: Iterable[Mesh], settings: Settings) -> list[ModelMaterial]:
    """Each material that the meshes use, tinted by the mean of their vertex colours."""
    return tinted_materials(colour_sums(meshes), settings)


def colour_sums(meshes: Iterable[Mesh]) -> Floats:
    """(4, materials) each one's number of triangles, and the sums of their red, green and blue."""
    sums = np.zeros((4, MATERIAL_COUNT))
    for mesh in meshes:
        sums[0] += np.bincount(mesh.materials, minlength=MATERIAL_COUNT)
        for channel, values in enumerate(mesh.colours[mesh.triangles[:, 0]].T, 1):
            sums[channel] += np.bincount(mesh.materials, values, MATERIAL_COUNT)
    return sums


def tinted_materials(colours: Floats, settings: Settings) -> list[ModelMaterial]:
    """As `materials_of`, from the meshes' `colour_sums`."""
    counts, sums = colours[0], colours[1:]
    tinted = []
    for material in np.flatnonzero(counts).tolist():
        plain = painted(material, settings)
        mean = sums[:, material] / counts[material] if plain.is_tinted else np.ones(3)
        red, green, blue = (plain.tint * mean).tolist()
        tinted.append(replace(plain, tint=(red, green, blue)))
    return tinted


def painted(material: int, settings: Settings) -> ModelMaterial:
    """A material as on white vertices. It is painted once, and then comes from the cache."""
    key = f"material {SURFACE_NAMES[material]} {look_of(material, settings)}"
    return cached_under(key, ModelMaterial, lambda: _paint(material, settings))


def _paint(material: int, settings: Settings) -> ModelMaterial:
    pbr = paint(material, settings)
    mean = np.asarray(pbr.colour.reduce(pbr.colour.size))[0, 0, :3]
    red, green, blue = ((mean / 255) ** DISPLAY_GAMMA).tolist()
    uses = {
        "colour": pbr.colour,
        "roughness": pbr.roughness,
        "normal": pbr.normal,
        "glow": pbr.glow,
        **pbr.layers,
    }
    return ModelMaterial(
        int(material),
        SURFACE_NAMES[material],
        pbr.size,
        1.0 if isinstance(pbr.roughness, Image.Image) else pbr.roughness,
        (red, green, blue),
        {
            use: picture_bytes(image)
            for use, image in uses.items()
            if isinstance(image, Image.Image)
        },
        pbr.metalness,
        pbr.two_sided,
        pbr.colour.mode == "RGBA",
        pbr.translucency,
        pbr.ior,
        pbr.is_tinted,
        pbr.weathering,
    )
