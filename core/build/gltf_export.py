"""A model as glTF: its objects as nodes, and its materials and props as the file's assets."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..city.city import City
from ..city.settings import Settings
from ..errors import CitywrightError
from ..features.layer_names import PROPS
from ..features.materials.catalogue import NORMAL_MAPPED, SURFACE_NAMES
from ..geometry.mesh import Mesh
from ..io.gltf.elements import Assets, Copies, GltfImage, GltfMesh, Json, Node, Texture
from ..io.gltf.primitives import MaterialSlot, bare_mesh, shaded_mesh
from ..io.gltf.writer import GlbTooLargeError, GltfWriter
from .export_files import texture_folder
from .hand_work import FIRST_OWN_MATERIAL, own_surface
from .materials import painted
from .model import GLOW_STRENGTH, MATERIAL_PREFIX, Model, ModelMaterial, Part, Scatter
from .targets import TARGETS, FileAxes

MOST_BUILDINGS_WITH_TANGENTS = 10_000
"""For `export.tangents=auto`. The file is about 45 MB by then."""
_AXES = FileAxes("Y")
_OURS = "surface "


@dataclass(frozen=True, eq=False)
class OwnAssets:
    """The user's materials and stand-in buildings, as glTF."""

    slots: dict[str, MaterialSlot] = field(default_factory=dict)
    """By the name of our material that each replaces."""
    materials: dict[str, Json] = field(default_factory=dict)
    stand_ins: list[GltfMesh] = field(default_factory=list)
    version: str = ""
    """A hash of them all."""


@dataclass(frozen=True)
class NodeMaker:
    """Turns a model into nodes. It is small and pure, to be sent to workers."""

    slots: dict[int, MaterialSlot]
    groups_levels: bool

    def __call__(self, model: Model) -> list[Node]:
        """The model's objects, each standing at the middle of its tile."""
        nodes: dict[Part, Node] = {}
        for piece in model.pieces:
            name = model.name_of(piece)
            nodes[piece] = Node(
                name, mesh=shaded_mesh(name, piece.mesh, self.slots, piece.lightmap)
            )
        for scatter in model.scatters:
            name = model.name_of(scatter)
            nodes[scatter] = Node(name, copies=_copies(name, scatter))
        if self.groups_levels and model.levels > 1:
            groups = defaultdict(list)
            for part in sorted(nodes, key=lambda part: part.level):
                groups[part.stem].append(part)
            nodes = {
                parts[0]: nodes[parts[0]]
                if parts[0].own_name
                else Node(stem, children=[nodes[part] for part in parts])
                for stem, parts in groups.items()
            }
        colliders = [
            (each.piece, Node(each.name, mesh=bare_mesh(each.name, each.mesh)))
            for each in model.colliders
        ]
        return [
            replace(node, translation=tuple(_AXES.place(np.array(part.tile.origin)).tolist()))
            for part, node in [*nodes.items(), *colliders]
        ]


class GltfFormat:
    """Writes one city's glTF files."""

    def __init__(
        self, city: City, settings: Settings, prototypes: dict[str, Mesh], own: OwnAssets
    ) -> None:
        self._settings, self._own = settings, own
        slots = {
            number: own.slots.get(name) or MaterialSlot(f"{_OURS}{number}", number in NORMAL_MAPPED)
            for number, name in SURFACE_NAMES.items()
        }
        numbers = range(FIRST_OWN_MATERIAL, FIRST_OWN_MATERIAL + len(own.slots))
        slots |= {it: own.slots[name] for it in numbers if (name := own_surface(it)) in own.slots}
        shared = {
            f"{PROPS} {kind}": shaded
            for kind, (name, mesh) in enumerate(prototypes.items())
            if (shaded := shaded_mesh(name, mesh, slots))
        }
        shared |= {f"own {kind}": mesh for kind, mesh in enumerate(own.stand_ins)}
        self._assets = Assets(self._material, shared, city.provenance.credit)
        is_small = len(city.buildings) <= MOST_BUILDINGS_WITH_TANGENTS
        has_tangents = {"auto": is_small, "always": True, "never": False}[settings.export.tangents]
        self.version = f"{own.version} {has_tangents}"
        if not has_tangents:
            slots = {number: replace(slot, needs_tangents=False) for number, slot in slots.items()}
        self.encode: Callable[[Model], list[Node]] = NodeMaker(
            slots, TARGETS[settings.export.target].groups_levels
        )

    def write(self, contents: Iterable[tuple[str, list[Node]]], path: Path) -> None:
        """Add nodes to the files that they name, beside `path`, as they come."""
        writers: dict[str, GltfWriter] = {}
        try:
            with ExitStack() as open_files:
                for name, nodes in contents:
                    if name not in writers:
                        writers[name] = open_files.enter_context(
                            GltfWriter(path.with_name(name), self._assets, texture_folder(path))
                        )
                    writers[name].add(nodes)
                for writer in writers.values():
                    writer.finish()
        except GlbTooLargeError as error:
            mend = "lower export.tile_size" if self._settings.export.split else "set export.split"
            raise CitywrightError(f"{error}; {mend}, for more and smaller files") from None

    def _material(self, key: str) -> Json:
        if key in self._own.materials:
            return self._own.materials[key]
        return gltf_material(painted(int(key.removeprefix(_OURS)), self._settings))


def gltf_material(source: ModelMaterial) -> Json:
    """A metallic-roughness material whose textures span their size on UVs in metres."""
    across, up = source.size
    # The offset keeps the picture's foot at v = 0 of the mesh, now that v runs downwards.
    transform = {"offset": [0, 1 - 1 / up], "scale": [1 / across, 1 / up]}
    maps = {
        use: {
            "index": Texture(GltfImage(f"{source.name}_{use}", png)),
            "extensions": {"KHR_texture_transform": transform},
        }
        for use, png in source.pictures.items()
    }
    base: Json = {
        "baseColorTexture": maps["colour"],
        "metallicFactor": source.metalness,
        "roughnessFactor": source.roughness,
    }
    material: Json = {"name": MATERIAL_PREFIX + source.name, "pbrMetallicRoughness": base}
    if source.cut_out:
        material["alphaMode"] = "MASK"
    if source.two_sided:
        material["doubleSided"] = True
    if "roughness" in maps:
        base["metallicRoughnessTexture"] = maps["roughness"]
    if "normal" in maps:
        material["normalTexture"] = maps["normal"]
    if "glow" in maps:
        material |= {
            "emissiveTexture": maps["glow"],
            "emissiveFactor": [1, 1, 1],
            "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": GLOW_STRENGTH}},
        }
    return material


def _copies(name: str, scatter: Scatter) -> Copies:
    source = PROPS if scatter.layer == PROPS else "own"
    about_y = np.zeros((len(scatter.turns), 4))
    about_y[:, 1], about_y[:, 3] = np.sin(scatter.turns / 2), np.cos(scatter.turns / 2)
    return Copies.placed(
        name,
        [f"{source} {kind}" for kind in scatter.kinds.tolist()],
        _AXES.place(scatter.positions),
        about_y,
        scatter.scales[:, [0, 2, 1]],
    )
