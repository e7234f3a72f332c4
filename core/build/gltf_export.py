"""A model as glTF: its objects as nodes, and its materials and props as the file's assets."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from ..city.city import City
from ..city.settings import Settings
from ..errors import CitywrightError
from ..features.layer_names import PROPS
from ..features.materials.catalogue import SURFACE_NAMES, has_normal_map
from ..features.surface.detail import CLOSE
from ..geometry.arrays import Floats
from ..geometry.mesh import Mesh
from ..io.gltf.compact import compact_node, compact_shared
from ..io.gltf.elements import Accessor, Assets, CopyNodes, GltfMesh, Json, Node
from ..io.gltf.primitives import MaterialSlot, bare_mesh, shaded_mesh
from ..io.gltf.writer import GlbTooLargeError, GltfWriter
from .export_files import level_of_file, texture_folder
from .export_report import ExportTally, gltf_tally
from .gltf_materials import (
    gltf_material,
    is_our_key,
    key_of,
    merged_keys,
    tinted_surface,
    uv_use,
    web_material,
)
from .hand_work import FIRST_OWN_MATERIAL, own_surface
from .instancing import merged_props, to_merge
from .materials import painted
from .model import (
    Model,
    Part,
    Piece,
    Scatter,
)
from .stock_materials import stock_material
from .stock_meshes import FIRST_TINTED, TYPICAL_COPIES, StockMesher, TintedSurface
from .targets import TARGETS, FileAxes, instancing_of

MOST_BUILDINGS_WITH_TANGENTS = 10_000
"""For `export.tangents=auto`. The file is about 45 MB by then."""
_AXES = FileAxes("Y")
_STAND_IN = "own"
_INSTANCE_ATTRIBUTES = ("TRANSLATION", "ROTATION", "SCALE")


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
class MeshMaker:
    """Turns a mesh into primitives."""

    mesher: StockMesher
    slots: dict[int, MaterialSlot]

    def __call__(
        self, name: str, mesh: Mesh, lightmap: Floats | None = None, copies: int = 1
    ) -> GltfMesh | None:
        """None if it has no triangle with an area. It is drawn about so many times."""
        made, tinted = self.mesher(mesh, copies)
        slots = self.slots | {
            number: MaterialSlot(key_of(each), self.slots[each.surface].needs_tangents, False)
            for number, each in enumerate(tinted, FIRST_TINTED)
        }
        return shaded_mesh(name, made, slots, lightmap)


@dataclass(frozen=True)
class NodeMaker:
    """Turns a model into nodes. It is small and pure, to be sent to workers."""

    make_mesh: MeshMaker
    groups_levels: bool
    instancing: str
    """A choice of `export.instancing` other than `auto`."""
    is_compact: bool
    details: Sequence[int]
    """The level of detail of each level."""

    def __call__(self, model: Model) -> list[Node]:
        """The model's objects, each standing at the middle of its tile."""
        nodes: dict[Part, Node] = {}
        for piece in model.pieces:
            nodes[piece] = self._piece_node(model.name_of(piece), piece)
        for scatter in model.scatters:
            nodes[scatter] = self._scatter_node(model, scatter)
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
        return [self._placed(part, node) for part, node in [*nodes.items(), *colliders]]

    def _placed(self, part: Part, node: Node) -> Node:
        node = replace(node, translation=tuple(_AXES.place(np.array(part.tile.origin)).tolist()))
        if not self.is_compact:
            return node
        mesher = self.make_mesh.mesher
        uses = partial(uv_use, mesher, self.details[part.level])
        return compact_node(node, uses, is_among_tiles=not mesher.settings.export.split)

    def _piece_node(self, name: str, piece: Piece) -> Node:
        mesh = piece.mesh if self.instancing == "gpu" else piece.mesh.realised()
        node = Node(name)
        if mesh.copies:
            models = {
                it.name: self.make_mesh(it.name, it.model, copies=len(it)) for it in mesh.copies
            }
            children = [
                _instanced(f"{name}_{number}", it.name, it.positions, it.turns, it.scales)
                for number, it in enumerate(mesh.copies)
                if models[it.name]
            ]
            node = Node(name, children=children, brings={k: v for k, v in models.items() if v})
        return replace(node, mesh=self.make_mesh(name, mesh, piece.lightmap))

    def _scatter_node(self, model: Model, scatter: Scatter) -> Node:
        name = model.name_of(scatter)
        if self.instancing != "merged" or not (rows := to_merge(model, scatter)).any():
            return self._parent_of_copies(name, scatter)
        mesh = self.make_mesh(name, merged_props(model, scatter.take(rows)))
        return replace(self._parent_of_copies(name, scatter.take(~rows)), mesh=mesh)

    def _parent_of_copies(self, name: str, scatter: Scatter) -> Node:
        source = PROPS if scatter.layer == PROPS else _STAND_IN
        keys = {kind: f"{source} {kind}" for kind in np.unique(scatter.kinds).tolist()}
        columns = scatter.positions, scatter.turns, scatter.scales
        if self.instancing != "gpu":
            meshes = [keys[kind] for kind in scatter.kinds.tolist()]
            return Node(name, copies=CopyNodes.placed(name, meshes, *_transforms(*columns)))
        children = [
            _instanced(f"{name}_{number}", key, *(it[scatter.kinds == kind] for it in columns))
            for number, (kind, key) in enumerate(keys.items())
        ]
        return Node(name, children=children)


class GltfFormat:
    """Writes one city's glTF files."""

    def __init__(
        self,
        city: City,
        settings: Settings,
        prototypes: Mapping[str, Mesh],
        own: OwnAssets,
        details: Sequence[int],
    ) -> None:
        """`details` has the level of detail of each of the model's levels."""
        self._settings, self._own = settings, own
        self._painted: set[int] = set()
        self._is_compact = TARGETS[settings.export.target].is_compact
        mesher = StockMesher.of(settings, [k for k, v in SURFACE_NAMES.items() if v in own.slots])
        slots = {
            number: own.slots.get(name)
            or MaterialSlot(
                key_of(TintedSurface(number)),
                has_normal_map(number, settings),
                number not in mesher.untinted,
            )
            for number, name in SURFACE_NAMES.items()
        }
        numbers = range(FIRST_OWN_MATERIAL, FIRST_OWN_MATERIAL + len(own.slots))
        slots |= {it: own.slots[name] for it in numbers if (name := own_surface(it)) in own.slots}
        self._prototypes, self._make_shared = prototypes, MeshMaker(mesher, slots)
        shared, credit = cache(self._shared_mesh), city.provenance.credit
        self._assets = [
            Assets(partial(self._material, detail), shared, credit, merged_keys, self._paint)
            for detail in details
        ]
        is_small = len(city.buildings) <= MOST_BUILDINGS_WITH_TANGENTS
        has_tangents = {"auto": is_small, "always": True, "never": False}[settings.export.tangents]
        instancing = instancing_of(settings, city, ".glb")
        self.version = f"{own.version} {has_tangents} {instancing}"
        if self._is_compact or not has_tangents:
            slots = {number: replace(slot, needs_tangents=False) for number, slot in slots.items()}
        self.encode: Callable[[Model], list[Node]] = NodeMaker(
            MeshMaker(mesher, slots),
            TARGETS[settings.export.target].groups_levels,
            instancing,
            self._is_compact,
            details,
        )

    def write(self, contents: Iterable[tuple[str, list[Node]]], path: Path) -> ExportTally:
        """Add nodes to the files that they name, beside `path`, as they come."""
        writers: dict[str, GltfWriter] = {}
        try:
            with ExitStack() as open_files:
                for name, nodes in contents:
                    if name not in writers:
                        writers[name] = open_files.enter_context(
                            GltfWriter(
                                path.with_name(name),
                                self._assets[level_of_file(name[len(path.stem) :])],
                                texture_folder(path),
                                shares_images=self._settings.export.split,
                                pools_views=self._is_compact,
                            )
                        )
                    writers[name].add(nodes)
                for writer in writers.values():
                    writer.finish()
        except GlbTooLargeError as error:
            mend = "lower export.tile_size" if self._settings.export.split else "set export.split"
            raise CitywrightError(f"{error}; {mend}, for more and smaller files") from None
        tally = ExportTally()
        for name in writers:
            tally.add(gltf_tally(path.with_name(name)))
        return tally

    def _shared_mesh(self, key: str) -> GltfMesh:
        source, _, kind = key.partition(" ")
        mesh: GltfMesh | None
        if source == _STAND_IN:
            mesh = self._own.stand_ins[int(kind)]
        else:
            name = list(self._prototypes)[int(kind)]
            mesh = self._make_shared(name, self._prototypes[name], copies=TYPICAL_COPIES)
        assert mesh is not None
        uses = partial(uv_use, self._make_shared.mesher, CLOSE)
        return compact_shared(mesh, uses) if self._is_compact else mesh

    def _paint(self, key: str) -> None:
        if is_our_key(key) and (surface := tinted_surface(key).surface) not in self._painted:
            self._painted.add(surface)
            painted(surface, self._settings)

    def _material(self, detail: int, key: str) -> Json:
        if key in self._own.materials:
            return self._own.materials[key]
        material = self._our_material(key)
        if not self._is_compact:
            return material
        return web_material(material, self._make_shared.mesher, detail, tinted_surface(key).surface)

    def _our_material(self, key: str) -> Json:
        (surface, tint, _), mesher = tinted_surface(key), self._make_shared.mesher
        if mesher.keeps_colours:
            return gltf_material(painted(surface, self._settings).portable())
        source = stock_material(surface, self._settings, uses_palette=mesher.uses_palette(surface))
        return gltf_material(source, tint)


def _instanced(name: str, key: str, positions: Floats, turns: Floats, scales: Floats) -> Node:
    columns = zip(_INSTANCE_ATTRIBUTES, _transforms(positions, turns, scales), strict=True)
    instances = {use: Accessor(values.astype("<f4"), len(values)) for use, values in columns}
    if (scales == 1).all():
        del instances["SCALE"]
    return Node(name, shared_mesh=key, instances=instances)


def _transforms(positions: Floats, turns: Floats, scales: Floats) -> tuple[Floats, Floats, Floats]:
    """Translations, quaternions and scales in the file's axes."""
    about_y = np.zeros((len(turns), 4))
    about_y[:, 1], about_y[:, 3] = np.sin(turns / 2), np.cos(turns / 2)
    return _AXES.place(positions), about_y, scales[:, [0, 2, 1]]
