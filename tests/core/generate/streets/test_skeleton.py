import numpy as np
import pytest
import shapely

from citywright.core.city.settings.streets import StreetSettings
from citywright.core.errors import CitywrightError
from citywright.core.generate.streets import skeleton
from citywright.core.generate.streets.skeleton import find_skeleton
from citywright.core.geometry.arrays import objects
from citywright.core.progress import silent
from support.plans import PITCH, STREET, gridiron


def skeleton_of(outlines, **options):
    return find_skeleton(outlines, objects([]), StreetSettings(**options), silent)


def test_windows_leave_no_seams(monkeypatch):
    outlines = gridiron(5, 4, without={(1, 1), (2, 1), (4, 3)}, turn=23)
    outlines = outlines[np.random.default_rng(0).random(len(outlines)) < 0.7]
    whole = skeleton_of(outlines).streets
    monkeypatch.setattr(skeleton, "WINDOW_TILES", 2)
    pieced = skeleton_of(outlines)
    assert len(pieced.clearance.windows(2, 0, pieced.clearance.tiles.bounds)) >= 6
    assert shapely.union_all(whole.lines).equals(shapely.union_all(pieced.streets.lines))


def test_a_town_of_too_many_cells_is_refused_before_any_is_drawn():
    with pytest.raises(CitywrightError, match=r"streets\.resolution: 10\d km²"):
        skeleton_of(objects([shapely.box(0, 0, 10_000, 10_000)]), resolution=0.25)


def test_hamlets_far_apart_take_no_more_cells_than_they_need():
    outlines = np.concatenate([gridiron(1, 1), gridiron(1, 1, shift=(40_000, 30_000))])
    found = skeleton_of(outlines)
    windows = found.clearance.windows(skeleton.WINDOW_TILES, 0, found.clearance.tiles.bounds)
    assert sum(np.prod(window.grid.shape) for window in windows) < 1e6
    assert len(np.unique(found.streets.components())) == 2


@pytest.mark.parametrize("setback", [8, 25])
def test_the_periphery_runs_at_the_setback(setback):
    house = objects([shapely.box(0, 0, 40, 25)])
    points = shapely.points(
        shapely.get_coordinates(skeleton_of(house, setback=setback).streets.lines)
    )
    assert shapely.distance(points, house[0]) == pytest.approx(setback, abs=1.5)


@pytest.mark.parametrize("resolution", [0.5, 1, 2])
def test_an_edge_knows_its_clearance(resolution):
    streets = skeleton_of(gridiron(3, 3), resolution=resolution).streets
    edge = shapely.distance(streets.lines, shapely.Point(1.5 * PITCH, PITCH)).argmin()
    assert streets.least_clearance[edge] == pytest.approx(STREET / 2, abs=resolution)
    assert streets.greatest_clearance[edge] == pytest.approx(STREET / 2**0.5, abs=1.5 * resolution)
    assert streets.chords[edge] == pytest.approx(PITCH, abs=3 * resolution)


def test_a_wall_thinner_than_a_cell_is_still_a_wall():
    wall = shapely.box(0, 0.1, 80, 0.3)
    streets = skeleton_of(objects([wall])).streets
    assert wall.within(streets.faces()[0])
