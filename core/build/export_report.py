"""What an export will cost an engine, counted in the files as they were written."""

from __future__ import annotations

import io
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from PIL import Image

from ..io.gltf.elements import Json
from ..io.gltf.writer import CHUNK_HEADER, GLB_HEADER
from .levels import ALL_LEVELS

BYTES_PER_PIXEL = 4 * 4 / 3
"""Uncompressed RGBA, and a third more for the mipmaps."""
_LEVEL = re.compile(rf"_LOD([0-{len(ALL_LEVELS) - 1}])$")


@dataclass
class ExportTally:
    """The counts of some files. It is plain JSON, for a stopped export to keep."""

    triangles: list[int] = field(default_factory=lambda: [0] * len(ALL_LEVELS))
    """By level, with every instance counted."""
    draw_calls: list[int] = field(default_factory=lambda: [0] * len(ALL_LEVELS))
    """By level: one for each material of an object, or of a set of instances."""
    collision_triangles: int = 0
    pixels: dict[str, int] = field(default_factory=dict)
    """Of each picture, under a name that the files which share it agree on."""

    def draw(self, level: int, triangles: int, calls: int) -> None:
        """Count something that is drawn."""
        self.triangles[level] += triangles
        self.draw_calls[level] += calls

    def add(self, other: ExportTally) -> None:
        """Count more files."""
        for level, counts in enumerate(zip(other.triangles, other.draw_calls, strict=True)):
            self.draw(level, *counts)
        self.collision_triangles += other.collision_triangles
        self.pixels |= other.pixels


def report_lines(tally: ExportTally, levels: int, written: Sequence[Path]) -> list[str]:
    """The report on one export, whose files and folders are `written`."""
    files = [it for each in written for it in (each, *each.glob("*")) if it.is_file()]
    size = sum(each.stat().st_size for each in files)
    memory = BYTES_PER_PIXEL * sum(tally.pixels.values())
    drawn = [
        f"Level {level}: {tally.triangles[level]:,} triangles in {calls:,} draw calls"
        for level, calls in enumerate(tally.draw_calls)
        if level < levels or calls
    ]
    return [
        *drawn,
        *[f"Collision: {tally.collision_triangles:,} triangles"] * bool(tally.collision_triangles),
        f"Textures: {len(tally.pixels):,}, taking {memory / 1e6:,.0f} MB uncompressed",
        f"Size: {size / 1e6:,.1f} MB" + f" in {len(files):,} files" * (len(files) > 1),
    ]


def gltf_tally(path: Path) -> ExportTally:
    """Count one of our .glb or .gltf files."""
    document, data_start = _document(path)
    tally, accessors = ExportTally(), document.get("accessors", [])
    waiting = [(number, 0) for number in document["scenes"][0].get("nodes", ())]
    while waiting:
        number, level = waiting.pop()
        node = document["nodes"][number]
        level = int(found[1]) if (found := _LEVEL.search(node["name"])) else level
        waiting += [(child, level) for child in node.get("children", ())]
        instances = node.get("extensions", {}).get("EXT_mesh_gpu_instancing")
        copies = accessors[instances["attributes"]["TRANSLATION"]]["count"] if instances else 1
        for each in document["meshes"][node["mesh"]]["primitives"] if "mesh" in node else ():
            triangles = accessors[each["indices"]]["count"] // 3
            if "material" in each or len(each["attributes"]) > 1:
                tally.draw(level, copies * triangles, 1)
            else:
                tally.collision_triangles += triangles
    tally.pixels = dict(_pictures(path, document, data_start))
    return tally


def _document(path: Path) -> tuple[Json, int]:
    """The file's JSON, and for a .glb where its binary data starts."""
    if path.suffix.lower() != ".glb":
        return json.loads(path.read_bytes()), 0
    with path.open("rb") as file:
        file.seek(GLB_HEADER.size)
        length, _ = CHUNK_HEADER.unpack(file.read(CHUNK_HEADER.size))
        return json.loads(file.read(length)), file.tell() + CHUNK_HEADER.size


def _pictures(path: Path, document: Json, data_start: int) -> Iterator[tuple[str, int]]:
    with path.open("rb") as file:
        for number, image in enumerate(document.get("images", ())):
            if "uri" in image:
                yield image["uri"], _pixels_of(path.parent / unquote(image["uri"]))
                continue
            view = document["bufferViews"][image["bufferView"]]
            file.seek(data_start + view["byteOffset"])
            yield f"{path.name} {number}", _pixels_of(io.BytesIO(file.read(view["byteLength"])))


def _pixels_of(source: Path | io.BytesIO) -> int:
    with Image.open(source) as picture:
        return int(picture.width * picture.height)
