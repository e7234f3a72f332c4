import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from scipy import ndimage

from citywright.core.analysis.fabric.summary import summarise_fabric
from citywright.core.analysis.fabric.windows import built_cells
from citywright.core.build.pipeline import settings_for
from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings, declarations
from citywright.core.city.settings.fabric import GENERATORS, TYPE_PRESETS
from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.generate.fabric.cells import grid_of
from citywright.core.generate.fabric.generate_fabric import generate_fabric
from citywright.core.generate.fabric.generators import generate_cells, generate_quads
from citywright.core.generate.fabric.percolation import percolate
from citywright.core.generate.fabric.sampling import stratified_points
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.raster import rasterise
from citywright.core.progress import silent


def fabric(generator, base=None, seed=0, **changes):
    changes = {f"fabric.{name}": value for name, value in changes.items()}
    return (base or Settings()).updated({"seed": seed, "fabric.generator": generator, **changes})


def town(settings):
    return generate_fabric(City(), settings, silent)


def overlap(outlines):
    return shapely.area(outlines).sum() - shapely.union_all(outlines, grid_size=1e-6).area


def any_value(declared):
    numbers = st.integers if isinstance(declared.default, int) else st.floats
    return st.just(declared.default) | numbers(declared.low, min(declared.high, 400))


any_changes = st.fixed_dictionaries(
    {
        key.removeprefix("fabric."): any_value(declared)
        for key, declared in declarations().items()
        if key.startswith("fabric.") and not declared.choices
    }
)


@pytest.mark.parametrize("generator", GENERATORS)
@examples(max_examples=12)
@given(changes=any_changes, seed=st.integers(0, 99))
def test_buildings_are_valid_apart_and_on_exactly_the_cells_that_calibration_sees(
    generator, changes, seed
):
    settings = fabric(generator, seed=seed, **changes)
    outlines, grid = shapely.polygons(generate_quads(settings)), grid_of(settings.fabric)
    assert shapely.is_valid(outlines).all()
    assert (shapely.area(outlines) >= 25).all()
    assert shapely.covers(shapely.box(*grid.bounds), outlines).all()
    assert overlap(outlines) < 0.01
    assert ((rasterise(outlines, grid).values > 0) == generate_cells(settings)).all()


@pytest.mark.parametrize("generator", GENERATORS)
def test_a_seed_decides_the_town(generator):
    first, again, other = (
        generate_quads(fabric(generator, seed=seed)).tobytes() for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("generator", ["random", "hybrid"])
def test_density_is_what_was_asked(generator):
    cells = generate_cells(fabric(generator, density=0.22, width=1200, length=700))
    assert cells.shape == (70, 120)
    assert cells.mean() == pytest.approx(0.22, abs=0.015)


def test_one_kernel_builds_a_disc_of_the_radius_that_its_formula_gives():
    discs = [
        generate_cells(fabric("mixture", seed=seed, centres=1, reach=80, threshold=0.3))
        for seed in range(8)
    ]
    assert max(map(np.sum, discs)) == pytest.approx(np.pi * (8 * np.log(0.3)) ** 2, rel=0.03)


def test_one_estate_is_a_rectangle_of_the_given_side():
    one = {"estates": 1, "smallest_estate": 70, "largest_estate": 70}
    assert max(generate_cells(fabric("blocks", seed=seed, **one)).sum() for seed in range(5)) == 49


@given(st.floats(0.05, 1), st.integers(1, 100), st.integers(0, 99))
def test_percolation_ends_with_one_network_that_has_its_exits(chance, exits, seed):
    network = percolate((6, 9), chance, exits, np.random.default_rng(seed))
    nodes = network[::2, ::2]
    assert ndimage.label(network)[1] == 1
    assert nodes.sum() - nodes[1:-1, 1:-1].sum() >= min(exits, 30)


def test_every_window_of_a_large_map_gets_its_points():
    points = stratified_points((100, 150), 3, np.random.default_rng(0))
    assert (np.histogram2d(*points.T, bins=[[0, 50, 100], [0, 50, 100, 150]])[0] == 3).all()


@pytest.mark.parametrize("generator", ["blocks", "mixture", "percolation"])
def test_masses_are_cut_into_buildings_that_a_lane_reaches(generator):
    outlines = town(fabric(generator, threshold=0.1)).buildings.outlines
    assert shapely.area(outlines).max() <= 600
    too_narrow_to_drive = shapely.union_all(shapely.buffer(outlines, 3.5, join_style="mitre"))
    assert shapely.dwithin(outlines, too_narrow_to_drive.boundary, 14).all()


def test_heights_have_the_asked_mean_and_spread_and_neighbours_agree():
    buildings = town(fabric("hybrid", height=30, height_variation=0.4)).buildings
    assert buildings.heights.mean() == pytest.approx(30, abs=0.2)
    assert np.log(buildings.heights).std() == pytest.approx(0.4, abs=0.03)
    one, other = shapely.STRtree(buildings.outlines).query(buildings.outlines, "dwithin", 20)
    assert (
        np.corrcoef(buildings.heights[one[one != other]], buildings.heights[other[one != other]])[
            0, 1
        ]
        > 0.3
    )


@pytest.mark.parametrize(("number", "preset"), list(enumerate(TYPE_PRESETS, start=1)))
def test_each_preset_measures_as_its_type(number, preset):
    settings = settings_for(preset)
    found = summarise_fabric(town(settings), settings)
    assert found["type"] == number
    assert found["type_distance"] < 0.23


@pytest.mark.parametrize("zoning", ["rings", "bands", "patches"])
def test_zones_hold_their_own_types_and_do_not_overlap(zoning):
    changes = {"zoning": zoning, "width": 1200, "length": 900, "third_type": "scattered-large"}
    buildings = town(fabric("hybrid", settings_for("old-centre"), **changes)).buildings
    is_works = np.array(
        [tags["building"] in ("warehouse", "industrial") for tags in buildings.tags]
    )
    x, y = shapely.get_coordinates(shapely.centroid(buildings.outlines)).T
    assert 0 < is_works.mean() < 0.5
    assert overlap(buildings.outlines) < 0.01
    assert len(set(buildings.ids)) == len(buildings)
    if zoning != "patches":
        outward = {"rings": np.hypot(x / 600, y / 450), "bands": x}[zoning]
        assert outward[is_works].min() > np.median(outward)


def test_the_open_land_around_a_village_is_measured_with_it():
    settings = fabric("mixture", centres=1)
    assert (built_cells(town(settings))[0] == generate_cells(settings)).all()


def test_a_sources_water_stays_dry_and_its_buildings_go_with_a_warning():
    lake = shapely.box(-100, -100, 100, 100)
    source = City(Footprints(objects([shapely.box(900, 0, 910, 10)]), 5.0), water=objects([lake]))
    with pytest.warns(CitywrightWarning, match="replaces"):
        city = generate_fabric(source, fabric("random"), silent)
    assert not shapely.intersects(city.buildings.outlines, lake).any()
    assert city.bounds()[2] <= 250


def test_a_map_too_small_for_any_building_is_refused():
    with pytest.raises(CitywrightError, match="no building fits"):
        town(fabric("hybrid", width=100, length=100, frontage=120, gap=40, halls=0, block_size=40))
