import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.city.settings import Settings
from citywright.core.features.materials.atlases import COLUMNS, FACADES, SHOP_ROW
from citywright.core.features.materials.bay import HEIGHT, WIDTH
from citywright.core.features.materials.catalogue import FACADE_ATLASES, Material, paint_material
from citywright.core.geometry.raster import Grid, Raster
from support.solids import L_SHAPE, built, first_hits, mesher_of, town

NORTH = (0, 1.0, 0)


def seen_at(mesh, origin, direction):
    """The material and UV that a ray meets."""
    distance, (triangle,) = first_hits(mesh, np.array([origin], float), direction)
    point = origin + distance[0] * np.array(direction)
    corners = np.vstack([mesh.corners[triangle].T, np.ones(3)])
    weights = np.linalg.lstsq(corners, [*point, 1], rcond=None)[0]
    return Material(mesh.materials[triangle]), weights @ mesh.uvs[mesh.triangles[triangle]]


@given(st.floats(5, 60), st.floats(5, 120), st.sampled_from(["old_town", "modern", "towers"]))
def test_walls_hold_whole_bays_and_storeys_of_one_facade(length, height, style):
    mesh = built(town([shapely.box(0, 0, length, 12)], height), style, details=False)
    windowed = mesh.take(np.isin(mesh.materials, FACADE_ATLASES))
    cells = windowed.uvs / (WIDTH, HEIGHT)
    assert cells == pytest.approx(np.round(cells), abs=0.01)
    bands = [(each.atlas, each.row, each.row + each.rows) for each in FACADES.values()]
    for material, rows in zip(windowed.materials, cells[windowed.triangles, 1], strict=True):
        atlas = FACADE_ATLASES.index(material)
        in_band = any(
            atlas == at and low <= min(rows) < max(rows) <= high for at, low, high in bands
        )
        assert in_band or min(rows) >= SHOP_ROW
    stretch = np.ptp(windowed.corners[..., 2], axis=1) / np.ptp(
        windowed.uvs[windowed.triangles, 1], axis=1
    )
    assert 0.6 < stretch.min() <= stretch.max() < 1.8


@pytest.mark.parametrize("length", [5, 8, 14, 31])
def test_the_entrance_is_the_painted_door_on_the_street_side(length):
    city = town([shapely.box(0, 6, length, 24)], 9.0)
    (door,) = mesher_of(city, Settings().updated({"buildings.style": "suburb"})).entrances()
    assert door[1:] == pytest.approx((6, 0))
    material, (u, v) = seen_at(built(city, "suburb"), (door[0], 0, 1), NORTH)
    assert u % (COLUMNS * WIDTH) == pytest.approx(WIDTH / 2, abs=0.01)
    assert (FACADE_ATLASES.index(material), v // HEIGHT) in [
        (f.atlas, f.row) for f in FACADES.values()
    ]


def test_a_building_with_no_street_is_entered_by_a_free_wall():
    city = town([shapely.box(0, 0, 8, 20), shapely.box(8, 0, 16, 20)], street=False)
    assert mesher_of(city, Settings()).entrances()[:, 0] == pytest.approx((0, 16))


def test_a_shop_has_its_front_on_the_street_and_not_behind():
    mesh = built(town([shapely.box(0, 0, 12, 12)], 15.0, {"shop": "bakery"}), "nineteenth_century")
    front, back = seen_at(mesh, (4, -3, 1), NORTH), seen_at(mesh, (4, 20, 1), (0, -1.0, 0))
    is_shop = [
        m is Material.BRICK_AND_SHOP_FACADES and v >= SHOP_ROW * HEIGHT
        for m, (_, v) in (front, back)
    ]
    assert is_shop == [True, False]


@pytest.mark.parametrize("gap", [0, 0.3])
def test_a_party_wall_is_blank_only_as_far_as_the_neighbour_goes(gap):
    mesh = built(
        town([shapely.box(0, 0, 10, 24), shapely.box(10 + gap, 0, 20, 12)], [20.0, 14.0]), "modern"
    )
    beside, beyond = (seen_at(mesh, (30, y, 16), (-1.0, 0, 0))[0] for y in (6, 18))
    assert beside is Material.WALL
    assert beyond in FACADE_ATLASES


def test_windows_look_out_over_a_lean_to():
    mesh = built(
        town([shapely.box(0, 0, 10, 12), shapely.box(10, 0, 16, 12)], [20.0, 4.0]), "modern"
    )
    assert seen_at(mesh, (30, 6, 10), (-1.0, 0, 0))[0] in FACADE_ATLASES


@given(
    st.floats(-0.5, 0.5), st.floats(-0.5, 0.5), st.sampled_from(["auto", "clay"]), st.integers(0, 2)
)
def test_on_a_slope_a_building_neither_floats_nor_is_buried(east, north, style, level):
    grid = Grid.centred((2, 2), 100.0)

    def hill(points):
        return 40 + points @ (east, north)

    terrain = Raster(hill(grid.to_metres(np.dstack(np.indices(grid.shape)))), grid)
    mesh = built(town([L_SHAPE], 10.0, terrain=terrain), style, level, hill)
    grounds = hill(shapely.get_coordinates(L_SHAPE))
    corners = mesh.corners[np.abs(mesh.area_vectors()[:, 2]) < 1e-9]
    feet = corners[np.isclose(corners[..., 2], corners[..., 2].min())]
    assert grounds.min() - 9 < feet[0, 2] < grounds.min() - 1
    assert shapely.multipoints(feet[:, :2]).convex_hull.area > 0.9 * L_SHAPE.convex_hull.area
    assert grounds.max() + 6.5 < mesh.vertices[:, 2].max() <= grounds.max() + 10 + 1e-6


@pytest.mark.parametrize("written", ["#3060c0", "3060c0", "royal blue"])
def test_the_colours_of_a_map_show(written):
    tags = {
        "building:colour": written,
        "roof:colour": "green",
        "roof:shape": "hipped",
        "building:material": "brick",
    }
    mesh = built(town([L_SHAPE], 12.0, tags), details=False)
    walls = np.isin(mesh.materials, FACADE_ATLASES)
    texture = np.asarray(
        paint_material(Material(np.bincount(mesh.materials[walls]).argmax()), Settings()).colour
    )
    assert np.ptp(texture.mean((0, 1))) < 15
    assert mesh.take(walls).colours.mean(0).argmax() == 2
    assert mesh.take(mesh.materials == Material.TILED_ROOF).colours.mean(0).argmax() == 1


def test_nonsense_in_tags_is_ignored():
    keys = (
        "building:colour",
        "roof:colour",
        "roof:shape",
        "roof:height",
        "building:levels",
        "roof:levels",
    )
    city = town([L_SHAPE], 12.0, dict.fromkeys(keys, "-1e999;?"))
    assert np.array_equal(built(city).vertices, built(town([L_SHAPE], 12.0)).vertices)
