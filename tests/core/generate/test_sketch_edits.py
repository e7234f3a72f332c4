"""An edit through a sketch leaves alone all that it does not touch."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

import citywright
from citywright.core.build.assemble import TileBuild
from citywright.core.build.job_memo import JobMemo
from citywright.core.generate.decisions.memo import StepMemo
from citywright.core.generate.sketches.edits import plan_sketch
from citywright.core.generate.sketches.sketch import FOOTPRINTS, STREETS
from citywright.core.io.archive import digest
from citywright.core.progress import silent
from citywright.jobs.planning import Planner
from citywright.jobs.session import HeldCity
from support.village import nearest


@pytest.fixture(scope="module")
def town():
    return citywright.build("medieval", {"export.tile_size": 250})


def as_in_blender(city, name):
    sketch = plan_sketch(city, name)
    if name == FOOTPRINTS:
        following = np.arange(1, len(sketch.corners) + 1)
        following[np.roll(sketch.first_corners - 1, -1)] = sketch.first_corners
        sketch = replace(sketch, edges=np.column_stack([sketch.corners, sketch.corners[following]]))
    return replace(sketch, points=sketch.points.astype(np.float32).astype(float))


def edited(city, name, sketch):
    with tempfile.TemporaryDirectory() as folder:
        planner = Planner(Path(folder), city.settings, silent, StepMemo())
        planner.wires = {name: sketch}
        return planner.updated(HeldCity(city))


def keys(city, memo=None):
    return [job.key for job in TileBuild(city, city.settings, silent, eyes=()).jobs(memo)]


def test_a_moved_junction_leaves_distant_streets_bit_for_bit_and_in_their_order(town):
    sketch = as_in_blender(town, STREETS)
    place = town.streets.nodes[town.streets.degrees > 2][0]
    sketch.points[nearest(sketch.points, place), :2] += (1.5, 2)
    after, outdated = edited(town, STREETS, sketch)

    def distant(streets):
        return streets.take(shapely.distance(streets.lines, shapely.Point(place)) > 150)

    assert len(distant(town.streets)) > 20
    assert digest(distant(after.streets)) == digest(distant(town.streets))
    assert np.abs(after.streets.nodes - place - (1.5, 2)).sum(axis=1).min() < 0.002
    assert after.tile_anchor == town.tile_anchor is not None
    assert STREETS in outdated
    assert len(set(keys(town)) & set(keys(after))) > len(keys(town)) / 2


def test_a_reshaped_building_keeps_its_row_and_its_sketch(town):
    sketch = as_in_blender(town, FOOTPRINTS)
    sketch.points[sketch.corners[0], 0] += 0.2
    after, outdated = edited(town, FOOTPRINTS, sketch)
    moved = ~shapely.equals_exact(after.buildings.outlines, town.buildings.outlines)
    assert np.flatnonzero(moved).tolist() == [sketch.building[0] - 1]
    assert after.buildings.ids.tolist() == town.buildings.ids.tolist()
    assert not outdated


def test_jobs_kept_in_a_memo_are_those_that_packing_anew_gives(town):
    memo, city, random = JobMemo(), town, np.random.default_rng(1)
    keys(city, memo)
    for step in range(6):
        name = STREETS if step == 5 else FOOTPRINTS
        sketch = as_in_blender(city, name)
        if step % 2:
            sketch.points[random.integers(len(sketch.points)), :2] += 0.3
        else:
            sketch.height[sketch.building == random.choice(sketch.building)] += 2
        before, city = keys(city), edited(city, name, sketch)[0]
        assert keys(city, memo) == keys(city) != before


def test_a_memo_notices_a_street_that_moves_near_unchanged_buildings(town):
    memo, lines = JobMemo(), town.streets.lines.copy()
    keys(town, memo)
    lines[0] = shapely.segmentize(lines[0], lines[0].length / 7)
    moved = replace(town, streets=town.streets.with_columns(lines=lines))
    assert keys(moved, memo) == keys(moved)
