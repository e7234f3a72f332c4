from dataclasses import replace

import numpy as np
import pytest
import shapely

from citywright.core.city.city import City
from citywright.core.generate.sketches.bending import with_bent_streets
from citywright.core.generate.sketches.edits import plan_sketch
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetGraph
from support.village import nearest

TURNS = np.linspace(0, np.pi / 2, 30)
ARC = 100 * np.column_stack([np.sin(TURNS), 1 - np.cos(TURNS)])
LINES = [ARC, -ARC[::-1], [(0, 0), (0, -50)], ARC + 300]
PLAN = plan_sketch(City(streets=StreetGraph(objects(map(shapely.LineString, LINES)))), "streets")


def moved(sketch, place, shift):
    points = sketch.points.copy()
    points[nearest(points, place), :2] += shift
    return replace(sketch, points=points)


def line_of(sketch, street):
    edges = sketch.edges[sketch.street == street]
    return sketch.points[np.append(edges[:, 0], edges[-1, 1]), :2]


def sharpest_turn(line):
    runs = np.diff(line[:, 0] + 1j * line[:, 1])
    return np.degrees(np.abs(np.angle(runs[1:] / runs[:-1]))).max()


def test_the_streets_of_a_moved_junction_stay_smooth_and_keep_their_far_ends():
    pulled = moved(PLAN, (0, 0), (0, 15))
    bent = with_bent_streets(PLAN, pulled)
    for street in (1, 2):
        assert sharpest_turn(line_of(pulled, street)) > 60
        assert sharpest_turn(line_of(bent, street)) < 4
        assert np.array_equal(line_of(bent, street)[[0, -1]], line_of(pulled, street)[[0, -1]])
    assert np.array_equal(line_of(bent, 4), line_of(PLAN, 4))


def test_they_bend_although_a_deleted_street_has_renumbered_the_points():
    kept = PLAN.street != 2
    used, edges = np.unique(PLAN.edges[kept], return_inverse=True)
    rest = replace(
        PLAN, points=PLAN.points[used], edges=edges.reshape(-1, 2), street=PLAN.street[kept]
    )
    assert sharpest_turn(line_of(with_bent_streets(PLAN, moved(rest, (0, 0), (0, 15))), 1)) < 4


@pytest.mark.parametrize("junction_shift", [(0, 0), (0, 15)])
def test_a_street_whose_inner_point_was_moved_stays_as_it_was_shaped(junction_shift):
    shaped = moved(moved(PLAN, ARC[10], (5, 0)), (0, 0), junction_shift)
    assert np.array_equal(line_of(with_bent_streets(PLAN, shaped), 1), line_of(shaped, 1))
