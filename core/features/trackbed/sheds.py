"""Buildings that tracks run into: engine sheds get doors, and a station's roof clears the wires."""

import numpy as np
import shapely

from ...city.building_kinds import CANOPY_DEPTH, OPEN_SIDED
from ...city.city import Footprints
from ...city.passages import Passages
from ...city.tagged_features import TaggedFeatures
from .heights import TRAIN_HEADROOM, WIRED_HEADROOM
from .tracks import MappedRailway

_DOOR_WIDTH = 4.2
_ROOF_HEIGHT = WIRED_HEADROOM + 1 + CANOPY_DEPTH


def track_passages(features: TaggedFeatures) -> Passages:
    """The tracks on the ground."""
    tracks = MappedRailway.of(features).tracks
    lines = tracks.lines[tracks.levels == 0]
    bands = shapely.buffer(lines, _DOOR_WIDTH / 2, cap_style="square", join_style="mitre")
    return Passages(lines, bands).with_columns(headrooms=TRAIN_HEADROOM)


def with_roofs_raised(buildings: Footprints, tracks: Passages) -> Footprints:
    """With the open roofs over tracks high enough for trains, unless the map states their height."""
    if not len(rows := np.unique(tracks.through(buildings.outlines)[1])):
        return buildings
    is_guessed = [
        it.get("building") in OPEN_SIDED and "height" not in it for it in buildings.tags[rows]
    ]
    heights, rows = np.array(buildings.heights), rows[np.array(is_guessed, bool)]
    heights[rows] = np.maximum(heights[rows], _ROOF_HEIGHT)
    return buildings.with_columns(heights=heights)
