from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage

from citywright.core.build.pipeline import load_city, make_city, settings_for
from citywright.core.city.city import City, Footprints
from citywright.core.city.georeference import Georeference
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.generate.fractal import cache
from citywright.core.generate.fractal.breed_city import (
    breed_city,
    write_code,
)
from citywright.core.generate.fractal.code import BLOCKS
from citywright.core.generate.fractal.levels import LEVEL_DETAILS, buildings_at
from citywright.core.geometry.graph import StreetGraph
from citywright.core.geometry.raster import Grid
from citywright.core.progress import silent
from support import DISTRICTS, shared
from support.breeding import FIRST, SECOND, bred, previewed, settings_with
from support.towns_to_breed import SIDE, heights_of, overlap

BLENDS = [
    {"operation": "interpolate"},
    {"operation": "interpolate", "interpolation": "iterations"},
    {"operation": "fuse", "fusion": "symmetric"},
    {"operation": "fuse", "fusion": "direct"},
]
ON_FIRST_PLAN = [{"operation": "mutate"}, {"operation": "fuse"}, {"operation": "filter"}]
SHORT_SEARCH = {"operation": "search", "target_fabric": 1, "generations": 1}
GENE_SEARCH = SHORT_SEARCH | {"search_over": "genes", "target_heights": "9:3, 30:1"}
PATCHES = {"operation": "patchwork", "largest_patch": 160, "smallest_patch": 80}


def share(city):
    return shapely.area(city.buildings.outlines).sum() / SIDE**2


@pytest.fixture
def west_half(tmp_path):
    Image.fromarray(np.repeat([[255, 0]], 80, axis=1).astype(np.uint8)).save(tmp_path / "west.png")
    return tmp_path / "west.png"


@pytest.mark.parametrize("grid", [SECOND.picture_grid, None, Grid.centred((64, 64), 5.0)])
def test_recoding_gives_the_footprints_back_in_place(grid):
    source = replace(SECOND, picture_grid=grid, georeference=Georeference(2, 48))
    city = bred(source, operation="recode")
    assert overlap(city.buildings, source.buildings) >= 0.95
    assert (city.picture_grid, city.georeference) == (grid, source.georeference)
    assert sorted(city.buildings.heights) == sorted(source.buildings.heights)


@pytest.mark.parametrize("blend", BLENDS[:2])
def test_the_ends_of_an_interpolation_are_its_parents(blend):
    for amount, parent in enumerate((FIRST, SECOND)):
        assert (previewed(**blend, amount=amount) == heights_of(parent).values).mean() > 0.995


@pytest.mark.parametrize("blend", BLENDS)
def test_half_way_is_neither_parent_and_has_a_built_share_between_theirs(blend):
    child = bred(**blend)
    low, high = sorted(map(share, (FIRST, SECOND)))
    assert low - 0.03 <= share(child) <= high + 0.03
    assert max(overlap(child.buildings, parent.buildings) for parent in (FIRST, SECOND)) < 0.8


@pytest.mark.parametrize(
    "operation",
    [
        *BLENDS,
        *ON_FIRST_PLAN,
        PATCHES,
        PATCHES | {"whole_buildings": False},
        {"operation": "search"},
    ],
)
def test_every_child_has_whole_storeys_no_crumbs_and_one_network_of_open_streets(operation):
    child = bred(**operation)
    outlines, heights = child.buildings.outlines, heights_of(child).values
    assert not (child.buildings.heights % 3).any()
    assert len(set(child.buildings.ids)) == len(outlines)
    assert shapely.area(outlines)[shapely.area(outlines) < 40].sum() < 0.01 * share(child) * SIDE**2
    assert np.median(shapely.get_num_coordinates(outlines)) <= 9
    # Streets at least 7 m wide that lead to the map's edge pass by nearly every building.
    wide = ndimage.label(
        np.pad(ndimage.distance_transform_edt(heights == 0) > 3, 1, constant_values=1)
    )[0]
    to_street = ndimage.distance_transform_edt(wide != wide[0, 0])[1:-1, 1:-1]
    assert (to_street[heights > 0] < 25).mean() > 0.9


@pytest.mark.parametrize("operation", ON_FIRST_PLAN)
def test_a_child_on_its_parents_plan_differs_but_leaves_the_streets_open(operation):
    before, after = heights_of(FIRST).values, previewed(**operation)
    assert not after[~ndimage.binary_fill_holes(before)].any()
    assert (after != before)[before > 0].mean() > 0.2


def test_the_two_filters_clear_opposite_buildings():
    low, high = (
        previewed(operation="filter", filter=kind) > 0 for kind in ("low_pass", "high_pass")
    )
    built = heights_of(FIRST).values > 0
    assert np.array_equal(low | high, built)
    assert low.sum() / built.sum() == pytest.approx(0.7, abs=0.03)


def test_a_painted_amount_puts_each_parent_on_its_side(west_half):
    child = previewed(operation="interpolate", amount_map=west_half)
    for side, parent in ((np.s_[:, :130], SECOND), (np.s_[:, 190:], FIRST)):
        assert ((child > 0) == (heights_of(parent).values > 0))[side].mean() > 0.95


@pytest.mark.parametrize("operation", [BLENDS[0], {"operation": "mutate"}, {"operation": "filter"}])
def test_pinned_buildings_stay_as_they_are_with_their_parts(west_half, operation):
    source = replace(FIRST, parts=FIRST.buildings.take(np.array([0, 63])))
    child = bred(source, **operation, amount=1, pins=west_half)
    west = shapely.get_x(shapely.centroid(FIRST.buildings.outlines)) < 0
    kept = child.buildings.take(np.arange(west.sum()))
    for name, column in FIRST.buildings.take(west).columns().items():
        assert list(getattr(kept, name)) == list(column)
    assert list(child.parts.ids) == ["b0"]
    assert share(child) * SIDE**2 == pytest.approx(shapely.union_all(child.buildings.outlines).area)
    assert (heights_of(child).values != heights_of(FIRST).values)[:, 160:].mean() > 0.1


def test_streets_and_water_stay_only_while_they_fit():
    lines = shapely.linestrings([[(0, -150), (0, 150)]])
    pond, lake = shapely.box(-150, -6, 150, 6), shapely.box(500, 0, 600, 100)
    source = replace(
        FIRST, streets=StreetGraph(lines), water=np.array([pond, lake]), lots=np.array([pond])
    )
    mutated, replaced = (
        bred(source, operation="mutate"),
        bred(source, operation="interpolate", amount=1),
    )
    assert (len(mutated.streets), list(mutated.water), len(mutated.lots)) == (1, [pond, lake], 0)
    assert (len(replaced.streets), list(replaced.water)) == (0, [lake])


def test_a_smaller_parent_is_mirrored_to_fill_the_map():
    child = previewed(operation="interpolate", second_parent="hamlet", amount=1)
    assert (child > 0).mean() == pytest.approx(400 / 2400, abs=0.02)
    assert (child.reshape(4, 80, 4, 80).max(axis=(1, 3)) == 6).all()


@pytest.mark.parametrize(("density", "height"), [(0.2, 60), (0.3, 20)])
def test_the_search_nears_its_targets(density, height):
    child = bred(operation="search", target_density=density, target_height=height, district_size=80)
    heights = heights_of(child).values
    assert share(child) == pytest.approx(density, abs=0.05)
    assert heights[heights > 0].mean() == pytest.approx(height, rel=0.2)
    assert child.records["fractal_fitness"][-1] >= child.records["fractal_fitness"][0]


def test_the_search_builds_less_for_scattered_fabric_than_for_an_old_centre():
    scattered, old = (
        previewed(operation="search", target_density=0, target_fabric=number, generations=8) > 0
        for number in (3, 4)
    )
    assert scattered.mean() < 0.75 * old.mean()


@pytest.mark.parametrize("zoom", [0.5, 1.5, 2])
def test_a_zoom_scales_the_city_about_its_origin(zoom):
    child, outlines = bred(SECOND, operation="recode", zoom=zoom), SECOND.buildings.outlines
    assert (
        overlap(child.buildings, Footprints(shapely.transform(outlines, lambda xy: xy * zoom)))
        > 0.9
    )
    assert np.median(child.buildings.heights) == pytest.approx(57 * zoom, rel=0.1)
    assert child.picture_grid.bounds == pytest.approx(np.multiply(SECOND.picture_grid.bounds, zoom))


def test_less_detail_merges_buildings_on_much_the_same_ground():
    levels = [buildings_at(FIRST, detail, Settings()) for detail in LEVEL_DETAILS]
    assert len(levels[0]) / 2 > len(levels[2]) >= 16
    assert min(overlap(level, FIRST.buildings) for level in levels) >= 0.8


@pytest.mark.parametrize("operation", ["recode", "interpolate"])
def test_the_raw_look_is_of_upright_blocks(operation):
    outlines = bred(SECOND, operation=operation, look="blocks").buildings.outlines
    assert not (shapely.get_coordinates(outlines) % 5).any()
    assert shapely.area(outlines).sum() / SIDE**2 == pytest.approx(share(SECOND), abs=0.04)


def test_the_seed_decides_the_child():
    once, again, other = (previewed(operation="mutate", seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(once, again)
    assert not np.array_equal(once, other)


def test_saved_codes_serve_as_both_parents_with_no_encoding(tmp_path, monkeypatch):
    expected = previewed(operation="interpolate")
    for name, city in (("a", replace(FIRST, georeference=Georeference(2, 48))), ("b", SECOND)):
        write_code(city, settings_with(cell=1), tmp_path / f"{name}.fractal")
    monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path / "empty"))
    monkeypatch.delattr(cache, "encode")
    codes = {"code": tmp_path / "a.fractal", "second_parent": tmp_path / "b.fractal"}
    child = bred(City(), operation="interpolate", **codes)
    assert child.georeference == Georeference(2, 48)
    assert ((heights_of(child, FIRST.picture_grid).values > 0) == (expected > 0)).mean() > 0.95


def test_a_code_of_other_cells_and_blocks_is_fitted(tmp_path):
    write_code(SECOND, settings_with(cell=0.5, block=8), tmp_path / "fine.fractal")
    child = bred(operation="interpolate", amount=1, second_parent=tmp_path / "fine.fractal")
    assert overlap(child.buildings, SECOND.buildings) > 0.93


@pytest.mark.parametrize(
    ("source", "fractal", "message"),
    [
        (
            FIRST,
            {"operation": "fuse", "second_parent": ""},
            "second_parent: fuse needs another city",
        ),
        (FIRST, {"operation": "fuse", "second_parent": "nothing"}, "second_parent: nothing has no"),
        (
            FIRST,
            {"operation": "fuse", "second_parent": "lost.fractal"},
            "second_parent: lost.fractal",
        ),
        (FIRST, {"operation": "mutate", "pins": "lost.png"}, "fractal.pins: .*lost.png"),
        (City(), {"operation": "recode"}, "no buildings to encode"),
    ],
)
def test_what_is_missing_is_named(source, fractal, message):
    with pytest.raises(CitywrightError, match=message):
        bred(source, **fractal)


@given(
    st.sampled_from(
        [*BLENDS, *ON_FIRST_PLAN, PATCHES, {"operation": "recode"}, SHORT_SEARCH, GENE_SEARCH]
    ),
    st.lists(st.tuples(*[st.floats(0, 60)] * 2, *[st.floats(0.3, 40)] * 3), min_size=1, max_size=4),
    st.fixed_dictionaries(
        {},
        optional={
            "amount": st.floats(0, 1),
            "fidelity": st.sampled_from([0, 0.5]),
            "block": st.sampled_from(BLOCKS),
            "adaptive": st.booleans(),
            "cell": st.sampled_from([0.7, 20]),
            "zoom": st.floats(0.25, 2),
            "detail": st.floats(0, 1),
            "look": st.just("blocks"),
        },
    ),
)
def test_any_few_boxes_under_any_settings_give_sound_buildings_or_our_error(operation, boxes, more):
    east, north, width, depth, heights = np.array(boxes).T
    source = City(Footprints(shapely.box(east, north, east + width, north + depth), heights))
    try:
        buildings = bred(source, **operation, **more, second_parent="hamlet").buildings
    except CitywrightError as error:
        # Only two things may go wrong, and each only for the cause that it names.
        no_cell = str(error).startswith("fractal.cell: no building covers a cell")
        assert no_cell or "left no building" in str(error)  # noqa: PT017
        cell = more.get("cell", 1)
        is_stout = (np.minimum(width, depth) > (cell if no_cell else 12 * cell)).any()
        is_thinned = operation["operation"] not in ("recode", "mutate") or more.get("zoom", 1) < 1
        assert not is_stout or (not no_cell and (is_thinned or more.get("fidelity", 1) < 1))
    else:
        assert len(buildings)
        assert shapely.is_valid(buildings.outlines).all()
        assert (buildings.heights >= 3).all()


@pytest.mark.slow
@pytest.mark.parametrize(("first", "second"), [(0, 1), (0, 4), (1, 3)])
def test_half_way_between_real_districts_the_built_share_is_between_theirs(first, second):
    files = [shared(f"data/districts/{DISTRICTS[at]}/buildings.geojson") for at in (first, second)]
    parents = [load_city(str(file)) for file in files]
    settings = settings_with(operation="interpolate")
    child = breed_city(parents[0], settings, silent, lambda _: parents[1])
    own, *theirs = (
        shapely.area(city.buildings.outlines).sum() / shapely.box(*city.bounds()).area
        for city in (child, *parents)
    )
    assert min(theirs) - 0.03 <= own <= max(theirs) + 0.03


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["fractal-motif", "fractal-blend", "fractal-citadel"])
def test_the_presets_go_on_to_get_streets(preset):
    city = make_city(settings_for(preset))
    assert len(city.buildings) > 400
    assert shapely.length(city.streets.lines).sum() > 5000


@pytest.mark.slow
@pytest.mark.parametrize("district", DISTRICTS)
def test_a_real_district_comes_back_from_its_code(district):
    source = load_city(str(shared(f"data/districts/{district}/buildings.geojson")))
    assert overlap(bred(source, operation="recode").buildings, source.buildings) >= 0.95
