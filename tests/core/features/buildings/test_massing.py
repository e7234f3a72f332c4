import numpy as np
import pytest
import shapely

from citywright.core.build.pipeline import load_city
from citywright.core.features.materials.catalogue import Material
from citywright.core.geometry.raster import Grid, rasterise
from support import shared
from support.solids import built, shadow, top_at, town

TERRACE = [shapely.box(x, 0, x + 10, 14) for x in range(0, 80, 10)]


def overlap(first, second):
    return first.intersection(second).area / first.union(second).area


def test_a_terrace_becomes_one_block_and_its_tower_stays():
    city = town([*TERRACE, shapely.box(80, 0, 100, 20)], [*np.linspace(18, 20, 8), 90.0])
    plain, massed = built(city, level=1), built(city, level=2)
    assert top_at(plain, (5, 5), (75, 5), (90, 5)) == pytest.approx((18, 20, 90))
    assert top_at(massed, (5, 5), (75, 5), (90, 5)) == pytest.approx((19, 19, 90))
    assert set(plain.owners) == set(range(9))
    assert len(set(massed.owners)) == 2
    assert overlap(shadow(massed), shapely.union_all(city.buildings.outlines)) > 0.99


@pytest.mark.parametrize("level", [1, 2])
def test_roofs_keep_their_colour(level):
    city = town(TERRACE, 14.0, {"roof:shape": "gabled"})
    full, coarse = built(city, "old_town", details=False), built(city, "old_town", level)
    tiles = full.take(full.materials == Material.TILED_ROOF).colours.mean(0)
    assert coarse.take(coarse.materials == Material.FLAT_ROOF).colours.mean(0) == pytest.approx(
        tiles, rel=0.1
    )


@pytest.mark.slow
def test_berlins_levels_are_light_and_cover_the_same_ground():
    city = load_city(str(shared("data/districts/berlin-prenzlauer-berg/buildings.geojson")))
    full, grid = built(city), Grid.covering(city.bounds(), 1.0)

    def covered(mesh):
        roofs = mesh.corners[mesh.area_vectors()[:, 2] > 1e-6]
        return rasterise(shapely.polygons(roofs[..., :2]), grid).values > 0

    ground = covered(full)
    for level, share in ((1, 0.4), (2, 0.12)):
        mesh = built(city, level=level)
        assert len(mesh) < share * len(full)
        cells = covered(mesh)
        assert (cells & ground).sum() > 0.8 * (cells | ground).sum()
        assert mesh.vertices[:, 2].max() == pytest.approx(full.vertices[:, 2].max(), rel=0.02)
