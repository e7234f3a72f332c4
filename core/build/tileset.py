"""OGC 3D Tiles 1.1: a quadtree over the tiles, and under each tile its levels, coarsest first.

Each level replaces the one before. Its geometric error is measured: how far the finest level strays
from it, or the height of the tallest prop that it lacks. In a large city each node of the quadtree
has an overview, since a client shows nothing of a node without content until it has all of its
children.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from ..city.city import City
from ..city.georeference import Georeference
from ..errors import warn
from ..features.layer_names import PROPS
from ..geometry.arrays import Floats, groups_of
from ..geometry.hausdorff import hausdorff_distance
from ..geometry.mesh import Mesh
from .export_files import TileEntry, level_of_file
from .model import Model, Tile
from .overviews import Overview

Json = dict[str, Any]
CONTENT_NAME = "tile.glb"
"""What the contents' files are named after."""
MOST_TILES_AT_ONCE = 16
"""The most that a client must fetch to refine one node."""
ERROR_PER_PIXEL = 16
"""The least error of an overview, in its pixels. Clients allow 16 on the screen, so it stays sharp."""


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


def tileset(city: City, entries: Sequence[TileEntry], folder: Path) -> Json:
    """The content of `tileset.json`, for entries in glTF's axes. Overviews join their files in the folder."""
    if city.georeference is None:
        warn("this city has no place on Earth, so its tileset stands at 0° north, 0° east")
    origin, axes = (city.georeference or Georeference()).frame()
    transform = np.vstack([np.column_stack([axes, np.zeros(3)]), [*origin, 1]])
    if len(entries) > MOST_TILES_AT_ONCE:
        root, _ = _with_overview(entries, folder / "overview_0.glb", city.provenance.credit)
    else:
        root = _bare_group(entries)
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


def _bare_group(entries: Sequence[TileEntry]) -> Json:
    """A node with no content, whose error is that of showing nothing."""
    if len(entries) == 1:
        return _chain(entries[0])
    children = [_bare_group(quarter) for quarter in _quarters(entries)]
    box = _box_about(children)
    return {"boundingVolume": _volume(box), "geometricError": _diagonal(box), "children": children}


def _with_overview(entries: Sequence[TileEntry], path: Path, credit: str) -> tuple[Json, Overview]:
    """A node whose content is written to `path`, and those of its quarters beside that."""
    # The plain volumes, where there are levels: their roofs still have their own colours.
    drawn = [sorted(it.files, key=level_of_file)[-2:][0] for it in entries]
    if len(entries) <= MOST_TILES_AT_ONCE:
        children = list(map(_chain, entries))
        overview = Overview.of_files(map(path.with_name, drawn), box := _box_about(children))
    else:
        quarters = [
            _with_overview(quarter, path.with_stem(f"{path.stem}{number}"), credit)
            for number, quarter in enumerate(_quarters(entries))
        ]
        children = [node for node, _ in quarters]
        overview = Overview.of_parts([part for _, part in quarters], box := _box_about(children))
    inherited = max(it.errors[level_of_file(file)] for it, file in zip(entries, drawn, strict=True))
    errors = [
        overview.write(path, box, credit) + inherited,
        ERROR_PER_PIXEL * overview.grid.cell,
        *(child["geometricError"] for child in children),
    ]
    node = {"boundingVolume": _volume(box), "geometricError": round(float(max(errors)), 3)}
    return node | {"content": {"uri": path.name}, "children": children}, overview


def _quarters(entries: Sequence[TileEntry]) -> list[list[TileEntry]]:
    places = np.array([(it.column, it.row) for it in entries])
    numbers = (places > (places.min(axis=0) + places.max(axis=0)) / 2) @ (2, 1)
    return [[entries[row] for row in rows] for rows in groups_of(numbers)]


def _box_about(nodes: Sequence[Json]) -> Floats:
    corners = np.concatenate([_box_of(each) for each in nodes])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def _volume(box: Floats) -> Json:
    return {
        "box": np.vstack([box.mean(axis=0), np.diag(box[1] - box[0]) / 2]).ravel().round(4).tolist()
    }


def _box_of(node: Json) -> Floats:
    middle, *halves = np.reshape(node["boundingVolume"]["box"], (4, 3))
    return np.array([middle - sum(halves), middle + sum(halves)])


def _diagonal(box: Floats) -> float:
    return round(float(np.linalg.norm(box[1] - box[0])), 3)
