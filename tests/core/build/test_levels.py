"""Which levels a model gets, and how its instanced parts reach a file."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

import citywright
from citywright.core.build.assemble import TileBuild, unchanged
from citywright.core.build.instancing import with_shared_models
from citywright.core.build.levels import Levels
from citywright.core.features.surface.detail import CLOSE, COARSEST, MIDDLE, PLAIN
from citywright.core.geometry.mesh import Copies, Mesh
from citywright.core.progress import silent
from support.models import gltf_document, instanced_triangles

SMALL = {"roads.margin": 10, "props.trees": 0}


def build(city, **changes):
    changes = {key.replace("_", ".", 1): value for key, value in changes.items()}
    return TileBuild(city, city.settings.updated(SMALL | changes), silent)


@pytest.mark.parametrize(
    ("first", "count", "details"),
    [
        (MIDDLE, 3, (MIDDLE, PLAIN, COARSEST)),
        (CLOSE, 2, (CLOSE, PLAIN)),
        (CLOSE, 3, (CLOSE, PLAIN, COARSEST)),
        (CLOSE, 4, (CLOSE, MIDDLE, PLAIN, COARSEST)),
        (PLAIN, 4, (PLAIN, COARSEST)),
    ],
)
def test_only_four_levels_have_both_close_and_middle(first, count, details):
    assert Levels.starting_at(first, count).details == details


def test_an_export_is_close_exactly_when_that_fits_its_budget(village):
    close = build(village, model_detail="auto")
    assert close.details == (CLOSE,)
    count = sum(
        sum(each.mesh.drawn_triangles for each in model.pieces)
        + sum(len(it.realised()) for each in model.scatters for it in model.copies_in(each))
        for _, model in close.map(unchanged)
    )
    assert build(village, model_detail="auto", export_triangles=count).details == (CLOSE,)
    assert build(village, model_detail="auto", export_triangles=count - 1).details == (MIDDLE,)
    assert build(village, model_detail="auto", buildings_style="clay").details == (MIDDLE,)


def test_copies_are_scaled_then_turned_then_moved_and_equal_models_share_a_name():
    corners = np.random.default_rng(0).uniform(0, 1, (30, 3, 3))
    model = Mesh.from_faces(corners, corners[..., :2], 0)
    copies = Copies.of("Window", model, np.outer(range(10), (1, 2, 3)), 0.7, (2, 1, 3))
    matrix = trimesh.transformations.compose_matrix((2, 1, 3), None, (0, 0, 0.7), (9, 18, 27))
    last = trimesh.transform_points(corners.reshape(-1, 3), matrix)
    assert copies.realised().corners[-30:].reshape(-1, 3) == pytest.approx(last)

    twin = replace(copies, model=replace(model, vertices=model.vertices.copy()))
    other = replace(copies, model=model.moved((0, 0, 1)))
    shared = with_shared_models(replace(model, copies=(copies, other, twin)))
    assert sorted(map(len, shared.copies)) == [10, 20]
    assert len({each.name for each in shared.copies}) == 2


def test_instances_on_the_gpu_stand_where_the_merged_parts_do(village, tmp_path):
    found = {}
    for way in ("gpu", "nodes"):
        changes = SMALL | {"model.detail": "close", "export.instancing": way}
        citywright.save(village, path := tmp_path / f"{way}.glb", settings=changes)
        found[way] = instanced_triangles(path)
        is_needed = "EXT_mesh_gpu_instancing" in gltf_document(path).get("extensionsRequired", ())
        assert is_needed == (way == "gpu")
    gpu, nodes = (each.reshape(-1, 3) for each in found.values())
    assert len(gpu) == pytest.approx(len(nodes), rel=0.002)
    for axis in range(3):
        spread = [np.percentile(it[:, axis], range(1, 100)) for it in (gpu, nodes)]
        assert np.abs(spread[0] - spread[1]).mean() < 0.02
