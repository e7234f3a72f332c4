"""Which parts of a model go into which file, and the index that lists a tiled export."""

import re
from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from ..city.city import City
from ..city.settings.export import ExportSettings
from ..features.layer_names import PROPS
from ..geometry.arrays import Floats
from ..geometry.mesh import Copies
from .model import Model, Part, Tile
from .targets import TARGETS, FileAxes, axes_header

INDEX_VERSION = 1


@dataclass(frozen=True)
class TileEntry:
    """What the index says of one tile, in the coordinates of its files."""

    column: int
    row: int
    origin: list[float]
    bounds: list[list[float]]
    triangles: list[int]
    """By level."""
    files: list[str]
    errors: list[float] = field(default_factory=list)
    """By level, for a tileset alone: the geometric errors."""


def model_files(model: Model, export: ExportSettings, name: str) -> dict[str, Model]:
    """The parts for each file of an export. Its name adds only letters and numbers to the user's own."""
    target = TARGETS[export.target]

    def ending(part: Part) -> str:
        stem = re.sub(r"[^\w-]", "_", part.stem)  # The artist's object may be named anything.
        tile = f"_{stem}" if target.convex else f"_{part.tile.column}_{part.tile.row}"
        level = f"_LOD{part.level}" if part.level and not target.stacks_levels else ""
        return (tile if export.split else "") + level

    files: dict[str, Model] = defaultdict(
        lambda: replace(model, pieces=[], scatters=[], colliders=[])
    )
    for piece in model.pieces:
        files[ending(piece)].pieces.append(piece)
    for scatter in model.scatters:
        files[ending(scatter)].scatters.append(scatter)
    for collider in model.colliders:
        files[ending(collider.piece)].colliders.append(collider)
    path = Path(name)
    return {path.stem + added + path.suffix: part for added, part in sorted(files.items())}


def level_of_file(name: str) -> int:
    """The level in a file of a target that does not stack them."""
    match = re.search(r"_LOD(\d)\.\w+$", name)
    return int(match[1]) if match else 0


def texture_folder(path: Path) -> Path:
    """Where the loose pictures of an export go, for all its files to share."""
    return path.with_name(f"{path.stem}_textures")


def tile_entries(files: dict[str, Model], axes: FileAxes) -> list[TileEntry]:
    """An entry for each tile among the files of a split export."""
    contents: dict[Tile, dict[str, Model]] = defaultdict(dict)
    for name, model in files.items():
        parts = [*model.pieces, *model.scatters, *(each.piece for each in model.colliders)]
        contents[parts[0].tile][name] = model
    return [_entry(tile, held, axes) for tile, held in contents.items()]


def levels_header(city: City, switch_distances: list[float], axes: FileAxes) -> dict[str, Any]:
    """What a game needs to choose among the levels."""
    return {
        "version": INDEX_VERSION,
        **axes_header(city, axes),
        "levels": len(switch_distances) + 1,
        "switch_distances": [each * axes.units_per_metre for each in switch_distances],
    }


def tile_index(
    header: dict[str, Any], entries: list[TileEntry], tile_size: float, axes: FileAxes
) -> dict[str, Any]:
    """What a game needs to stream the tiles."""
    return {
        **header,
        "tile_size": tile_size * axes.units_per_metre,
        "tiles": [
            {key: value for key, value in asdict(each).items() if key != "errors"}
            for each in sorted(entries, key=attrgetter("column", "row"))
        ],
    }


def _entry(tile: Tile, files: dict[str, Model], axes: FileAxes) -> TileEntry:
    first = next(iter(files.values()))
    points, triangles = [], [0] * first.levels
    for model in files.values():
        for piece in model.pieces:
            points += [piece.mesh.vertices, *map(_reach_of, piece.mesh.copies)]
            triangles[piece.level] += piece.mesh.drawn_triangles
        for scatter in model.scatters:
            points.append(scatter.positions)
            for copies in model.copies_in(scatter) if scatter.layer == PROPS else ():
                points.append(_reach_of(copies))
                triangles[scatter.level] += len(copies) * len(copies.model)
    points = points or [each.mesh.vertices for model in files.values() for each in model.colliders]
    placed = axes.place(np.concatenate(points) + tile.origin).round(3)
    return TileEntry(
        tile.column,
        tile.row,
        axes.place(np.array(tile.origin)).tolist(),
        [placed.min(axis=0).tolist(), placed.max(axis=0).tolist()],
        triangles,
        list(files),
    )


def _reach_of(copies: Copies) -> Floats:
    """Opposite corners of a box about each copy."""
    low, high = copies.model.vertices.min(axis=0), copies.model.vertices.max(axis=0)
    radii = np.hypot(*(np.maximum(-low, high) * copies.scales)[:, :2].T)
    corners = [
        copies.positions
        + np.column_stack([side * radii, side * radii, height * copies.scales[:, 2]])
        for side, height in ((-1, low[2]), (1, high[2]))
    ]
    return np.concatenate(corners)
