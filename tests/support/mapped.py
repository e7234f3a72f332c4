"""Small towns with mapped things, and what their models have."""

import numpy as np
import shapely

from citywright.core.build.assemble import TileBuild
from citywright.core.build.model import Model
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.city.tagged_features import TaggedFeatures
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.mesh import Mesh
from citywright.core.progress import silent
from support.sites import houses, streets

UNGUESSED = {f"plots.{it}": False for it in ("gardens", "open_spaces", "country", "roads_out")}
SETTINGS = Settings().updated({"roads.margin": 20, "export.tile_size": 1000, **UNGUESSED})
ROAD = 20.0
"""The northing of the one street, which is 11 m wide."""


def features(*rows):
    """Each row is a kind, a shape, and tags written `key=value key=value`."""
    kinds, shapes, written = zip(*rows, strict=True)
    tags = (dict(pair.split("=") for pair in each.split()) for each in written)
    return TaggedFeatures(objects(shapes), objects(kinds), objects(tags))


def line(*points):
    return shapely.LineString(points)


def village(*rows, **city):
    """One street along the south of a square of 200 m, and a house in its north-east corner."""
    city.setdefault("streets", streets([(30, ROAD), (230, ROAD)]))
    city.setdefault("buildings", houses((220, 210, 230, 220)))
    return City(features=features(*rows) if rows else TaggedFeatures(), **city)


def built(city, changes=()):
    """The model of all but the buildings, with no materials."""
    build = TileBuild(city, SETTINGS.updated(dict(changes)), silent)
    made = [job.run() for job in build.jobs() if job.kind == "SiteJob"]
    parts = {
        name: [part for each in made for part in getattr(each, name)]
        for name in ("pieces", "scatters", "colliders")
    }
    return Model(build.levels, build.tile_size, prototypes=build.prototypes, **parts)


def layer(model, *names, level=0):
    pieces = (each for each in model.pieces if each.layer in names and each.level == level)
    return Mesh.concatenate(each.mesh.moved(each.tile.origin) for each in pieces)


def props(model, *names):
    """(P, 4) the east, north, height and scale of the copies of those models."""
    wanted = [kind for kind, name in enumerate(model.prototypes) if name in names]
    rows = [
        np.column_stack([each.positions + each.tile.origin, each.scales[:, 0]])[
            np.isin(each.kinds, wanted)
        ]
        for each in model.scatters
    ]
    return np.vstack([np.empty((0, 4)), *rows])


def tops(mesh):
    return mesh.corners[mesh.area_vectors()[:, 2] > 1e-7]
