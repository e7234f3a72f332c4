import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from citywright.core.build.painters import paint
from citywright.core.city.settings import Settings
from citywright.core.features.materials.catalogue import FIRST_ATLAS, Material
from citywright.core.features.materials.pbr import linear
from citywright.core.features.surface.detail import CLOSE, MIDDLE
from citywright.core.geometry.raster import Grid, Raster
from support.facades import HOUSE, one_building, seen, styled
from support.solids import L_SHAPE, built, first_hits, mesher_of, town

DOWN = (0, 0, -1.0)


def material_at(mesh, origin, direction):
    return mesh.materials[seen(mesh, [origin], direction)[1][0]]


@settings(max_examples=12)
@given(st.floats(1, 40), st.floats(2.2, 40), st.sampled_from([CLOSE, MIDDLE]))
def test_walls_are_closed_and_their_windows_keep_a_likely_size(length, height, level):
    mesh = one_building(styled(), shapely.box(0, 6, length, 12), height).mesh(level).realised()
    mesh = mesh.take(mesh.corners[..., 1].min(axis=1) < 6.5)
    origins = np.random.default_rng(0).uniform((0, 0, -0.09), (length, 0, height - 0.01), (40, 3))
    assert (first_hits(mesh, origins, (0, 1.0, 0))[0] < 6.25).all()
    heights = np.ptp(mesh.corners[mesh.materials == Material.GLASS, :, 2], axis=1) / 1.45
    assert ((heights > 0.65) & (heights < 1.26)).all()


@pytest.mark.parametrize("length", [5, 8, 14, 31])
def test_the_entrance_is_the_door_on_the_street_side(length):
    door = 'door_at = "either"\nmodules.door = [{ element = "door", x = 0.5, reveal = 0.45, look = "flush" }]'
    mesher = one_building(styled(door), shapely.box(0, 6, length, 24))
    ((x, y, z),) = mesher.entrances()
    assert (y, z) == pytest.approx((6, 0))
    half = mesher.doors().widths[0] / 2
    origins = [(x + side * half, 0, 1.7) for side in (-1.05, -0.8, 0.8, 1.05)]
    assert seen(mesher.mesh(CLOSE).realised(), origins)[0] == pytest.approx([6, 6.45, 6.45, 6])


def test_a_garage_door_is_told_from_the_front_door():
    rules = 'garages = 1\ndoor_at = "left"\n[[facades.own.floors]]\ndoor = "door"\ngarage = "garage_door"'
    doors = one_building(styled(rules)).doors()
    assert doors.places == pytest.approx([1.5 + 6j, 10.5 + 6j])
    assert doors.outwards == pytest.approx([-1j, -1j])
    assert (doors.is_main.tolist(), doors.is_garage.tolist()) == ([True, False], [False, True])


@settings(max_examples=8)
@given(st.floats(-0.12, 0.12), st.floats(-0.15, 0.15), st.sampled_from([0.15, 0.9]))
def test_on_a_slope_every_door_is_above_the_ground_and_steps_lead_to_it(east, north, sill):
    def hill(points):
        return 40 + points @ (east, north)

    rules = f'bays = 3\nmodules.door = [{{ element = "door", y = {sill}, height = 1.9 }}]'
    mesher = one_building(styled(rules), shapely.box(0, 6, 30, 16), 12.0, ground=hill)
    mesh, doors = mesher.mesh(CLOSE), mesher.doors()
    mesh = mesh.take((mesh.corners[..., 1].max(axis=1) < 6.001) & (mesh.area_vectors()[:, 2] > 0))
    assert doors.is_main.sum() == 1
    for place, top in zip(doors.places, doors.sills, strict=True):
        way = np.column_stack([np.full(40, place.real), np.linspace(5.99, 2.5, 40)])
        assert top > hill(way[0])
        above = np.column_stack([way, np.full(40, top + 0.5)])
        treads = np.maximum(top + 0.5 - first_hits(mesh, above, DOWN)[0], hill(way))
        assert abs(treads[0] - top) < 0.2 * sill + 0.06
        assert np.abs(np.diff(treads)).max() < 0.3


@pytest.mark.parametrize("level", [CLOSE, MIDDLE])
def test_a_gable_has_a_window_and_at_close_it_is_set_back(level):
    settings = styled(style="roofs = { gabled = 1 }\npitch = [45, 45]\nroof_share = 0.6")
    mesh = one_building(settings, shapely.box(0, 6, 7, 26), 9.5).mesh(level).realised()
    (distance,), (hit,), *_ = seen(mesh, [(3.3, 0, 7.2)])
    if level == CLOSE:
        assert (mesh.materials[hit], distance) == (Material.GLASS, pytest.approx(6.14))
    else:
        assert (mesh.materials[hit], distance) == (FIRST_ATLAS, pytest.approx(6, abs=0.05))


def test_a_cornice_goes_round_the_corners():
    rules = (
        '[[facades.own.floors]]\nwhen = ["first"]\nacross = [{ element = "cornice", depth = 0.4 }]'
    )
    mesh = one_building(styled(f"downpipes = false\n{rules}")).mesh(CLOSE)
    ring = shapely.get_coordinates(HOUSE.buffer(0.3, join_style="mitre").segmentize(2))
    heights = (
        7
        - first_hits(
            mesh, np.column_stack([ring + 0.003 * ring[:, ::-1] / 16, np.full(len(ring), 7)]), DOWN
        )[0]
    )
    assert heights == pytest.approx(6, abs=0.15)


@pytest.mark.parametrize("width", [0.15, 0.6])
def test_corner_boards_stand_at_both_ends_and_thin_ones_cost_middle_nothing(width):
    board = 'modules.board = [{ element = "quoins", height = 0, depth = 0.03 }]'
    rules = f'downpipes = false\ncorner_width = {width}\n{board}\n[[facades.own.floors]]\ncorner = "board"'
    mesher = one_building(styled(rules))
    origins = [(x, 0, 4) for x in (0.05, 0.8, 11.2, 11.95)]
    assert seen(mesher.mesh(CLOSE).realised(), origins)[0] == pytest.approx(
        [5.97, 6, 6, 5.97], abs=0.003
    )
    assert ((mesher.mesh(MIDDLE).materials == FIRST_ATLAS).sum() == 8) == (width < 0.25)


def test_rain_has_a_gutter_on_each_eaves_and_a_pipe_to_the_ground():
    style = "roofs = { gabled = 1 }\neaves = 0.3"
    meshes = [
        one_building(styled(f"gutters = {it}", style), shapely.box(0, 6, 13, 14)).mesh(CLOSE)
        for it in ("true", "false")
    ]
    above = np.array([(6.0, 5.65, 20), (6.0, 14.35, 20)])
    assert [np.isfinite(first_hits(it, above, DOWN)[0]).tolist() for it in meshes] == [
        [True] * 2,
        [False] * 2,
    ]
    assert [seen(it, [(0.14, 0, 1.5)])[0][0] for it in meshes] == pytest.approx([5.9, 6])


def test_a_building_with_no_street_is_entered_by_a_free_wall():
    city = town([shapely.box(0, 0, 8, 20), shapely.box(8, 0, 16, 20)], street=False)
    assert mesher_of(city, Settings()).entrances()[:, 0] == pytest.approx((0, 16))


@pytest.mark.parametrize("level", [CLOSE, MIDDLE])
def test_a_shop_has_its_sign_on_the_street_and_not_behind(level):
    mesh = one_building(styled(), tags={"shop": "bakery"}).mesh(level)
    signs = mesh.corners[mesh.materials == Material.SIGNS]
    assert len(signs)
    assert (signs[..., 1] < 6).all()


@pytest.mark.parametrize("gap", [0, 0.3])
def test_a_party_wall_is_blank_only_as_far_as_the_neighbour_goes(gap):
    mesh = built(
        town([shapely.box(0, 0, 10, 24), shapely.box(10 + gap, 0, 20, 12)], [20.0, 14.0]), "modern"
    )
    beside, beyond = (material_at(mesh, (30, y, 16), (-1.0, 0, 0)) for y in (6, 18))
    assert beside < FIRST_ATLAS
    assert beyond >= FIRST_ATLAS


def test_windows_look_out_over_a_lean_to():
    mesh = built(
        town([shapely.box(0, 0, 10, 12), shapely.box(10, 0, 16, 12)], [20.0, 4.0]), "modern"
    )
    assert material_at(mesh, (30, 6, 10), (-1.0, 0, 0)) >= FIRST_ATLAS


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
    walls = mesh.take(mesh.materials >= FIRST_ATLAS)
    pbr = paint(int(walls.materials[0]), Settings())
    column, row = (walls.uvs[walls.triangles].mean(axis=1) / pbr.size % 1 * pbr.colour.size).T
    texels = np.asarray(pbr.colour)[::-1][row.astype(np.int64), column.astype(np.int64)]
    red, green, blue = np.median(
        linear(texels / 255) * walls.colours[walls.triangles[:, 0]], axis=0
    )
    assert blue > 1.5 * green > 1.5 * red
    assert mesh.take(mesh.area_vectors()[:, 2] > 1).colours.mean(0).argmax() == 1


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
