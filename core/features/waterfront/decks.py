"""The meshes of piers and breakwaters: level decks, over the water alone."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Objects
from ...geometry.mesh import Mesh
from ...geometry.shapes import centres_of, polygons_of, triangles_of, walls_of
from ...geometry.table import column
from ..buildings.faces import lifted
from ..fixtures.feature_plan import Fixture
from ..fixtures.looks import look_values
from ..fixtures.prisms import BOTTOM, RIGHT, TOP, prism_mesh, upright_prisms
from ..fixtures.shape_table import ShapeTable
from ..ground.site import Site
from ..layer_names import STRUCTURES
from ..materials.catalogue import Material
from ..surface.region import GRID, Region

_PILE_WIDTH, _PILE_DEPTH = 0.28, 0.5
_PILE_COLOUR = "#4b4136"


@dataclass(frozen=True, eq=False)
class Decks(ShapeTable):
    """Polygons, each with a look of `assets/map/waterfront.toml`."""

    looks: Objects = column("", object)


def deck_fixtures(decks: Decks, piles: ShapeTable, site: Site, region: Region) -> list[Fixture]:
    """What lies over the water of a region."""
    water = site.plan.water
    deck, body = shapely.STRtree(water.bodies).query(decks.shapes, "intersects")
    if not len(deck):
        return []
    box = shapely.intersection(shapely.box(*region.bounds), shapely.box(*site.plan.bounds))
    wet, pair = polygons_of(shapely.intersection(decks.shapes[deck], water.bodies[body]))
    outlines, piece = polygons_of(shapely.intersection(wet, box, grid_size=GRID))
    looks, levels = decks.looks[deck[pair[piece]]], water.levels[body[pair[piece]]]
    tops = levels + look_values("waterfront", looks, "top")
    bottoms = tops - look_values("waterfront", looks, "depth")
    names = look_values("waterfront", looks, "material")
    materials = np.array([Material[name.upper()] for name in names], np.int64)
    colours = look_values("waterfront", looks, "colour")

    # A triangle or a side is a prism with a corner or two repeated.
    corners, outline = triangles_of(outlines)
    starts, ends, side_of = walls_of(outlines)
    meshes, solids = [], []
    for plans, row, faces in (
        (corners[:, [0, 1, 2, 2]], outline, (TOP, BOTTOM)),
        (np.stack([starts, ends, ends, starts], axis=1), side_of, (RIGHT,)),
    ):
        solids.append(np.concatenate([lifted(plans, at[row]) for at in (bottoms, tops)], axis=1))
        shown = np.isin(np.arange(6), faces)
        meshes.append(prism_mesh(solids[-1], materials[row], colours[row], shown))

    under, pile = shapely.STRtree(piles.shapes).query(outlines, "contains")
    posts = upright_prisms(
        centres_of(piles.shapes[pile]),
        np.tile((1.0, 0.0), (len(pile), 1)),
        (_PILE_WIDTH, _PILE_WIDTH),
        levels[under] - _PILE_DEPTH,
        bottoms[under] + _PILE_WIDTH / 2,
    )
    meshes.append(prism_mesh(posts, Material.WALL, _PILE_COLOUR, np.arange(6) < TOP))
    return [Fixture(STRUCTURES, Mesh.concatenate(meshes), solids[0])]
