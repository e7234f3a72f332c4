"""Our materials as glTF, and the keys by which primitives ask for them."""

import json
from collections.abc import Sequence

from ..features.materials.catalogue import FIRST_ATLAS, PAINT_ROUGHNESS, Material
from ..features.materials.palette import PALETTE_CELLS
from ..features.surface.detail import CLOSE, COARSEST, MIDDLE, PLAIN
from ..geometry.mesh import WHITE
from ..io.gltf.compact import REPEAT_STEP, SHEET_STEP, UvUse, compact_material
from ..io.gltf.elements import GltfImage, Json, Texture
from .model import GLOW_STRENGTH, MATERIAL_PREFIX, ModelMaterial, picture_ending
from .stock_materials import file_tints, picture_name, tinted_name
from .stock_meshes import StockMesher, TintedSurface

_OURS = "surface "
_MIME_TYPES = {"png": "image/png", "jpg": "image/jpeg"}
WITHOUT_MIPMAPS = (("magFilter", 9729), ("minFilter", 9729))
"""For the palette, whose cells would blend in the distance."""
_DEFAULT_IOR = 1.5
_SHEETS = (Material.GLASS, Material.SIGNS, Material.LEAVES, Material.BILLBOARDS)
"""Their pictures hold many things side by side."""
_WALLS_AND_ROOFS = (
    *(Material.WALL, Material.BRICK, Material.PALE_BRICK, Material.STONE, Material.ASHLAR),
    *(Material.RUBBLE, Material.TIMBER, Material.CONCRETE, Material.METAL),
    *(Material.TILED_ROOF, Material.SLATE, Material.THATCH, Material.FLAT_ROOF),
)
_WEB_SIDES = {CLOSE: (512, 2048), MIDDLE: (256, 1024), PLAIN: (64, 256), COARSEST: (32, 128)}
"""Of a picture that repeats, and of a sheet."""


def key_of(tinted: TintedSurface) -> str:
    """What a primitive calls one of our materials."""
    return _OURS + json.dumps(tinted)


def is_our_key(key: str) -> bool:
    """Whether it is one that `key_of` gave."""
    return key.startswith(_OURS)


def uv_use(mesher: StockMesher, detail: int, key: str) -> UvUse | None:
    """What the web's file may do to the UVs of a material."""
    return _use_of(mesher, detail, tinted_surface(key).surface) if is_our_key(key) else None


def web_material(material: Json, mesher: StockMesher, detail: int, surface: int) -> Json:
    """With pictures as small as the level allows, since a client holds each tile's by themselves."""
    # The swatches of plain paint must stay apart.
    side = PALETTE_CELLS if surface in PAINT_ROUGHNESS else _WEB_SIDES[detail][_is_sheet(surface)]
    return compact_material(material, _use_of(mesher, detail, surface), side)


def tinted_surface(key: str) -> TintedSurface:
    """The reverse of `key_of`."""
    surface, tint, area = json.loads(key.removeprefix(_OURS))
    return TintedSurface(surface, tuple(tint), area)


def merged_keys(keys: list[str]) -> list[str]:
    """A file's keys, with the tints of ours rounded to the file's few."""
    ours = list(filter(is_our_key, keys))
    rounded = dict(zip(ours, file_tints(list(map(tinted_surface, ours))), strict=True))
    return [key_of(rounded[key]) if key in rounded else key for key in keys]


def gltf_material(source: ModelMaterial, tint: Sequence[float] = WHITE) -> Json:
    """A metallic-roughness material whose textures span their size in UVs."""
    maps = {use: _texture_of(source, use) for use in source.pictures}
    base: Json = {
        "baseColorTexture": maps["colour"],
        "metallicFactor": source.metalness,
        "roughnessFactor": source.roughness,
    }
    name = MATERIAL_PREFIX + tinted_name(source.name, tint)
    material: Json = {"name": name, "pbrMetallicRoughness": base}
    extensions: Json = {}
    if tuple(tint) != WHITE:
        base["baseColorFactor"] = [*tint, 1]
    if source.cut_out:
        material["alphaMode"] = "MASK"
    if source.two_sided:
        material["doubleSided"] = True
    if source.ior != _DEFAULT_IOR:
        extensions["KHR_materials_ior"] = {"ior": source.ior}
    if "roughness" in maps:
        base["metallicRoughnessTexture"] = maps["roughness"]
    if "normal" in maps:
        material["normalTexture"] = maps["normal"]
    if "glow" in maps:
        material |= {"emissiveTexture": maps["glow"], "emissiveFactor": [1, 1, 1]}
        extensions["KHR_materials_emissive_strength"] = {"emissiveStrength": GLOW_STRENGTH}
    return material | ({"extensions": extensions} if extensions else {})


def _is_sheet(surface: int) -> bool:
    return surface in _SHEETS or surface >= FIRST_ATLAS


def _use_of(mesher: StockMesher, detail: int, surface: int) -> UvUse:
    if mesher.uses_palette(surface):
        return UvUse(SHEET_STEP, cells=PALETTE_CELLS)
    if _is_sheet(surface):
        return UvUse(SHEET_STEP)
    # A close wall is in many pieces, whose bond must run on. The user's picture may have lettering.
    is_free = detail != CLOSE and surface not in mesher.mapped and not mesher.keeps_colours
    return UvUse(REPEAT_STEP, may_slide=is_free and surface in _WALLS_AND_ROOFS)


def _texture_of(source: ModelMaterial, use: str) -> Json:
    content = source.pictures[use]
    name = picture_name(source.name, use, content)
    image = GltfImage(name, content, _MIME_TYPES[picture_ending(content)])
    if not name.startswith(source.name):
        return {"index": Texture(image, WITHOUT_MIPMAPS)}
    across, up = source.size
    if across == up == 1:
        return {"index": Texture(image)}
    # The offset keeps the picture's foot at v = 0 of the mesh, now that v runs downwards.
    transform = {"offset": [0, 1 - 1 / up], "scale": [1 / across, 1 / up]}
    return {"index": Texture(image), "extensions": {"KHR_texture_transform": transform}}
