"""OGC 3D Tiles 1.1: a quadtree over the tiles, and under each tile its levels, coarsest first.

Each level replaces the one before. Its geometric error is measured: how far the finest level strays from
it, or the height of the tallest prop that it lacks.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, product
from typing import Any

import numpy as np

from ..city.city import City
from ..city.georeference import Georeference
from ..errors import warn
from ..features.layer_names import PROPS
from ..geometry.arrays import Floats
from ..geometry.hausdorff import hausdorff_distance
from ..geometry.mesh import Mesh
from .export_files import TileEntry, level_of_file
from .model import Model, Tile

Json = dict[str, Any]
CONTENT_NAME = "tile.glb"
"""What the contents' files are named after."""


def with_errors(entry: TileEntry, model: Model) -> TileEntry:
    """The entry with the geometric errors of its tile's levels. None is less than a finer one's."""
    tiles = (part.tile for part in (*model.pieces, *model.scatters))
    tile = next(it for it in tiles if (it.column, it.row) == (entry.column, entry.row))
    meshes = [
        Mesh.concatenate(it.mesh for it in model.pieces if (it.tile, it.level) == (tile, level))
        for level in range(model.levels)
    ]
    finest = np.concatenate([meshes[0].vertices, *(each.positions for each in meshes[0].copies)])
    props = [_prop_heights(model, tile, level) for level in range(model.levels)]
    errors = [0.0]
    for mesh, kept in zip(meshes[1:], props[1:], strict=True):
        strays = hausdorff_distance(finest, mesh.corners) if len(finest) and len(mesh) else 0.0
        lacking = (height for place, height in props[0].items() if place not in kept)
        errors.append(round(max([strays, *lacking]), 3))
    return replace(entry, errors=list(accumulate(errors, max)))


def tileset(city: City, entries: Sequence[TileEntry]) -> Json:
    """The content of `tileset.json`. The entries are in glTF's axes."""
    if city.georeference is None:
        warn("this city has no place on Earth, so its tileset stands at 0° north, 0° east")
    origin, axes = (city.georeference or Georeference()).frame()
    transform = np.vstack([np.column_stack([axes, np.zeros(3)]), [*origin, 1]])
    chains = {(it.column, it.row): _chain(it) for it in entries}
    root = _group(chains)
    credit = {"copyright": city.provenance.credit} if city.provenance.credit else {}
    return {
        "asset": {"version": "1.1", "extras": {"generator": "Citywright", **credit}},
        "geometricError": max(_diagonal(_box_of(root)), root["geometricError"]),
        "root": {"transform": transform.ravel().tolist(), "refine": "REPLACE", **root},
    }


def _prop_heights(model: Model, tile: Tile, level: int) -> dict[tuple[float, ...], float]:
    """By place in plan, which is the same at every level."""
    scatters = (
        it for it in model.scatters if (it.layer, it.tile, it.level) == (PROPS, tile, level)
    )
    return {
        tuple(place): height
        for each in scatters
        for copies in model.copies_in(each)
        for place, height in zip(
            copies.positions[:, :2].round(2).tolist(),
            (copies.scales[:, 2] * copies.model.vertices[:, 2].max()).tolist(),
            strict=True,
        )
    }


def _chain(entry: TileEntry) -> Json:
    (west, low, north), (east, high, south) = entry.bounds
    volume = _volume(np.array([(west, -south, low), (east, -north, high)]))
    node: Json = {}
    for file in sorted(entry.files, key=level_of_file):
        level = {"geometricError": entry.errors[level_of_file(file)], "content": {"uri": file}}
        node = {"boundingVolume": volume, **level} | ({"children": [node]} if node else {})
    return node


def _group(chains: dict[tuple[int, int], Json]) -> Json:
    """A node with no content, whose error is that of showing nothing."""
    if len(chains) == 1:
        return next(iter(chains.values()))
    middle = (np.min(list(chains), axis=0) + np.max(list(chains), axis=0)) / 2
    quarters = (
        {place: chain for place, chain in chains.items() if tuple(place > middle) == side}
        for side in product((False, True), repeat=2)
    )
    children = [_group(quarter) for quarter in quarters if quarter]
    corners = np.concatenate([_box_of(child) for child in children])
    box = np.array([corners.min(axis=0), corners.max(axis=0)])
    return {"boundingVolume": _volume(box), "geometricError": _diagonal(box), "children": children}


def _volume(box: Floats) -> Json:
    return {
        "box": np.vstack([box.mean(axis=0), np.diag(box[1] - box[0]) / 2]).ravel().round(4).tolist()
    }


def _box_of(node: Json) -> Floats:
    middle, *halves = np.reshape(node["boundingVolume"]["box"], (4, 3))
    return np.array([middle - sum(halves), middle + sum(halves)])


def _diagonal(box: Floats) -> float:
    return round(float(np.linalg.norm(box[1] - box[0])), 3)
