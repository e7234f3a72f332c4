"""Buildings in facades that a test writes, and what a ray sees on them."""

import numpy as np
import shapely

from citywright.core.city.settings import Settings
from citywright.core.city.settings.packed import PackedFile
from support.solids import first_hits, level_ground, mesher_of, town

NORTH = (0, 1.0, 0)
HOUSE = shapely.box(0, 6, 12, 16)


def styled(facade="", style="", colours='["#d6d6d6"]'):
    """Settings whose only style has the one facade `own`, whose keys and tables are given."""
    text = (
        f'version = 2\n[styles.only]\nwalls = [{{ facade = "own", colours = {colours} }}]\n'
        f"parapet = 0\nstair_heads = 0\n{style}\n[facades.own]\n{facade}\n"
    )
    return Settings().updated({"buildings.style_file": PackedFile("own.toml", text)})


def one_building(settings, outline=HOUSE, height=9.0, tags=None, ground=level_ground):
    return mesher_of(town([outline], height, tags), settings, ground)


def seen(mesh, origins, direction=NORTH):
    """For each ray: how far it goes, and the triangle, UV and vertex colour that it meets."""
    origins = np.asarray(origins, float)
    distances, triangles = first_hits(mesh, origins, direction)
    points = origins + np.nan_to_num(distances, posinf=0)[:, None] * np.array(direction)
    corners = np.concatenate([mesh.corners[triangles], np.ones((len(points), 3, 1))], axis=2)
    targets = np.column_stack([points, np.ones(len(points))])[:, None]
    weights = targets @ np.linalg.pinv(corners)
    rows = mesh.triangles[triangles]
    return (
        distances,
        triangles,
        (weights @ mesh.uvs[rows])[:, 0],
        (weights @ mesh.colours[rows])[:, 0],
    )
