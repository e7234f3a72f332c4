"""Dressing a model for FBX, OBJ and USD in materials that an engine's stock material can show.

Their readers disagree on whether a colour multiplies a texture, so each tint gets a colour picture
of its own. Normal and roughness maps are shared.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.build.merging import with_materials
from ..core.build.model import Model, ModelMaterial
from ..core.build.stock_materials import (
    KnownTints,
    file_tints,
    picture_name,
    stock_material,
    tinted_name,
    with_tint_baked,
    without_relief,
)
from ..core.build.stock_meshes import FIRST_TINTED, TYPICAL_COPIES, StockMesher, TintedSurface
from ..core.city.settings import Settings
from ..core.features.materials.catalogue import SURFACE_NAMES
from ..core.geometry.arrays import unit
from ..core.geometry.mesh import Mesh
from ..core.geometry.shaded_mesh import ShadedMesh
from .materials import COLOUR_USES, Images, new_material, packed_image
from .overrides import Overrides

_BACK_GAP = 0.002
"""Metres between a face and its back, or they would be welded into one."""


def dressed_for_export(
    model: Model, overrides: Overrides, settings: Settings, known: KnownTints, ending: str
) -> tuple[Model, Overrides]:
    """The model with its materials, and the overrides with a Blender material for each of ours."""
    replaced = [number for number, name in SURFACE_NAMES.items() if name in overrides.materials]
    mesher = StockMesher.of(settings, replaced)
    sources = with_materials(model, settings).materials
    uses: list[TintedSurface] = []

    def for_stock(mesh: Mesh, copies: int) -> Mesh:
        made, tinted = mesher(mesh, copies)
        numbers = made.materials + np.int32(len(uses)) * (made.materials >= FIRST_TINTED)
        uses.extend(tinted)
        return replace(made, materials=numbers) if tinted else made

    model = _with_meshes(model, for_stock)
    if mesher.keeps_colours:
        return replace(model, materials=[each.portable() for each in sources]), overrides

    chosen = known.matched(file_tints(uses))
    numbers = {each: FIRST_TINTED + rank for rank, each in enumerate(sorted(set(chosen)))}
    table = np.array([*range(FIRST_TINTED), *(numbers[each] for each in chosen)], np.int32)
    model = _with_meshes(model, lambda mesh, _: replace(mesh, materials=table[mesh.materials]))
    kept = [each for each in sources if each.number not in SURFACE_NAMES or each.number in replaced]
    images: Images = {}
    ours = []
    for (surface, tint, _), number in numbers.items():
        plain = stock_material(surface, settings, uses_palette=mesher.uses_palette(surface))
        if ending == ".obj":  # Its readers take these maps for height and gloss, or for colour.
            plain = without_relief(plain)
        ours.append(_tinted(replace(plain, number=number), tint, images))
    made = {each.name: new_material(each, images) for each in ours}
    return (
        replace(model, materials=[*kept, *ours]),
        replace(overrides, materials={**made, **overrides.materials}),
    )


def with_back_faces(model: Model) -> Model:
    """The model with a second face behind each two-sided one, for formats that cannot say so."""
    two_sided = [each.number for each in model.materials if each.two_sided]
    pieces = []
    for piece in model.pieces:
        lightmap, rows = piece.lightmap, np.isin(piece.mesh.materials, two_sided)
        if lightmap is not None:
            lightmap = np.concatenate([lightmap, lightmap[rows, ::-1]])
        pieces.append(replace(piece, mesh=_backed(piece.mesh, two_sided), lightmap=lightmap))
    prototypes = {name: _backed(mesh, two_sided) for name, mesh in model.prototypes.items()}
    return replace(model, pieces=pieces, prototypes=prototypes)


def _backed(mesh: Mesh, two_sided: list[int]) -> Mesh:
    if not (rows := np.isin(mesh.materials, two_sided)).any():
        return mesh
    used, triangles = np.unique(mesh.triangles[rows], return_inverse=True)
    triangles = triangles.reshape(-1, 3)
    outward = np.zeros((len(used), 3))
    outward[triangles] = unit(mesh.area_vectors()[rows])[:, None]
    back = Mesh(
        mesh.vertices[used] - _BACK_GAP * outward,
        mesh.uvs[used],
        mesh.colours[used],
        triangles[:, ::-1].astype(np.int32),
        mesh.materials[rows],
        mesh.owners[rows],
    )
    both = Mesh.concatenate([mesh, back])
    if not isinstance(mesh, ShadedMesh):
        return both
    # A crown's normals point out of the crown, whichever side of a leaf is seen.
    return ShadedMesh(**vars(both), normals=np.concatenate([mesh.normals, mesh.normals[used]]))


def _with_meshes(model: Model, changed: Callable[[Mesh, int], Mesh]) -> Model:
    """`changed` is given each mesh, and about how many times it is drawn."""
    return replace(
        model,
        pieces=[replace(piece, mesh=changed(piece.mesh, 1)) for piece in model.pieces],
        prototypes={name: changed(it, TYPICAL_COPIES) for name, it in model.prototypes.items()},
    )


def _tinted(plain: ModelMaterial, tint: tuple[float, ...], images: Images) -> ModelMaterial:
    """A surface in a tint. Its pictures are added to `images`, under the names that tiles share."""
    name = tinted_name(plain.name, tint)
    source = replace(with_tint_baked(plain, tint), name=name)
    for use, content in source.pictures.items():
        if content not in images:
            label = picture_name(name if use == "colour" else plain.name, use, content)
            images[content] = packed_image(label, content, is_colour=use in COLOUR_USES)
    return source
