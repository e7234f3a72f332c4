"""Which parts of a model go into which file, and the index that lists a tiled export."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..city.city import City
from ..city.settings.export import ExportSettings
from ..features.layer_names import PROPS
from ..geometry.arrays import Floats
from .model import Model, Part, Tile
from .targets import TARGETS, Frame

INDEX_VERSION = 1


@dataclass(frozen=True, eq=False)
class ModelFile:
    """One file of an export."""

    path: Path
    model: Model


def model_files(model: Model, export: ExportSettings, path: Path) -> list[ModelFile]:
    """The files for one export. Their names add only layer names and numbers to the user's own."""
    target = TARGETS[export.target]

    def ending(part: Part) -> str:
        tile = f"_{part.stem}" if target.convex else f"_{part.tile.column}_{part.tile.row}"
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
    return [
        ModelFile(path.with_stem(path.stem + name), part) for name, part in sorted(files.items())
    ]


def tile_index(city: City, files: list[ModelFile], frame: Frame) -> dict[str, Any]:
    """What a game needs to stream the tiles, in the coordinates of their files."""
    contents: dict[Tile, list[ModelFile]] = defaultdict(list)
    for file in files:
        contents[(file.model.pieces or file.model.scatters)[0].tile].append(file)
    return {
        "version": INDEX_VERSION,
        **frame_header(city, frame),
        "tile_size": files[0].model.tile_size * frame.units_per_metre,
        "levels": files[0].model.levels,
        "tiles": [_entry(tile, held, frame) for tile, held in contents.items()],
    }


def frame_header(city: City, frame: Frame) -> dict[str, Any]:
    """How a file's coordinates relate to metres, and its origin to the Earth."""
    place = city.georeference
    return {
        "up": frame.up,
        "north": "+Y" if frame.up == "Z" else "-Z",
        "units_per_metre": frame.units_per_metre,
        "georeference": place and {"longitude": place.longitude, "latitude": place.latitude},
    }


def _entry(tile: Tile, files: list[ModelFile], frame: Frame) -> dict[str, Any]:
    model = files[0].model
    shapes = list(model.prototypes.values())
    boxes = np.array([_box_at_any_turn(shape.vertices) for shape in shapes])
    points, triangles = [], [0] * model.levels
    for file in files:
        for piece in file.model.pieces:
            points.append(piece.mesh.vertices)
            triangles[piece.level] += len(piece.mesh)
        for scatter in file.model.scatters:
            if scatter.layer == PROPS:
                triangles[scatter.level] += sum(len(shapes[kind]) for kind in scatter.kinds)
                reaches = boxes[scatter.kinds] * scatter.scales[:, None]
                points.append((scatter.positions[:, None] + reaches).reshape(-1, 3))
            else:
                points.append(scatter.positions)
    placed = frame.place(np.concatenate(points) + tile.origin).round(3)
    return {
        "column": tile.column,
        "row": tile.row,
        "origin": frame.place(np.array(tile.origin)).tolist(),
        "bounds": [placed.min(axis=0).tolist(), placed.max(axis=0).tolist()],
        "triangles": triangles,
        "files": [file.path.name for file in files],
    }


def _box_at_any_turn(points: Floats) -> list[tuple[float, float, float]]:
    radius = np.hypot(points[:, 0], points[:, 1]).max()
    return [(-radius, -radius, points[:, 2].min()), (radius, radius, points[:, 2].max())]
