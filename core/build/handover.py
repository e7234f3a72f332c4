"""Passing a model from the process that made it to the Blender that shows it."""

import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from ..geometry.mesh import Mesh
from .model import Model, ModelMaterial, Part, Piece, Scatter, Tile

_MESH_ARRAYS = [each.name for each in fields(Mesh)]
_SCATTER_ARRAYS = [each.name for each in fields(Scatter)[len(fields(Part)) :]]


def save_model(model: Model, folder: Path) -> None:
    """Write all of a model that a scene shows, as one file of arrays and one of the rest."""
    with (folder / "model.arrays").open("wb") as file:

        def saved(array: Any) -> list[Any]:
            array = np.ascontiguousarray(array)
            file.write(bytes(-file.tell() % 8))  # Aligned, for the views that read it.
            place = [array.shape, array.dtype.str, file.tell()]
            array.tofile(file)
            return place

        def arrays(holder: object, names: list[str]) -> list[Any]:
            return [saved(getattr(holder, name)) for name in names]

        def head(part: Part) -> list[Any]:
            return [part.layer, asdict(part.tile), part.level, part.suffix]

        contents = {
            "levels": model.levels,
            "tile_size": model.tile_size,
            "pieces": [
                [
                    head(each),
                    arrays(each.mesh, _MESH_ARRAYS),
                    None if each.lightmap is None else saved(each.lightmap),
                ]
                for each in model.pieces
            ],
            "scatters": [[head(each), arrays(each, _SCATTER_ARRAYS)] for each in model.scatters],
            "prototypes": {
                name: arrays(mesh, _MESH_ARRAYS) for name, mesh in model.prototypes.items()
            },
            "materials": [
                asdict(each)
                | {
                    "pictures": {
                        use: saved(np.frombuffer(png, np.uint8))
                        for use, png in each.pictures.items()
                    }
                }
                for each in model.materials
            ],
        }
    (folder / "model.json").write_text(json.dumps(contents), encoding="utf-8")


def load_model(folder: Path) -> Model:
    """The model that `save_model` wrote."""
    contents = json.loads((folder / "model.json").read_text(encoding="utf-8"))
    block = np.fromfile(folder / "model.arrays", np.uint8)

    def loaded(place: list[Any]) -> Any:
        return np.ndarray(place[0], place[1], block.data, place[2])

    def head(saved: list[Any]) -> tuple[str, Tile, int, str]:
        return saved[0], Tile(**saved[1]), saved[2], saved[3]

    return Model(
        contents["levels"],
        contents["tile_size"],
        [
            Piece(*head(part), Mesh(*map(loaded, mesh)), lightmap and loaded(lightmap))
            for part, mesh, lightmap in contents["pieces"]
        ],
        [Scatter(*head(part), *map(loaded, arrays)) for part, arrays in contents["scatters"]],
        {name: Mesh(*map(loaded, mesh)) for name, mesh in contents["prototypes"].items()},
        [
            ModelMaterial(
                **each
                | {
                    "pictures": {
                        use: loaded(png).tobytes() for use, png in each["pictures"].items()
                    }
                }
            )
            for each in contents["materials"]
        ],
    )
