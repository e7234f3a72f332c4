"""Where a city's props of some kinds stand now, changes by hand included."""

from collections.abc import Sequence
from dataclasses import dataclass

import bpy
import numpy as np

from ..core.features.layer_names import PROPS
from ..core.geometry.arrays import Floats, Ints, as_complex
from .cities import MODEL, objects_of
from .instances import scatter_nodes_of
from .meshes import read_attribute, read_points
from .own_props import generated_prototypes
from .seals import SCATTER_OF, plain_name


@dataclass(frozen=True, eq=False)
class StandingProps:
    """In the city's metres."""

    kinds: Ints
    """The place of each one's name among those asked for."""
    positions: Floats
    turns: Floats
    """(P, 3) Euler angles."""


def standing_props(city: bpy.types.Collection, names: Sequence[str]) -> StandingProps:
    """Each once, however many levels show it."""
    numbers = {name: kind for kind, name in enumerate(names)}
    kinds, positions, turns = [np.empty(0, np.int64)], [np.empty((0, 3))], [np.empty((0, 3))]
    for tile in (each for each in objects_of(city, MODEL) if each.get(SCATTER_OF) == PROPS):
        for nodes in scatter_nodes_of(tile):
            known = [plain_name(each).split("_", 2)[-1] for each in generated_prototypes(nodes)]
            table = np.array([*(numbers.get(it.partition("_LOD")[0], -1) for it in known), -1])
            found = table.take(read_attribute(tile.data, "kind", "value", np.int32), mode="clip")
            if len(rows := np.flatnonzero(found >= 0)):
                placement = np.array(tile.matrix_basis)
                kinds.append(found[rows])
                positions.append(
                    read_points(tile.data)[rows] @ placement[:3, :3].T + placement[:3, 3]
                )
                own = read_attribute(tile.data, "turn", "vector", np.float32, 3)[rows]
                turns.append(own + np.array([0, 0, tile.rotation_euler.z]))
    places = np.concatenate(positions)
    once = np.unique(as_complex(places[:, :2].round(2)), return_index=True)[1]
    return StandingProps(np.concatenate(kinds)[once], places[once], np.concatenate(turns)[once])
