"""A user's PBR maps in the place of our surfaces.

The folder holds a folder for each surface, or files that start with its name. A file's use is read
from its name as ambientCG (`Bricks075A_1K-JPG_Color.jpg`) and Poly Haven (`red_brick_diff_1k.jpg`)
write it.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageChops, ImageStat

from ...city.settings.declare import suggestion
from ...errors import CitywrightError
from .pbr import PbrMaterial

DEFAULT_SPAN = 2.0
"""Metres across, unless a name says otherwise: about what most scanned surfaces cover."""
LARGEST_SIDE = 4096
_GREY, _PALE = 0.88, 115
"""A map takes the city's colours if its channels are this near each other, and this light of 255.
Any other has a colour of its own, which a tint would spoil."""
_ENDINGS = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".tga", ".bmp", ".exr")
_USES = {
    "colour": "color|colour|col|diff|diffuse|albedo|basecolor",
    "normal": "normalgl|nor_gl|normal_gl|normal|nor",
    "normal_dx": "normaldx|nor_dx|normal_dx",
    "roughness": "roughness|rough",
    "arm": "arm",
    "metalness": "metalness|metallic|metal",
    "opacity": "opacity|alpha",
}
_USE = re.compile(
    "_(?:" + "|".join(f"(?P<{use}>{words})" for use, words in _USES.items()) + r")(?:_\d+k?)*$"
)
_SPAN = re.compile(r"_(\d+(?:\.\d+)?)m(?:_|$)")


@dataclass(frozen=True)
class MapSet:
    """The files of one surface."""

    files: tuple[tuple[str, str], ...]
    """Each use, and its path."""
    span: float
    version: str
    """Changes when a file does."""

    @property
    def has_normals(self) -> bool:
        """Whether it has a normal map, of either hand."""
        return any(use.startswith("normal") for use, _ in self.files)


def find_maps(folder: str, surfaces: Collection[str]) -> dict[str, MapSet]:
    """The maps in a folder, by the name of the surface that they replace."""
    root = Path(folder)
    if not root.is_dir():
        raise CitywrightError(f"{folder}: library.surfaces must be a folder; choose one, or none")
    found: dict[str, dict[str, Path]] = {}
    spans = {}
    for file in sorted([*root.glob("*"), *root.glob("*/*"), *root.glob("*/textures/*")]):
        label = _plain(file.stem if file.parent == root else file.relative_to(root).parts[0])
        use = _USE.search(_plain(file.stem))
        if file.suffix.lower() not in _ENDINGS or file.name.startswith(".") or use is None:
            continue
        named = [name for name in surfaces if f"{label}_".startswith(f"{name}_")]
        if not named:
            raise CitywrightError(
                f"{file}: no surface is named {label!r};{suggestion(label, surfaces)} put the maps "
                "in a folder named for the surface that they replace, such as brick or asphalt"
            )
        surface = max(named, key=len)
        first = found.setdefault(surface, {}).setdefault(str(use.lastgroup), file)
        if first.with_suffix("") != file.with_suffix(""):
            raise CitywrightError(f"{file}: {first.name} is this map of {surface} too; remove one")
        if first.suffix.lower() == ".exr":
            found[surface][str(use.lastgroup)] = file
        if (span := _SPAN.search(label)) and float(span[1]) > 0:
            spans[surface] = float(span[1])
    if not found:
        raise CitywrightError(
            f"{folder}: there are no maps here; add a folder named for a surface, such as brick, "
            "with files like Bricks075A_1K-JPG_Color.jpg or red_brick_diff_1k.jpg"
        )
    return {name: _map_set(files, spans.get(name, DEFAULT_SPAN)) for name, files in found.items()}


def read_maps(maps: MapSet) -> PbrMaterial:
    """The maps as a material. Its height in metres follows from the shape of the colour map."""
    files = dict(maps.files)
    colour = _opened(files["colour"], "RGB")
    if "opacity" in files:
        colour.putalpha(_opened(files["opacity"], "L").resize(colour.size))
    roughness: float | Image.Image = 0.85
    metal = normal = None
    if "arm" in files:  # Occlusion, roughness and metalness, in one picture.
        _, roughness, metal = _opened(files["arm"], "RGB").split()
    if "roughness" in files:
        roughness = _opened(files["roughness"], "L")
    if "metalness" in files:
        metal = _opened(files["metalness"], "L")
    if "normal" in files:
        normal = _opened(files["normal"], "RGB")
    elif "normal_dx" in files:
        across, down, out = _opened(files["normal_dx"], "RGB").split()
        normal = Image.merge("RGB", [across, ImageChops.invert(down), out])
    red, green, blue = ImageStat.Stat(colour.convert("RGB")).mean
    return PbrMaterial(
        colour,
        (maps.span, maps.span * colour.height / colour.width),
        roughness,
        normal,
        metalness=round(ImageStat.Stat(metal).mean[0] / 255, 2) if metal else 0.0,
        is_tinted=min(red, green, blue) >= _GREY * max(red, green, blue) >= _PALE,
    )


def _plain(name: str) -> str:
    return re.sub(r"[ -]", "_", name.lower())


def _map_set(files: dict[str, Path], span: float) -> MapSet:
    if "colour" not in files:
        raise CitywrightError(
            f"{next(iter(files.values()))}: there is no colour map beside it; "
            "add one whose name ends in _Color or _diff"
        )
    version = [(file.stat().st_size, file.stat().st_mtime_ns) for file in files.values()]
    return MapSet(tuple((use, str(file)) for use, file in files.items()), span, str(version))


def _opened(file: str, mode: str) -> Image.Image:
    try:
        with Image.open(file) as stored:
            is_deep = stored.mode.startswith("I")  # Converting 16 bits would clip them.
            image = (
                Image.fromarray((np.asarray(stored) >> 8).astype(np.uint8)) if is_deep else stored
            )
            image = image.convert(mode)
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise CitywrightError(
            f"{file}: cannot read this map ({error}); use its JPG or PNG version, of 8K or less"
        ) from None
    image.thumbnail((LARGEST_SIDE, LARGEST_SIDE))
    return image
