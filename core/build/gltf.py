"""Finishing a glTF file that Blender has written."""

import json
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ..geometry.arrays import Floats, unit
from .model import Scatter
from .targets import Frame

_FRAME = Frame("Y")
_GLB_HEADER = struct.Struct("<4sIII4s")
"""Magic, version and length of the file, then length and type of its first chunk, the JSON."""
_CHUNK_HEADER_SIZE = 8


def mend_tangents(path: Path) -> None:
    """Give a direction to each tangent that has none, as on a sliver whose UVs lie in a line."""
    if path.suffix.lower() == ".gltf":
        document, start = json.loads(path.read_bytes()), 0
        path = path.parent / unquote(document["buffers"][0]["uri"])
    else:
        with path.open("rb") as file:
            length = _GLB_HEADER.unpack(file.read(_GLB_HEADER.size))[3]
            document = json.loads(file.read(length))
        start = _GLB_HEADER.size + length + _CHUNK_HEADER_SIZE
    numbers = np.memmap(path, "<f4", "r+", start)

    def vectors(number: int, width: int) -> Floats:
        accessor = document["accessors"][number]
        view = document["bufferViews"][accessor["bufferView"]]
        first = (view.get("byteOffset", 0) + accessor.get("byteOffset", 0)) // numbers.itemsize
        return numbers[first : first + width * accessor["count"]].reshape(-1, width)[:, :3]

    for mesh in document["meshes"]:
        for attributes in (primitive["attributes"] for primitive in mesh["primitives"]):
            if "TANGENT" in attributes:
                tangents = vectors(attributes["TANGENT"], 4)
                lost = ~(np.linalg.norm(tangents, axis=1) > 0.5)
                normals = vectors(attributes["NORMAL"], 3)[lost]
                tangents[lost] = unit(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    numbers.flush()


def add_copies(path: Path, scatters: dict[str, Scatter], prototypes: dict[str, list[str]]) -> None:
    """Fill the empty nodes named in `scatters`, and drop the `prototypes`' own nodes.

    `prototypes` has, for each layer, the names of the nodes that hold the meshes, by kind.
    Blender's exporter would spend milliseconds on each of a city's tens of thousands of trees.
    """
    content = path.read_bytes()
    if path.suffix.lower() == ".gltf":
        path.write_bytes(_with_copies(json.loads(content), scatters, prototypes))
        return
    magic, version, _, length, kind = _GLB_HEADER.unpack_from(content)
    document = json.loads(content[_GLB_HEADER.size : _GLB_HEADER.size + length])
    text = _with_copies(document, scatters, prototypes)
    text += b" " * (-len(text) % 4)
    rest = memoryview(content)[_GLB_HEADER.size + length :]
    with path.open("wb") as file:
        file.write(
            _GLB_HEADER.pack(
                magic, version, _GLB_HEADER.size + len(text) + len(rest), len(text), kind
            )
        )
        file.write(text)
        file.write(rest)


def _with_copies(
    document: dict[str, Any], scatters: dict[str, Scatter], prototypes: dict[str, list[str]]
) -> bytes:
    mesh_of = {node["name"]: node.get("mesh") for node in document["nodes"]}
    dropped = {name for names in prototypes.values() for name in names}
    kept = [old for old, node in enumerate(document["nodes"]) if node["name"] not in dropped]
    renumbered = {old: new for new, old in enumerate(kept)}
    nodes = document["nodes"] = [document["nodes"][old] for old in kept]
    for owner, key in [*((node, "children") for node in nodes), (document["scenes"][0], "nodes")]:
        if key in owner:
            owner[key] = [renumbered[old] for old in owner[key] if old in renumbered]
    for node in [node for node in nodes if node["name"] in scatters]:
        scatter = scatters[node["name"]]
        meshes = [mesh_of[prototypes[scatter.layer][kind]] for kind in scatter.kinds.tolist()]
        node["children"] = list(range(len(nodes), len(nodes) + len(meshes)))
        nodes += _copies(node["name"], scatter, meshes)
    return json.dumps(document, separators=(",", ":")).encode()


def _copies(name: str, scatter: Scatter, meshes: list[int]) -> list[dict[str, Any]]:
    places = _FRAME.place(scatter.positions).round(3).tolist()
    turns = np.outer(np.sin(scatter.turns / 2), (0, 1, 0, 0)) + np.outer(
        np.cos(scatter.turns / 2), (0, 0, 0, 1)
    )
    scales = scatter.scales[:, [0, 2, 1]].round(4).tolist()
    return [
        {
            "name": f"{name}_{number}",
            "mesh": mesh,
            "translation": place,
            "rotation": turn,
            "scale": scale,
        }
        for number, (mesh, place, turn, scale) in enumerate(
            zip(meshes, places, turns.round(7).tolist(), scales, strict=True)
        )
    ]
