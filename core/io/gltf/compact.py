"""glTF for the web: whole numbers by `KHR_mesh_quantization`, no normals on flat faces, small pictures.

A node's scale turns its mesh's whole numbers back into metres, and a material's texture transform does
that for UVs. Values beyond 16 bits stay floats in the same units, so those scales always hold.
"""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from PIL import Image, ImageStat

from ...geometry.arrays import Floats, Ints
from .elements import Accessor, GltfImage, GltfMesh, Json, Node, Primitive, Texture
from .packing import packed, primitive_of
from .stitching import stitched_uvs

SHARED_STEP = 2**-10
"""Metres: 16 bits then reach 32 m."""
SHEET_STEP, REPEAT_STEP = 2**-11, 2**-10
"""Of UVs: a pixel of the largest sheet, and what reaches the 32 repeats of a long kerb."""
FLAT_SHARE = 0.8
"""A primitive with at least this share of flat triangles loses its normals, and is shaded flat."""
NARROW = 0.3
"""Metres. In masonry, smooth shading does not show on a narrower triangle, such as a kerb's."""
WEBP_QUALITY = 82
WEBP = "EXT_texture_webp"
_REACH = 2**15 - 1
_TRANSFORM = "KHR_texture_transform"


@dataclass(frozen=True)
class UvUse:
    """How one of our materials reads its UVs, which says how far they may be changed."""

    step: float
    may_slide: bool = False
    """Its picture looks the same when it is slid or mirrored."""
    cells: int = 0
    """Its picture is a palette of so many cells a side, and each face lies within one."""


UvUses = Callable[[str], UvUse | None]
"""By a material's key. The user's own have None, and keep their attributes."""


def compact_node(node: Node, uses: UvUses, *, is_among_tiles: bool = False) -> Node:
    """The node and all under it, whose copies must be on the GPU. Tiles in one file share bytes."""
    children = [compact_node(it, uses, is_among_tiles=is_among_tiles) for it in node.children]
    brings = {key: compact_shared(mesh, uses) for key, mesh in node.brings.items()}
    node = replace(node, children=children, brings=brings)
    if node.instances:
        turns = node.instances["ROTATION"]
        ones = Accessor(np.ones((1, 3), "<f4"), turns.count, series="unscaled")
        scales = node.instances.get("SCALE", ones)
        instances = {
            "ROTATION": replace(turns, values=np.rint(_REACH * turns.values).astype("<i2")),
            "SCALE": replace(scales, values=scales.values * np.float32(SHARED_STEP)),
        }
        return replace(node, instances=node.instances | instances)
    if node.mesh is None:
        return node
    corners = np.vstack([it.attributes["POSITION"].bounds or () for it in node.mesh.primitives])
    middle = ((corners.min(axis=0) + corners.max(axis=0)) / 2).round()
    step = _step_for(max(float(np.abs(corners - middle).max()), 1.0))
    undone = [
        replace(
            it,
            translation=tuple(((it.translation - middle) / step).tolist()),
            scale=it.scale / step,
        )
        for it in children
    ]
    mesh = _compact_mesh(node.mesh, middle, step, uses, shares=is_among_tiles)
    moved = tuple((node.translation + middle).tolist())
    return replace(node, mesh=mesh, translation=moved, scale=step, children=undone)


def compact_shared(mesh: GltfMesh, uses: UvUses) -> GltfMesh:
    """A mesh for the instances of `compact_node`."""
    return _compact_mesh(mesh, np.zeros(3), SHARED_STEP, uses, shares=False)


def compact_material(material: Json, use: UvUse, side: int) -> Json:
    """One of ours, with its colour and its glow alone, in pictures no larger than a square of this side."""
    base = dict(material["pbrMetallicRoughness"])
    if roughness := base.pop("metallicRoughnessTexture", None):
        base["roughnessFactor"] *= _mean_green(roughness["index"].image)
    base["baseColorTexture"] = _compact_map(base["baseColorTexture"], use, side)
    kept = {name: member for name, member in material.items() if name != "normalTexture"}
    if "emissiveTexture" in kept:
        kept["emissiveTexture"] = _compact_map(kept["emissiveTexture"], use, side)
    return kept | {"pbrMetallicRoughness": base}


def _step_for(reach: float) -> float:
    """A power of two where that costs little, since the ground's vertices lie on such a grid."""
    least = reach / _REACH
    power = 2.0 ** math.ceil(math.log2(least))
    return power if power < 1.5 * least else least


def _compact_mesh(
    mesh: GltfMesh, middle: Floats, step: float, uses: UvUses, *, shares: bool
) -> GltfMesh:
    parts = (
        _compact_parts(it, middle, step, uses(it.material or ""), shares=shares)
        for it in mesh.primitives
    )
    return GltfMesh(mesh.name, [primitive for each in parts for primitive in each])


def _compact_parts(
    primitive: Primitive, middle: Floats, step: float, use: UvUse | None, *, shares: bool
) -> list[Primitive]:
    given, triangles = primitive.attributes, primitive.indices.values.reshape(-1, 3)
    count, points = given["POSITION"].count, given["POSITION"].values
    rows = {
        name: np.broadcast_to(it.values, (count, it.values.shape[1])) for name, it in given.items()
    }
    rows["POSITION"] = _whole((points - middle) / step)
    if use is None:
        return [primitive_of(rows, triangles, primitive.material)]
    rows.pop("TANGENT", None)
    rows["NORMAL"] = np.rint(127 * rows["NORMAL"]).astype("i1")
    corners, uvs = rows["NORMAL"][triangles], rows["TEXCOORD_0"]
    is_flat = (corners == corners[:, :1]).all(axis=(1, 2))
    if use.may_slide:
        is_flat[~is_flat] = _widths(points, triangles[~is_flat]) < NARROW
    if is_flat.mean() >= FLAT_SHARE:
        del rows["NORMAL"]
        if use.may_slide:
            uvs = stitched_uvs(rows["POSITION"], uvs, triangles, _REACH * use.step)
    if use.cells:
        uvs = (np.floor(uvs * use.cells) + 0.5) / use.cells
    rows["TEXCOORD_0"] = _whole(uvs / use.step)
    return packed(
        rows, triangles, primitive.material, by_pattern=shares, by_colour=shares and use.cells > 0
    )


def _widths(points: Floats, triangles: Ints) -> Floats:
    """Of each triangle, across its longest side."""
    sides = points[triangles] - points[triangles[:, [1, 2, 0]]]
    doubled_areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
    return np.asarray(doubled_areas / np.linalg.norm(sides, axis=2).max(axis=1))


def _whole(values: Floats) -> Floats:
    rounded = np.rint(values)
    return np.asarray(rounded.astype("<i2" if np.abs(rounded).max() <= _REACH else "<f4"))


def _compact_map(info: Json, use: UvUse, side: int) -> Json:
    texture: Texture = info["index"]
    transform = info.get("extensions", {}).get(_TRANSFORM, {})
    scale = [each * use.step for each in transform.get("scale", (1, 1))]
    image = _shrunk(texture.image, side, is_exact=bool(use.cells))
    return {
        "index": replace(texture, image=image, extension=WEBP),
        "extensions": {_TRANSFORM: transform | {"scale": scale}},
    }


@lru_cache(maxsize=256)
def _shrunk(image: GltfImage, side: int, *, is_exact: bool) -> GltfImage:
    with Image.open(io.BytesIO(image.content)) as picture:
        smaller = picture.reduce(math.ceil(math.sqrt(picture.width * picture.height) / side))
    file = io.BytesIO()
    smaller.save(file, "WEBP", lossless=is_exact, quality=WEBP_QUALITY, method=2, exact=True)
    return GltfImage(f"{image.name}_{side}", file.getvalue(), "image/webp")


@lru_cache(maxsize=256)
def _mean_green(image: GltfImage) -> float:
    with Image.open(io.BytesIO(image.content)) as picture:
        return round(ImageStat.Stat(picture.convert("RGB")).mean[1] / 255, 3)
