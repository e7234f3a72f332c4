"""What a glTF file holds, in the file's own axes and number types, before anything is numbered.

Materials and shared meshes go by a key, which the writer looks up in its `Assets` on first use. So a
node can be made in another process, knowing nothing of the rest of the file.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry.arrays import Floats, Ints

Json = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Accessor:
    """Rows of numbers."""

    values: NDArray[Any]
    """(count, width), or a single row that stands for all."""
    count: int
    bounds: tuple[list[float], list[float]] | None = None
    """The least and greatest of each column, which positions must state."""
    series: str | None = None
    """Names an endless sequence of rows that these are the start of. Its users share their bytes."""
    is_share: bool = True
    """Whole numbers in an attribute stand for shares of their type's range."""


@dataclass(frozen=True, eq=False)
class Primitive:
    """Indexed triangles of one material."""

    attributes: dict[str, Accessor]
    indices: Accessor
    material: str | None = None


@dataclass(frozen=True, eq=False)
class GltfMesh:
    """The primitives of one object. There is at least one."""

    name: str
    primitives: list[Primitive]


@dataclass(frozen=True, eq=False)
class CopyNodes:
    """Child nodes that show shared meshes. A city has so many that they are kept as text."""

    meshes: list[str] = field(default_factory=list)
    """Each one's key."""
    members: list[str] = field(default_factory=list)
    """The rest of each one's JSON object."""

    @classmethod
    def placed(
        cls, stem: str, meshes: list[str], translations: Floats, rotations: Floats, scales: Floats
    ) -> "CopyNodes":
        """Nodes named `<stem>_<number>`, from translations (N, 3), quaternions (N, 4) and scales (N, 3)."""
        name = json.dumps(stem)[:-1]
        rows = zip(
            translations.astype(float).round(3).tolist(),
            rotations.astype(float).round(5).tolist(),
            scales.astype(float).round(4).tolist(),
            strict=True,
        )
        members = [
            f'"name":{name}_{number}","translation":[{x},{y},{z}],"rotation":[{i},{j},{k},{w}]'
            + ("" if wide == high == deep == 1 else f',"scale":[{wide},{high},{deep}]')
            for number, ((x, y, z), (i, j, k, w), (wide, high, deep)) in enumerate(rows)
        ]
        return cls(meshes, members)


@dataclass(frozen=True, eq=False)
class Node:
    """An object, with all that stands under it."""

    name: str
    translation: tuple[float, ...] = (0.0, 0.0, 0.0)
    mesh: GltfMesh | None = None
    children: list["Node"] = field(default_factory=list)
    copies: CopyNodes = field(default_factory=CopyNodes)
    instances: dict[str, Accessor] = field(default_factory=dict)
    """The attributes of `EXT_mesh_gpu_instancing`."""
    scale: float = 1.0
    shared_mesh: str = ""
    """In place of a mesh of its own, the key of a shared one."""
    brings: dict[str, GltfMesh] = field(default_factory=dict)
    """Shared meshes that the file's assets lack, for the nodes under it."""


@dataclass(frozen=True)
class GltfImage:
    """An image file. Its name must be its own among a file's images."""

    name: str
    content: bytes
    mime_type: str = "image/png"


@dataclass(frozen=True)
class Texture:
    """An image and how it is sampled. In a material's JSON it stands where the texture's index goes."""

    image: GltfImage
    sampler: tuple[tuple[str, int], ...] = (("magFilter", 9729), ("minFilter", 9987))
    """Trilinear and repeating, unless it says otherwise."""
    extension: str | None = None
    """The extension that the image's format needs."""


@dataclass(frozen=True)
class Assets:
    """What the keys of materials and of shared meshes stand for."""

    material: Callable[[str], Json]
    mesh: Callable[[str], GltfMesh]
    credit: str = ""
    """Whom the file must credit for its data."""
    merged: Callable[[list[str]], list[str]] = list
    """Given the keys of all of a file's materials, the key to write for each. Several may get one."""
    prepare: Callable[[str], object] = lambda key: None
    """Is told each material's key on first sight, to do slow work while nodes are still being made."""


def index_accessor(indices: Ints, vertex_count: int) -> Accessor:
    """Indices in 16 bits where they fit. The greatest value is barred, as it restarts a strip."""
    values = indices.astype("<u2" if vertex_count < 2**16 else "<u4")[:, None]
    is_quads = 4 * len(indices) == 6 * vertex_count and np.array_equal(
        indices, (np.arange(0, vertex_count, 4)[:, None] + (0, 1, 2, 0, 2, 3)).ravel()
    )
    return Accessor(values, len(values), series=f"quads {values.dtype}" if is_quads else None)
