"""glTF for the web: whole numbers by `KHR_mesh_quantization`, no normals on flat faces, small pictures.

A node's scale turns its mesh's whole numbers back into metres, and a material's texture transform does
that for UVs. Values beyond 16 bits stay floats in the same units, so those scales always hold.
"""

import io
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from PIL import Image, ImageStat

from ...geometry.arrays import Floats
from ...geometry.equal_keys import distinct
from .elements import Accessor, GltfImage, GltfMesh, Json, Node, Primitive, Texture, index_accessor
from .primitives import hashed

SHARED_STEP, UV_STEP = 2**-10, 2**-11
"""Metres, and repeats of a picture: 16 bits then reach 32 m and 16 repeats."""
FLAT_SHARE = 0.8
"""A primitive with at least this share of flat triangles loses its normals, and is shaded flat."""
WEBP_QUALITY = 82
_REACH = 2**15 - 1
_TRANSFORM = "KHR_texture_transform"
IsOurs = Callable[[str], bool]
"""Whether a material's key names one whose UVs may be rescaled."""


def compact_node(node: Node, is_ours: IsOurs) -> Node:
    """The node and all under it. Its copies must be on the GPU."""
    children = [compact_node(child, is_ours) for child in node.children]
    brings = {key: compact_shared(mesh, is_ours) for key, mesh in node.brings.items()}
    node = replace(node, children=children, brings=brings)
    if node.instances:
        turns, ones = node.instances["ROTATION"], np.ones_like(node.instances["TRANSLATION"].values)
        scales = node.instances["SCALE"].values if "SCALE" in node.instances else ones
        instances = {
            "ROTATION": replace(turns, values=np.rint(_REACH * turns.values).astype("<i2")),
            "SCALE": Accessor(scales * np.float32(SHARED_STEP), len(scales)),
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
    mesh = _compact_mesh(node.mesh, middle, step, is_ours)
    moved = tuple((node.translation + middle).tolist())
    return replace(node, mesh=mesh, translation=moved, scale=step, children=undone)


def compact_shared(mesh: GltfMesh, is_ours: IsOurs) -> GltfMesh:
    """A mesh for the instances of `compact_node`."""
    return _compact_mesh(mesh, np.zeros(3), SHARED_STEP, is_ours)


def compact_material(material: Json, side: int) -> Json:
    """One of ours, with its colour and its glow alone, in pictures no larger than a square of this side.

    With a side of 0 they stay as they are.
    """
    base = dict(material["pbrMetallicRoughness"])
    if roughness := base.pop("metallicRoughnessTexture", None):
        base["roughnessFactor"] *= _mean_green(roughness["index"].image)
    base["baseColorTexture"] = _compact_map(base["baseColorTexture"], side)
    kept = {name: member for name, member in material.items() if name != "normalTexture"}
    if "emissiveTexture" in kept:
        kept["emissiveTexture"] = _compact_map(kept["emissiveTexture"], side)
    return kept | {"pbrMetallicRoughness": base}


def _step_for(reach: float) -> float:
    """A power of two where that costs little, since the ground's vertices lie on such a grid."""
    least = reach / _REACH
    power = 2.0 ** math.ceil(math.log2(least))
    return power if power < 1.5 * least else least


def _compact_mesh(mesh: GltfMesh, middle: Floats, step: float, is_ours: IsOurs) -> GltfMesh:
    primitives = [
        _compact_primitive(each, middle, step, has_our_uvs=is_ours(each.material or ""))
        for each in mesh.primitives
    ]
    return GltfMesh(mesh.name, primitives)


def _compact_primitive(
    primitive: Primitive, middle: Floats, step: float, *, has_our_uvs: bool
) -> Primitive:
    given, indices = primitive.attributes, primitive.indices.values[:, 0]
    count = given["POSITION"].count
    rows = {
        name: np.broadcast_to(it.values, (count, it.values.shape[1])) for name, it in given.items()
    }
    rows["POSITION"] = _whole((rows["POSITION"] - middle) / step)
    if has_our_uvs:
        rows["TEXCOORD_0"] = _whole(rows["TEXCOORD_0"] / UV_STEP)
        rows.pop("TANGENT", None)
        rows["NORMAL"] = np.rint(127 * rows["NORMAL"]).astype("i1")
        corners = rows["NORMAL"][indices.reshape(-1, 3)]
        if (corners == corners[:, :1]).all(axis=(1, 2)).mean() >= FLAT_SHARE:
            del rows["NORMAL"]
    index = primitive.indices
    if rows.keys() <= {"POSITION", "TEXCOORD_0"}:
        firsts, numbers = distinct(hashed(0, [each for it in rows.values() for each in it.T]))
        # Separate quads share their indices with all others, and a vertex weighs as much as six.
        if 6 * (count - len(firsts)) > (index.count if index.series else 0):
            rows = {name: values[firsts] for name, values in rows.items()}
            index = index_accessor(numbers[indices], len(firsts))
    attributes = {
        name: Accessor(values, len(values), is_share=name not in ("POSITION", "TEXCOORD_0"))
        for name, values in rows.items()
    }
    bounds = rows["POSITION"].min(axis=0).tolist(), rows["POSITION"].max(axis=0).tolist()
    attributes["POSITION"] = replace(attributes["POSITION"], bounds=bounds)
    return Primitive(attributes, index, primitive.material)


def _whole(values: Floats) -> Floats:
    rounded = np.rint(values)
    return np.asarray(rounded.astype("<i2" if np.abs(rounded).max() <= _REACH else "<f4"))


def _compact_map(info: Json, side: int) -> Json:
    texture: Texture = info["index"]
    transform = info.get("extensions", {}).get(_TRANSFORM, {})
    scale = [each * UV_STEP for each in transform.get("scale", (1, 1))]
    if side:
        texture = replace(texture, image=_shrunk(texture.image, side), extension="EXT_texture_webp")
    return {
        "index": texture,
        "extensions": {_TRANSFORM: transform | {"scale": scale}},
    }


@lru_cache(maxsize=256)
def _shrunk(image: GltfImage, side: int) -> GltfImage:
    with Image.open(io.BytesIO(image.content)) as picture:
        smaller = picture.reduce(math.ceil(math.sqrt(picture.width * picture.height) / side))
    smaller.save(file := io.BytesIO(), "WEBP", quality=WEBP_QUALITY, method=2, exact=True)
    return GltfImage(f"{image.name}_{side}", file.getvalue(), "image/webp")


@lru_cache(maxsize=256)
def _mean_green(image: GltfImage) -> float:
    with Image.open(io.BytesIO(image.content)) as picture:
        return round(ImageStat.Stat(picture.convert("RGB")).mean[1] / 255, 3)
