"""Reading meshes and materials from a small .glb, as Blender or we write it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from .elements import Accessor, GltfImage, GltfMesh, Json, Primitive, Texture
from .writer import CHUNK_HEADER, COMPONENT_TYPES, GLB_HEADER

_NUMBER_TYPES = {code: np.dtype("<" + kind) for kind, code in COMPONENT_TYPES.items()}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}


@dataclass(frozen=True, eq=False)
class GltfLibrary:
    """What a file has to lend."""

    meshes: dict[str, GltfMesh]
    """By the name of the node that shows each."""
    materials: dict[str, Json]
    """By the keys that the meshes use."""
    nodes: list[Json]
    """Those at the top of the scene."""


def read_library(glb: bytes, key_prefix: str, folder: Path = Path()) -> GltfLibrary:
    """The meshes and materials of a .glb in a folder. A material's key is the prefix and number."""
    start = GLB_HEADER.size + CHUNK_HEADER.size
    end = start + CHUNK_HEADER.unpack_from(glb, GLB_HEADER.size)[0]
    document, data = json.loads(glb[start:end]), memoryview(glb)[end + CHUNK_HEADER.size :]

    def view(number: int) -> memoryview:
        item = document["bufferViews"][number]
        first = item.get("byteOffset", 0)
        return data[first : first + item["byteLength"]]

    def accessor(number: int) -> Accessor:
        item = document["accessors"][number]
        kind, count = _NUMBER_TYPES[item["componentType"]], item["count"]
        stride = document["bufferViews"][item["bufferView"]].get("byteStride")
        values: Any = np.ndarray(
            (count, _WIDTHS[item["type"]]),
            kind,
            view(item["bufferView"]),
            item.get("byteOffset", 0),
            stride and (stride, kind.itemsize),
        )
        return Accessor(values.copy(), count, (item["min"], item["max"]) if "min" in item else None)

    def primitive(item: Json) -> Primitive:
        return Primitive(
            {name: accessor(number) for name, number in item["attributes"].items()},
            accessor(item["indices"]),
            f"{key_prefix}{item['material']}" if "material" in item else None,
        )

    def mesh(item: Json) -> GltfMesh:
        return GltfMesh(item["name"], [primitive(each) for each in item["primitives"]])

    def texture(item: Json) -> Texture:
        extension = None if "source" in item else next(iter(item["extensions"]))
        source = (item["extensions"][extension] if extension else item)["source"]
        image = document["images"][source]
        # Numbered, so that no two become one file.
        name = f"{image.get('name', 'image')}_{source}"
        uri = unquote(image.get("uri", ""))
        content = (folder / uri).read_bytes() if uri else bytes(view(image["bufferView"]))
        return Texture(
            GltfImage(name, content, image["mimeType"]),
            tuple(document["samplers"][item["sampler"]].items()) if "sampler" in item else (),
            extension,
        )

    def with_textures(name: str, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        members = {key: with_textures(key, member) for key, member in value.items()}
        if name.endswith("Texture"):
            members["index"] = texture(document["textures"][value["index"]])
        return members

    return GltfLibrary(
        {
            node["name"]: mesh(document["meshes"][node["mesh"]])
            for node in document.get("nodes", [])
            if "mesh" in node
        },
        {
            f"{key_prefix}{number}": with_textures("", item)
            for number, item in enumerate(document.get("materials", []))
        },
        [document["nodes"][it] for it in document.get("scenes", [{}])[0].get("nodes", [])],
    )
