import numpy as np
import pytest
import shapely

from citywright import CitywrightWarning
from citywright.core.build.assemble import TileBuild, make_model
from citywright.core.build.gameplay import gameplay_data
from citywright.core.build.model import Model
from citywright.core.build.targets import FileAxes
from citywright.core.progress import silent
from citywright.jobs.messages import leave_model, take_model
from support.village import HEIGHTS, OUTLINES


def model_of(city, **export):
    return make_model(
        city,
        city.settings.updated({f"export.{key}": value for key, value in export.items()}),
        silent,
    )


def triangles(model, level=0):
    shapes = list(model.prototypes.values())
    copies = sum(
        len(shapes[kind]) for each in model.scatters if each.level == level for kind in each.kinds
    )
    return copies + sum(len(each.mesh) for each in model.pieces if each.level == level)


def footprint(model, level):
    plans = [
        each.mesh.moved(each.tile.origin).corners[..., :2]
        for each in model.pieces
        if (each.layer, each.level) == ("Buildings", level)
    ]
    return shapely.union_all(
        shapely.buffer(shapely.polygons(np.concatenate(plans)), 0.01, quad_segs=1)
    )


def test_no_building_is_cut_in_two_by_small_tiles(village):
    model = model_of(village, tile_size=20, separate_buildings=True)
    pieces = [each for each in model.pieces if each.layer == "Buildings"]
    assert len({each.tile for each in pieces}) > 10
    assert sorted(int(each.suffix[1:]) for each in pieces) == list(range(len(OUTLINES)))


def test_each_building_can_be_an_object(village):
    model = model_of(village, separate_buildings=True)
    assert len({model.name_of(each) for each in model.pieces if each.layer == "Buildings"}) == len(
        OUTLINES
    )


@pytest.mark.parametrize("fractal", [False, True])
def test_each_level_is_lighter_and_covers_much_the_same_ground(village, fractal):
    model = model_of(village, levels=3, fractal_levels=fractal)
    assert triangles(model, 0) > 2 * triangles(model, 1) > 2 * triangles(model, 2) > 0
    full = footprint(model, 0)
    for coarse in (footprint(model, 1), footprint(model, 2)):
        assert (full & coarse).area / (full | coarse).area > 0.75


def test_a_budget_is_met_or_else_warned_of(village):
    full = triangles(model_of(village))
    for budget in (full - 1, full // 8):
        assert budget / 10 < triangles(model_of(village, triangles=budget)) <= budget
    with pytest.warns(CitywrightWarning, match="even the coarsest"):
        model_of(village, triangles=1)


def test_gameplay_data_is_in_the_files_axes_and_its_turns_join_its_lanes(village):
    settings = village.settings.updated({"export.gameplay": True, "export.tile_size": 250})
    data = gameplay_data(
        village, TileBuild(village, settings, silent).gameplay(), FileAxes("Y", 100.0)
    )
    assert sorted(each["height"] for each in data["buildings"]) == sorted(100 * np.array(HEIGHTS))
    for building, outline in zip(data["buildings"], village.buildings.outlines, strict=True):
        x, up, south = np.array(building["entrance"]) / 100
        assert outline.boundary.distance(shapely.Point(x, -south)) < 0.05
        assert abs(up) < 0.5
    assert len(data["turns"]) > len(data["lanes"]) >= 16
    for turn in data["turns"]:
        assert turn["points"][0] == pytest.approx(
            data["lanes"][turn["from_lane"]]["points"][-1], abs=1
        )
        assert turn["points"][-1] == pytest.approx(
            data["lanes"][turn["to_lane"]]["points"][0], abs=1
        )


def test_a_model_is_handed_over_whole(village, tmp_path):
    model = model_of(village, levels=2, lightmap=True)
    leave_model(model, tmp_path)
    loaded = take_model(tmp_path, Model)
    assert [each.pictures for each in loaded.materials] == [
        each.pictures for each in model.materials
    ]
    for sent, got in zip(model.pieces, loaded.pieces, strict=True):
        assert (model.name_of(sent), sent.tile) == (loaded.name_of(got), got.tile)
        np.testing.assert_equal((vars(got.mesh), got.lightmap), (vars(sent.mesh), sent.lightmap))
    np.testing.assert_equal(
        [vars(each) for each in loaded.scatters], [vars(each) for each in model.scatters]
    )
