"""Writing a .glb or .gltf as its nodes come, in little memory.

The binary data and each of the document's long lists grow in files of their own, and are joined at the
end. The same nodes in the same order give the same bytes.
"""

import json
import re
import shutil
import struct
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote

import numpy as np

from ...errors import CitywrightError
from .elements import Accessor, Assets, GltfImage, GltfMesh, Json, Node, Primitive, Texture

GLB_HEADER = struct.Struct("<4sII")
"""Magic, version and the length of the file."""
CHUNK_HEADER = struct.Struct("<I4s")
"""Length and type."""
GLB_LIMIT = 2**32 - 1
"""Bytes: the header has 32 bits for the length."""
COMPONENT_TYPES = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}
_VERTICES, _INDICES = 34962, 34963
_LISTS = (
    *("nodes", "meshes", "materials", "textures"),
    *("images", "samplers", "accessors", "bufferViews"),
)
_INSTANCING = "EXT_mesh_gpu_instancing"
_MATERIAL = re.compile(rb'"material":(\d+)')
"""It cannot match within a name, where quotes are escaped."""
_COPY_BYTES = 2**20
_to_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


class GlbTooLargeError(CitywrightError):
    """More than the format can hold."""


class _List:
    """One of the document's lists, as text in a file."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.count = file, 0

    def add(self, item: Json) -> int:
        return self.add_texts([_to_json(item)])[0]

    def add_texts(self, texts: list[str]) -> range:
        if texts:
            self.file.write((("," if self.count else "") + ",".join(texts)).encode())
        self.count += len(texts)
        return range(self.count - len(texts), self.count)


class GltfWriter:
    """One file in the making, for a `with` block. It is there only once `finish` has been called.

    A .gltf gets a .bin beside it, and its images in `image_folder`, which must be beside it too.
    """

    def __init__(
        self,
        path: Path,
        assets: Assets,
        image_folder: Path,
        *,
        shares_images: bool = False,
        pools_views: bool = False,
    ) -> None:
        """A .glb that `shares_images` has them in that folder too.

        With `pools_views`, accessors of one target and stride share a buffer view, for less JSON.
        """
        self._shares_images, self._pools_views = shares_images, pools_views
        self._pools: dict[tuple[str | None, tuple[tuple[str, int], ...]], IO[bytes]] = {}
        """By their series, if any, and the members of their views, which come first in the file."""
        self._path, self._assets, self._image_folder = path, assets, image_folder
        self._is_binary = path.suffix.lower() == ".glb"
        self._files = ExitStack()
        self._data = self._spool()
        self._lists = {name: _List(self._spool()) for name in _LISTS}
        self._roots: list[int] = []
        self._numbers: dict[tuple[str, Any], int] = {}
        """Of what is written once: by its list, and its key or value."""
        self._series: dict[str, tuple[Json, int]] = {}
        """For each, where its longest run so far lies, and the number of rows in that."""
        self._material_keys: dict[str, int] = {}
        """The number that stands for each in the meshes until the end."""
        self._extensions: set[str] = set()
        self._required: set[str] = set()

    def __enter__(self) -> "GltfWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self._files.close()

    def add(self, nodes: Iterable[Node]) -> None:
        """Append nodes to the scene."""
        self._roots += map(self._node, nodes)
        self._check_size(self._data.tell())

    def finish(self) -> None:
        """Put the file together."""
        for (_, members), pool in self._pools.items():
            start = self._data.tell()
            _copy(pool, self._data)
            self._end_view(start, dict(members))
        self._add_materials()
        size, lists = self._data.tell(), {k: v.file for k, v in self._lists.items() if v.count}
        beside = self._path.with_suffix(".bin")
        buffer = {"byteLength": size} | ({} if self._is_binary else {"uri": quote(beside.name)})
        credit = {"copyright": self._assets.credit} if self._assets.credit else {}
        head = {
            "asset": {"generator": "Citywright", "version": "2.0", **credit},
            "extensionsUsed": sorted(self._extensions | self._required),
            "extensionsRequired": sorted(self._required),
            "scene": 0,
            "scenes": [{"name": "Scene"} | ({"nodes": self._roots} if self._roots else {})],
            "buffers": [buffer] if size else [],
        }
        text = self._spool()
        text.write(_to_json({k: v for k, v in head.items() if v != []})[:-1].encode())
        for name, items in lists.items():
            text.write(f',"{name}":['.encode())
            _copy(items, text)
            text.write(b"]")
        text.write(b"}" + b" " * (-(text.tell() + 1) % 4))
        if self._is_binary:
            self._write_glb({b"JSON": text} | ({b"BIN\0": self._data} if size else {}))
            return
        for path, content in (({beside: self._data} if size else {}) | {self._path: text}).items():
            with path.open("wb") as file:
                _copy(content, file)

    def _write_glb(self, chunks: dict[bytes, IO[bytes]]) -> None:
        size = GLB_HEADER.size + sum(CHUNK_HEADER.size + each.tell() for each in chunks.values())
        self._check_size(size)
        with self._path.open("wb") as file:
            file.write(GLB_HEADER.pack(b"glTF", 2, size))
            for kind, chunk in chunks.items():
                file.write(CHUNK_HEADER.pack(chunk.tell(), kind))
                _copy(chunk, file)

    def _check_size(self, size: int) -> None:
        if self._is_binary and size > GLB_LIMIT:
            raise GlbTooLargeError(f"{self._path.name}: a .glb cannot hold more than 4 GB")

    def _spool(self) -> IO[bytes]:
        # Beside the file, as the system's temporary folder may be small, or in memory.
        return self._files.enter_context(
            tempfile.SpooledTemporaryFile(_COPY_BYTES, dir=str(self._path.parent))
        )

    def _node(self, node: Node) -> int:
        for key, mesh in node.brings.items():
            self._shared_mesh(key, mesh)
        children = [self._node(child) for child in node.children]
        shared = {key: self._shared_mesh(key) for key in dict.fromkeys(node.copies.meshes)}
        copies = zip(node.copies.meshes, node.copies.members, strict=True)
        children += self._lists["nodes"].add_texts(
            [f'{{"mesh":{shared[key]},{members}}}' for key, members in copies]
        )
        item: Json = {"name": node.name}
        if node.mesh:
            item["mesh"] = self._mesh(node.mesh)
        elif node.shared_mesh:
            item["mesh"] = self._shared_mesh(node.shared_mesh)
        if node.instances:
            attributes = {name: self._accessor(it, 0) for name, it in node.instances.items()}
            item["extensions"] = {_INSTANCING: {"attributes": attributes}}
            self._required.add(_INSTANCING)
        if any(node.translation):
            item["translation"] = node.translation
        if node.scale != 1:
            item["scale"] = [node.scale] * 3
        if children:
            item["children"] = children
        return self._lists["nodes"].add(item)

    def _shared_mesh(self, key: str, mesh: GltfMesh | None = None) -> int:
        if ("meshes", key) not in self._numbers:
            self._numbers["meshes", key] = self._mesh(mesh or self._assets.mesh(key))
        return self._numbers["meshes", key]

    def _mesh(self, mesh: GltfMesh) -> int:
        primitives = [self._primitive(each) for each in mesh.primitives]
        return self._lists["meshes"].add({"name": mesh.name, "primitives": primitives})

    def _primitive(self, primitive: Primitive) -> Json:
        attributes = {k: self._accessor(v, _VERTICES) for k, v in primitive.attributes.items()}
        item = {"attributes": attributes, "indices": self._accessor(primitive.indices, _INDICES)}
        if (key := primitive.material) is None:
            return item
        if key not in self._material_keys:
            self._material_keys[key] = len(self._material_keys)
            self._assets.prepare(key)
        return item | {"material": self._material_keys[key]}

    def _add_materials(self) -> None:
        """Write the materials, now that all are known, and give the primitives their numbers."""
        keys = self._assets.merged(list(self._material_keys))
        numbers = {
            key: self._lists["materials"].add(self._numbered(self._assets.material(key)))
            for key in dict.fromkeys(keys)
        }
        meshes = self._lists["meshes"].file
        meshes.seek(0)
        text = _MATERIAL.sub(lambda it: b'"material":%d' % numbers[keys[int(it[1])]], meshes.read())
        meshes.seek(0)
        meshes.write(text)
        meshes.truncate()

    def _accessor(self, accessor: Accessor, target: int) -> int:
        values, width = accessor.values, accessor.values.shape[1]
        item: Json = {
            **self._place_of(accessor, target),
            "componentType": COMPONENT_TYPES[values.dtype.str[1:]],
            "count": accessor.count,
            "type": f"VEC{width}" if width > 1 else "SCALAR",
        }
        if target != _INDICES and values.dtype.kind != "f" and accessor.is_share:
            item["normalized"] = True
        if target == _VERTICES and values.dtype.kind == "i":
            self._required.add("KHR_mesh_quantization")
        if accessor.bounds:
            item["min"], item["max"] = accessor.bounds
        return self._lists["accessors"].add(item)

    def _place_of(self, accessor: Accessor, target: int) -> Json:
        if accessor.series is None or self._pools_views:
            return self._stored(accessor, target)
        # All level ground, for one, reads its normals from the same bytes.
        if self._series.get(accessor.series, ({}, 0))[1] < accessor.count:
            self._series[accessor.series] = self._stored(accessor, target), accessor.count
        return self._series[accessor.series][0]

    def _stored(self, accessor: Accessor, target: int) -> Json:
        rows = np.broadcast_to(accessor.values, (accessor.count, accessor.values.shape[1]))
        members = {"target": target} if target else {}
        if target == _VERTICES:
            if is_short := rows[0].nbytes % 4:  # A vertex must fill whole words.
                rows = np.pad(rows, ((0, 0), (0, 1)))
            if is_short or accessor.series or self._pools_views:
                members["byteStride"] = rows[0].nbytes
        content = np.ascontiguousarray(rows).data
        if not self._pools_views:
            return {"bufferView": self._view(content, members)}
        if (kind := (accessor.series, tuple(members.items()))) not in self._pools:
            self._pools[kind] = self._spool()
        pool, place = self._pools[kind], {"bufferView": list(self._pools).index(kind)}
        start = pool.tell()
        if accessor.series:
            pool.write(content.cast("B")[start:])
            return place
        pool.write(content.cast("B"))
        pool.write(bytes(-content.nbytes % 4))
        return place | {"byteOffset": start}

    def _view(self, content: memoryview, members: Json) -> int:
        start = self._data.tell()
        self._data.write(content.cast("B"))
        return self._end_view(start, members)

    def _end_view(self, start: int, members: Json) -> int:
        length = self._data.tell() - start
        self._data.write(bytes(-length % 4))
        place = {"buffer": 0, "byteOffset": start, "byteLength": length}
        return self._lists["bufferViews"].add(place | members)

    def _numbered(self, value: Any) -> Any:
        """A part of a material with its textures written and replaced by their indices."""
        if isinstance(value, Texture):
            return self._texture(value)
        if not isinstance(value, dict):
            return value
        self._extensions.update(value.get("extensions", ()))
        return {name: self._numbered(member) for name, member in value.items()}

    def _texture(self, texture: Texture) -> int:
        item: Json = {"source": self._image(texture.image)}
        if texture.extension:
            self._required.add(texture.extension)
            item = {"extensions": {texture.extension: item}}
        sampler = self._once("samplers", dict(texture.sampler))
        return self._once("textures", item | {"sampler": sampler})

    def _once(self, name: str, item: Json) -> int:
        key = name, _to_json(item)
        if key not in self._numbers:
            self._numbers[key] = self._lists[name].add(item)
        return self._numbers[key]

    def _image(self, image: GltfImage) -> int:
        if ("images", image) not in self._numbers:
            item: Json = {"name": image.name, "mimeType": image.mime_type}
            if self._is_binary and not self._shares_images:
                item["bufferView"] = self._view(memoryview(image.content), {})
            else:
                item["uri"] = quote(f"{self._image_folder.name}/{self._saved(image)}")
            self._numbers["images", image] = self._lists["images"].add(item)
        return self._numbers["images", image]

    def _saved(self, image: GltfImage) -> str:
        """Put an image in the folder, which other files may share, and give its name there."""
        # A user's image may be named anything, "../x" too.
        stem = re.sub(r"[^\w-]", "_", image.name)[-50:]
        ending = re.sub(r"\W", "", image.mime_type.removeprefix("image/")).replace("jpeg", "jpg")
        file = self._image_folder / f"{stem}.{ending}"
        file.parent.mkdir(exist_ok=True)
        if not file.exists():
            file.write_bytes(image.content)
        return file.name


def _copy(source: IO[bytes], target: IO[bytes]) -> None:
    source.seek(0)
    shutil.copyfileobj(source, target, _COPY_BYTES)
