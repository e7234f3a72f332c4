"""A tile's meshes depend on the plan about it alone, and meet their neighbours'."""

from dataclasses import replace
from functools import cache
from itertools import islice, product

import numpy as np
import pytest
import shapely

from citywright.core.build.assemble import TileBuild, make_model
from citywright.core.build.cache import forget
from citywright.core.build.job_memo import JobMemo
from citywright.core.build.workers.processes import Processes
from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.city.tagged_features import TaggedFeatures
from citywright.core.features.ground.mesh import mesh_site
from citywright.core.features.ground.plan import SiteSource, plan_site
from citywright.core.features.mapped import MapSource, plan_map
from citywright.core.features.props import place_props
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import Control, StreetClass, StreetGraph
from citywright.core.geometry.mesh import Mesh
from citywright.core.geometry.raster import Grid, Raster
from citywright.core.io.archive import digest, pack
from citywright.core.progress import silent
from support.mapped import built, features, layer, line, props
from support.sites import EVERYWHERE, controlled, rays, streets, top
from support.solids import first_hits

SIZE = 250
SETTINGS = Settings().updated(
    {"export.tile_size": SIZE, "roads.margin": 30, "model.detail": "middle"}
)
CLOSE = SETTINGS.updated({"model.detail": "close"})
SOLID = ("Roads", "Ground", "Water", "Bridges")


def hills():
    grid = Grid.centred((90, 400), 10.0)
    east, north = grid.to_metres(np.indices(grid.shape).transpose(1, 2, 0)).transpose(2, 0, 1)
    return Raster(9 * np.sin(east / 47) + 7 * np.cos(north / 31) + east / 90, grid)


def quarter(east, name):
    """Askew streets about a point on the X axis, with a flyover, and houses along them."""

    def placed(*points):
        turned = np.array([complex(*each) for each in points]) * np.exp(0.4j) + east + 9j
        return np.column_stack([turned.real, turned.imag])

    marks = (-110, 3, 115)
    lines = [placed((at, -130), (at, 130)) for at in marks]
    graph = streets(*lines, *(placed((-130, at), (130, at)) for at in marks)).planarised()
    flyover = [placed((a, 60), (b, 60)) for a, b in ((-105, -30), (-30, 35), (35, 110))]
    graph = StreetGraph.concatenate(
        [
            controlled(graph, Control.SIGNALS),
            streets(*flyover, classes=StreetClass.LANE, levels=[0, 1, 0]),
        ]
    )
    outlines = [
        shapely.Polygon(placed((x, y), (x + 11, y), (x + 11, y + 10), (x, y + 10)))
        for x, y in product([*range(-95, -20, 11), *range(20, 100, 17)], (-98, -18, 14, 95))
    ]
    heights = 6.0 + np.arange(len(outlines)) % 5 * 3
    ids = [f"{name}{number}" for number in range(len(outlines))]
    return Footprints(objects(outlines), heights, ids=ids), graph


def town(terrain):
    buildings, graph = quarter(0, "a")
    pond, park = shapely.Point(65, -22).buffer(24), shapely.box(-30, -95, 25, -40)
    city = City(
        buildings, streets=graph, water=objects([pond]), parks=objects([park]), terrain=terrain
    )
    return replace(city, tile_anchor=city.ground_bounds(SETTINGS)[:2])


def with_quarter(city, east):
    """Its rows come first, so that every row of the city's own has another number."""
    buildings, graph = quarter(east, f"at{east}")
    return replace(
        city,
        buildings=Footprints.concatenate([buildings, city.buildings]),
        streets=StreetGraph.concatenate([graph, city.streets]),
    )


def digests(model):
    return {model.name_of(part): digest(part) for part in (*model.pieces, *model.scatters)}


def made_afresh(city, settings):
    """The digest of each object, meshed whatever the cache holds."""
    forget()
    build = TileBuild(city, settings, silent)
    made = [job.run() for job in build.jobs()]
    parts = [part for each in made for part in (*each.pieces, *each.scatters)]
    return {part.name_among(build.levels): digest(part) for part in parts}


@cache
def hill_town():
    return make_model(town(hills()), SETTINGS.updated({"export.levels": 3}), silent)


def corners_of(column, row, level):
    pieces = [
        each.mesh.moved(each.tile.origin)
        for each in hill_town().pieces
        if (each.tile.column, each.tile.row, each.level) == (column, row, level)
        and each.layer in SOLID
    ]
    return Mesh.concatenate(pieces)


@pytest.mark.parametrize(
    ("terrain", "settings"),
    [(None, SETTINGS), (hills(), SETTINGS), pytest.param(hills(), CLOSE, marks=pytest.mark.slow)],
    ids=["level", "hills", "close"],
)
def test_a_quarter_a_kilometre_away_changes_no_byte_and_no_name(terrain, settings):
    # The first neighbour keeps the ground's rim away from the tiles that are compared.
    city = with_quarter(town(terrain), -300)
    before, after = (made_afresh(each, settings) for each in (city, with_quarter(city, -1560)))
    compared = [name for name in before if name.split("_")[1] in ("0", "1")]
    assert {name.split("_")[0] for name in compared} >= {*SOLID, "Buildings", "Markings", "Props"}
    assert [name for name in compared if before[name] != after[name]] == []
    assert "Buildings_-6_0" in after.keys() - before.keys()


def test_a_quarter_a_kilometre_away_gives_the_other_tiles_no_work():
    city = with_quarter(town(hills()), -300)
    before, after = (
        [job.key for job in TileBuild(each, SETTINGS, silent).jobs()]
        for each in (city, with_quarter(city, -1560))
    )
    assert before[-4:] == after[-4:]


def test_a_building_that_grows_a_little_leaves_every_other_job_as_it_was():
    city = town(None)
    heights = city.buildings.heights + (np.arange(len(city.buildings)) == 0)
    changed = replace(city, buildings=city.buildings.with_columns(heights=heights))
    before, after = (list(TileBuild(each, SETTINGS, silent).jobs()) for each in (city, changed))
    assert [old.kind for old, new in zip(before, after, strict=True) if old != new] == [
        "BuildingsJob"
    ]


def job_keys(city, settings=SETTINGS, memo=None):
    return [job.key for job in TileBuild(city, settings, silent).jobs(memo)]


@pytest.mark.parametrize(("gap", "as_part", "jobs"), [(0, False, 2), (4, False, 1), (4, True, 2)])
def test_a_building_concerns_the_next_tile_only_if_it_touches_one_there(gap, as_part, jobs):
    # The last stretches the eastern tile's box over the first.
    boxes = [(-12, 20, -gap, 30), (0, 20, 12, 30), (-8, 60, 20, 70)]
    wing = Footprints(objects([shapely.box(-12, 20, 0, 25)] * as_part), 9.0, ids="a")
    buildings = Footprints(shapely.box(*np.transpose(boxes)), 9.0, ids=list("abc"))
    city, memo = City(buildings, wing), JobMemo()
    raised = replace(city, buildings=buildings.with_columns(heights=[11.0, 9.0, 9.0]))
    before, after = job_keys(city, memo=memo), job_keys(raised, memo=memo)
    assert len(set(after) - set(before)) == jobs
    assert after == job_keys(raised)


def test_a_memo_notices_that_the_track_through_a_shed_is_switched_off():
    shed = Footprints(objects([shapely.box(20, 20, 60, 40)]), 9.0)
    city = City(shed, features=features(("rail", line((5, 30), (80, 30)), "railway=rail")))
    memo, without = JobMemo(), SETTINGS.updated({"map.rail": False})
    job_keys(city, memo=memo)
    assert job_keys(city, without, memo) == job_keys(city, without)


def test_the_names_of_streets_concern_only_the_close_level():
    city = town(None)
    named = replace(city, streets=city.streets.with_columns(names="High Street"))
    assert job_keys(named) == job_keys(city)
    assert job_keys(named, CLOSE) != job_keys(city, CLOSE)


def test_the_bytes_depend_neither_on_the_order_nor_on_the_workers(tmp_path, monkeypatch):
    city = town(hills())
    jobs = list(TileBuild(city, SETTINGS, silent).jobs())
    forward = [pack(job.run()) for job in jobs]
    assert [pack(job.run()) for job in jobs[::-1]] == forward[::-1]
    monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path / "three workers"))
    with Processes(3) as workers:
        shared_out = make_model(city, SETTINGS, silent, executor=workers)
    monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path / "none"))
    assert list(digests(make_model(city, SETTINGS, silent)).items()) == list(
        digests(shared_out).items()
    )


@pytest.mark.parametrize("size", [20, 77.7, 250])
def test_tiles_of_any_size_cover_the_ground_once_and_keep_to_their_squares(size):
    city, settings = town(None), SETTINGS.updated({"export.tile_size": size})
    city = replace(city, streets=city.streets.take(city.streets.levels == 0))
    area = 0.0
    for piece in make_model(city, settings, silent).pieces:
        if piece.layer in ("Roads", "Ground", "Water"):
            assert abs(piece.mesh.vertices[:, :2]).max() <= size / 2 + 0.01
            area += piece.mesh.area_vectors()[:, 2].sum(dtype=float)
    assert area == pytest.approx(shapely.box(*city.ground_bounds(settings)).area, rel=1e-5)


def across_border(axis, along, offset):
    return np.insert(np.asarray(along)[:, None], axis, offset, axis=1)


def upward(mesh):
    return mesh.corners[mesh.area_vectors()[:, 2] > 1e-7]


@pytest.mark.parametrize(("here", "there"), list(product(range(3), repeat=2)))
@pytest.mark.parametrize("axis", [0, 1])
def test_on_hills_the_ground_meets_across_a_border_at_any_two_levels(axis, here, there):
    one, other = corners_of(0, 0, here), corners_of(1 - axis, axis, there)
    along = np.arange(-175.0, -1, 0.37)
    heights = [
        top(upward(mesh), across_border(axis, along, offset))
        for mesh, offset in ((one, -1e-4), (other, 1e-4))
    ]
    city = town(None)
    busy = shapely.union_all([*shapely.buffer(city.streets.lines, 8), city.water[0].buffer(3)])
    is_open = ~shapely.contains_xy(busy, across_border(axis, along, 0))
    steps = abs(heights[0] - heights[1])
    assert is_open.sum() > 300
    assert steps[is_open].max() < 0.002
    assert np.median(steps[~is_open]) < 0.125


@pytest.mark.parametrize(("here", "there"), list(product(range(3), repeat=2)))
@pytest.mark.parametrize("axis", [0, 1])
def test_wherever_one_side_of_a_border_is_higher_a_wall_closes_the_step(axis, here, there):
    meshes = (
        corners_of(0, 1, here) if axis == 0 else corners_of(1, 0, here),
        corners_of(1, 1, there),
    )
    along = np.arange(1.0, 185, 0.37)
    lowest = []
    for mesh, offset in zip(meshes, (-1e-4, 1e-4), strict=True):
        lowest.append(np.full(len(along), np.inf))
        np.minimum.at(lowest[-1], *rays(upward(mesh), across_border(axis, along, offset)))
    for side, (higher, lower) in enumerate((lowest, lowest[::-1])):
        step, inward = higher > lower + 0.005, 2 * side - 1
        origins = np.column_stack(
            [across_border(axis, along[step], -0.01 * inward), lower[step] + 0.002]
        )
        near = meshes[side].take(abs(meshes[side].corners[..., axis]).min(axis=1) < 0.1)
        distances = first_hits(near, origins, np.eye(3)[axis] * inward)[0]
        assert (distances < 0.011).all()


@pytest.mark.parametrize(
    ("east", "water"),
    [(-10, shapely.box(0, -100, 40, 100)), (-6, shapely.box(-60, -20, 60, 20))],
    ids=["quay", "bridge"],
)
def test_a_wall_that_stands_on_a_border_has_no_skirt_over_it(east, water):
    corners = objects([shapely.box(at, at, at + 9, at + 9) for at in (-120, 111)])
    road = streets([(east, -105), (east, 105)], widths=12.0)
    city = City(Footprints(corners, 9.0), streets=road, water=objects([water]))
    pieces = [each for each in make_model(city, SETTINGS, silent).pieces if each.layer in SOLID]
    mesh = Mesh.concatenate([each.mesh.moved(each.tile.origin) for each in pieces])
    is_wall = (mesh.corners[..., 0] == 0).all(axis=1) & (mesh.area_vectors()[:, 0] > 0)
    by_the_water = shapely.box(-15, -9, 15, 9)
    walls = shapely.intersection(shapely.polygons(mesh.corners[is_wall][..., 1:]), by_the_water)
    assert shapely.area(walls).sum() > 30
    assert shapely.area(walls).sum() == pytest.approx(shapely.union_all(walls).area, abs=1e-3)


def test_the_ground_is_as_fine_in_a_large_city_as_in_a_small_one():
    far_apart = Footprints(
        objects([shapely.box(at, at, at + 9, at + 9) for at in (-4000, 4000)]), 9.0
    )
    build = TileBuild(
        City(far_apart, terrain=hills()), SETTINGS.updated({"roads.ground": "grass"}), silent
    )
    middle = next(islice(build.jobs(), 600, None))
    (ground,) = middle.run().pieces
    assert ground.mesh.area_vectors()[:, 2].max() < 12.5**2 / 2


def test_props_stand_on_the_ground_of_their_own_level_and_in_one_place_at_all_levels():
    scatters = [
        each for each in hill_town().scatters if (each.tile.column, each.tile.row) == (0, 0)
    ]
    assert [each.level for each in scatters] == [0, 1, 2]
    for each in scatters:
        points = each.positions + each.tile.origin
        ray, heights = rays(upward(corners_of(0, 0, each.level)), points)
        assert set(ray[abs(heights - points[ray, 2]) < 1e-3]) == set(range(len(points)))
        assert {tuple(at) for at in each.positions[:, :2]} <= {
            tuple(at) for at in scatters[0].positions[:, :2]
        }


def test_no_prop_is_lost_or_doubled_at_a_border():
    city, settings = town(None), SETTINGS.updated({"roads.margin": 120})
    model = make_model(city, settings, silent)
    tiled = np.concatenate([each.positions + each.tile.origin for each in model.scatters])[:, :2]
    mapped, groundwork = plan_map(MapSource.of(city, settings))
    site = mesh_site(plan_site(SiteSource.of(city, settings, groundwork)), EVERYWHERE, settings)
    whole = place_props(site, settings, mapped).shown_at(0).points
    assert len(whole) > 200
    assert sorted(tiled.round(4).tolist()) == sorted(whole.round(4).tolist())


def mapped_things(east):
    """One of each kind about a point on the X axis, most of them across a border through it."""
    rows = [
        ("land", shapely.box(-70, -190, 90, -110), "natural=wood"),
        ("land", shapely.box(-30, 20, 25, 50), "amenity=parking"),
        ("land", shapely.box(-75, -25, -30, 15), "leisure=pitch sport=soccer"),
        ("land", shapely.box(-20, 150, 20, 175), "landuse=vineyard"),
        ("land", line((-60, 140), (60, 145)), "natural=tree_row"),
        ("barrier", line((-90, -80), (20, -45), (30, 90)), "barrier=wall"),
        ("barrier", line((0, -100), (0, -50)), "barrier=hedge"),
        ("structure", line((35, -15), (70, 5)), "man_made=pier"),
        ("rail", line((-90, -100), (-20, -97), (90, -102)), "railway=rail electrified=yes"),
        ("structure", shapely.box(-40, -96, 30, -91), "railway=platform"),
        ("tree", shapely.Point(1, 9), "natural=tree"),
        ("furniture", shapely.Point(-2, 12), "amenity=bench"),
    ]
    table = features(*rows)
    return table.with_columns(
        shapes=shapely.transform(table.shapes, lambda at: np.add(at, (east, 0)))
    )


def test_mapped_things_a_kilometre_away_give_the_other_tiles_no_work():
    city = replace(with_quarter(town(hills()), -600), features=mapped_things(0))
    both = TaggedFeatures.concatenate([mapped_things(-1860), city.features])
    before, after = (
        [job.key for job in TileBuild(each, SETTINGS, silent).jobs()]
        for each in (city, replace(with_quarter(city, -1860), features=both))
    )
    assert before[-8:] == after[-8:]


def test_no_mapped_thing_is_lost_or_doubled_at_a_border():
    # One tile holds the town once it is moved off the axes.
    def moved(shapes):
        return shapely.transform(shapes, lambda at: at + 250)

    city = town(None)
    city = City(
        city.buildings.with_columns(outlines=moved(city.buildings.outlines)),
        streets=city.streets.with_columns(lines=moved(city.streets.lines)),
        water=moved(city.water),
        features=mapped_things(0).with_columns(shapes=moved(mapped_things(0).shapes)),
    )
    tiled, whole = (built(city, {"export.tile_size": size}) for size in (SIZE, 4 * SIZE))
    assert len({each.tile for each in tiled.pieces if each.layer == "Structures"}) == 4
    places = [sorted(props(it, *it.prototypes)[:, :2].round(3).tolist()) for it in (tiled, whole)]
    assert places[0] == places[1]
    for name in ("Structures", "Markings"):
        areas = [layer(it, name).area_vectors()[:, 2].clip(0).sum() for it in (tiled, whole)]
        assert areas[0] == pytest.approx(areas[1], rel=0.002)
