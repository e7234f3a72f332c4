import io

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image
from scipy import ndimage
from shapely import affinity
from skimage.measure import label

from citywright.core.generate.tracing.footprints import trace_footprints, trace_labels
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.raster import Grid, Raster, rasterise
from citywright.core.geometry.shapes import walls_of
from support import shared
from support.maps import read

GRID = Grid.centred((90, 90), 1.0)
ELL = shapely.box(-20, -15, 20, 15).difference(shapely.box(0, 0, 20, 15))
COURT = shapely.box(-25, -20, 25, 20).difference(shapely.box(-12, -8, 12, 8))
ROW = [shapely.box(x, -7, x + 12, 7) for x in (-24, -12, 0, 12)]
ANGLES = st.floats(0, 90)


def turned(shapes, angle):
    return objects(
        affinity.translate(affinity.rotate(it, angle, (0, 0)), 0.3, 0.1) for it in shapes
    )


def overlap(found, expected):
    found, expected = shapely.union_all(found), shapely.union_all(expected)
    return found.intersection(expected).area / found.union(expected).area


def askew(outlines):
    """The most degrees by which a wall is off the right-angled grid of the first."""
    starts, ends, _ = walls_of(outlines)
    runs = (ends - starts) @ np.array([1, 1j])
    return np.degrees(np.abs(np.angle((runs / runs[0]) ** 4))).max() / 4


@pytest.mark.parametrize(("shape", "walls"), [(ELL, 6), (COURT, 8)])
def test_walls_are_straight_and_corners_square_at_nearly_any_angle(shape, walls):
    exact = []
    for angle in np.arange(0, 90, 3.7):
        drawn = turned([shape], angle)
        found = trace_footprints(rasterise(drawn, GRID, 9)).outlines
        assert overlap(found, drawn) > 0.94
        exact.append(len(walls_of(found)[0]) == walls and askew(found) < 0.01)
    # Nearly level, a wall has a single stair, which can pass for a bend.
    assert np.mean(exact) > 0.95


@given(ANGLES)
def test_a_terrace_is_houses_that_share_their_party_walls(angle):
    drawn = turned(ROW, angle)
    found = trace_footprints(rasterise(drawn, GRID, np.array([9, 12, 10, 15.0])))
    assert sorted(found.heights) == [9, 10, 12, 15]
    whole = shapely.union_all(found.outlines)
    assert whole.area == pytest.approx(shapely.area(found.outlines).sum())
    assert (whole.geom_type, len(whole.simplify(0.01).exterior.coords)) == ("Polygon", 5)
    assert not whole.interiors


def as_jpeg(values):
    file = io.BytesIO()
    Image.fromarray((values * 8).astype(np.uint8)).save(file, "JPEG", quality=75)
    return np.array(Image.open(file)) / 8


@pytest.mark.parametrize(
    "spoil",
    [
        lambda values: ndimage.gaussian_filter(values, 0.6),
        as_jpeg,
        lambda values: (
            values + (values > 0) * np.random.default_rng(1).uniform(-1, 1, values.shape)
        ),
    ],
    ids=["blurred", "jpeg", "rough roofs"],
)
def test_blur_and_noise_make_no_buildings_of_their_own(spoil):
    drawn = turned(ROW, 25)
    clean = rasterise(drawn, GRID, np.array([8, 24, 14, 30.0])).values
    found = trace_footprints(Raster(spoil(clean), GRID))
    assert sorted(found.heights) == pytest.approx([8, 14, 24, 30], abs=0.5)
    assert overlap(found.outlines, drawn) > 0.95


def test_a_tower_stands_in_a_hole_of_its_podium():
    drawn = turned([shapely.box(-25, -20, 25, 20), shapely.box(-8, -8, 8, 8)], 17)
    found = trace_footprints(rasterise(drawn, GRID, np.array([9, 60.0])))
    assert shapely.area(found.outlines)[np.argsort(found.heights)] == pytest.approx(
        [1744, 256], rel=0.02
    )


LABELS = arrays(
    int,
    st.tuples(st.integers(1, 9), st.integers(1, 9)),
    elements=st.integers(0, 3),
    fill=st.nothing(),
)


@given(LABELS)
def test_unstraightened_outlines_are_exactly_their_cells(labels):
    grid = Grid.centred(labels.shape, 2.0)
    found = trace_labels(labels, np.arange(4.0), grid, straighten=False)
    assert len(found) == label(labels, connectivity=1).max()
    assert np.array_equal(rasterise(found.outlines, grid, found.heights).values, labels)


@given(LABELS, st.integers(1, 4))
def test_any_raster_gives_valid_buildings_that_do_not_overlap(labels, zoom):
    values = np.kron(labels, np.ones((zoom, zoom))) * 7
    outlines = trace_footprints(Raster(values, Grid.centred(values.shape, 2.0))).outlines
    assert shapely.is_valid(outlines).all()
    assert shapely.union_all(outlines).area == pytest.approx(shapely.area(outlines).sum(), abs=0.1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_berlin_comes_back_from_a_drawing_at_one_metre():
    real = read(shared("data/districts/berlin-prenzlauer-berg/buildings.geojson")).buildings
    real = real.take(shapely.within(real.outlines, shapely.box(-300, -300, 300, 300)))
    found = trace_footprints(rasterise(real.outlines, Grid.centred((600, 600), 1.0), real.heights))
    assert overlap(found.outlines, real.outlines) > 0.98


@given(LABELS)
def test_pixels_as_large_as_houses_are_kept_exactly(labels):
    drawn = Raster(labels * 7.0, Grid.centred(labels.shape, 10.0))
    found = trace_footprints(drawn)
    assert np.array_equal(rasterise(found.outlines, drawn.grid, found.heights).values, drawn.values)
