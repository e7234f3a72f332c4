"""Materials made ready for a scene: pictures as files, and a mean colour."""

import io
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from PIL import Image

from ..city.settings import Settings
from ..features.materials.catalogue import Material, finish_of
from ..geometry.mesh import Mesh
from .model import Surface

DISPLAY_GAMMA = 2.2
"""Near enough to sRGB's curve for a mean colour."""


def surfaces_of(meshes: Iterable[Mesh], settings: Settings) -> list[Surface]:
    """A surface for each material that the meshes use."""
    counts, sums = np.zeros(len(Material)), np.zeros((3, len(Material)))
    for mesh in meshes:
        counts += np.bincount(mesh.materials, minlength=len(Material))
        for channel, values in enumerate(mesh.colours[mesh.triangles[:, 0]].T):
            sums[channel] += np.bincount(mesh.materials, values, len(Material))
    surfaces = []
    for material in (material for material in Material if counts[material]):
        finish = finish_of(material, settings)
        mean = np.asarray(finish.colour.convert("RGB").resize((1, 1), Image.Resampling.BOX))[0, 0]
        red, green, blue = (mean / 255) ** DISPLAY_GAMMA * sums[:, material] / counts[material]
        uses = {
            "colour": finish.colour,
            "roughness": finish.roughness,
            "normal": finish.normal,
            "glow": finish.glow,
        }
        surfaces.append(
            Surface(
                int(material),
                material.name.lower(),
                finish.size,
                1.0 if isinstance(finish.roughness, Image.Image) else finish.roughness,
                (float(red), float(green), float(blue)),
                {use: _png(image) for use, image in uses.items() if isinstance(image, Image.Image)},
            )
        )
    return surfaces


def _png(image: Image.Image) -> bytes:
    return _encoded(image.mode, image.size, image.tobytes())


@lru_cache(maxsize=64)
def _encoded(mode: str, size: tuple[int, int], pixels: bytes) -> bytes:
    """Cached, as a batch or a script meets the same pictures in every city."""
    file = io.BytesIO()
    Image.frombytes(mode, size, pixels).save(file, "PNG", compress_level=2)
    return file.getvalue()
