import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.errors import CitywrightError
from citywright.core.geometry.raster import Grid, Raster, rasterise


@given(st.integers(0, 10**6))
def test_drawing_marks_the_cells_whose_centres_shapely_finds_inside(seed):
    random = np.random.default_rng(seed)
    discs = shapely.buffer(
        shapely.points(random.uniform(-12, 12, (5, 2))), random.uniform(1, 9, 5), quad_segs=2
    )
    outlines, heights = (
        shapely.difference(discs[:3], shapely.union_all(discs[3:])),
        random.uniform(1, 9, 3),
    )
    grid = Grid.covering((-10, -7, 10, 9), 0.7)
    x, y = grid.to_metres(np.moveaxis(np.indices(grid.shape), 0, -1)).transpose(2, 0, 1)
    expected = np.max(
        [
            shapely.contains_xy(each, x, y) * top
            for each, top in zip(outlines, heights, strict=True)
        ],
        axis=0,
    )
    assert rasterise(outlines, grid, heights).values == pytest.approx(expected)


def test_sampling_a_plane_gives_the_plane():
    grid = Grid.centred((20, 30), 2.0)
    plane = grid.to_metres(np.moveaxis(np.indices(grid.shape), 0, -1)) @ (0.1, -0.3)
    assert Raster(plane, grid).sample(np.array([[3.3, -7.1]])) == pytest.approx([0.33 + 2.13])


def test_a_continent_is_refused_before_it_is_allocated():
    with pytest.raises(CitywrightError, match="crop"):
        Grid.covering((0, 0, 3e6, 3e6), 1.0)
