from dataclasses import replace

import numpy as np
import pytest
import shapely

from citywright.core.build.assemble import TileBuild
from citywright.core.city.settings import Settings
from citywright.core.features.lanes.graph import lane_graph
from citywright.core.features.surface.detail import CLOSE
from citywright.core.geometry.graph import StreetClass
from citywright.core.geometry.mesh import Mesh
from citywright.core.progress import silent
from support.facades import styled
from support.maps import feature, read, write_map
from support.sites import site_of, streets
from support.solids import built, first_hits, mesher_of, shows_its_inside, town

PASSAGE = {"tunnel": "building_passage"}
BEFORE, INSIDE = np.array([(15.2, -5, 1.5)]), np.array([(15.2, 6, 1.5)])


def gatehouse(tags=PASSAGE):
    lines = [(15, -40), (15, 0)], [(15, 0), (15, 12)], [(15, 12), (15, 50)]
    ways = streets(*lines, classes=StreetClass.LANE, tags=[{}, tags, {}])
    return replace(town([shapely.box(0, 0, 30, 12)]), streets=ways)


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("style", ["auto", "clay"])
def test_a_passage_is_open_and_has_walls_and_a_ceiling(style, level):
    mesh = built(gatehouse(), style, level)
    assert np.isinf(first_hits(mesh, BEFORE, (0, 1.0, 0))[0])
    for direction, metres in (((0, 0, 1.0), 1.8), ((1.0, 0, 0), 1.7), ((-1.0, 0, 0), 2.1)):
        distance, triangle = first_hits(mesh, INSIDE, direction)
        assert distance == pytest.approx(metres)
        assert mesh.area_vectors()[triangle[0]] @ direction < 0


def test_at_close_nothing_that_is_instanced_hangs_into_a_passage():
    rules = (
        '[[facades.own.floors]]\nacross = [{ element = "block", y = -5, height = 0.5, count = 2 }]'
    )
    mesh = mesher_of(gatehouse(), styled(rules)).mesh(CLOSE)
    assert mesh.copies
    origins = np.random.default_rng(0).uniform((13.2, -5, 0.1), (16.8, -5, 3.2), (150, 3))
    assert np.isinf(first_hits(mesh.realised(), origins, (0, 1.0, 0))[0]).all()


def test_an_untagged_road_opens_nothing():
    mesh = built(gatehouse({}), "clay")
    assert first_hits(mesh, BEFORE, (0, 1.0, 0))[0] == pytest.approx(5)
    assert not shows_its_inside(mesh)


def test_lanes_go_through_both_ways():
    city = gatehouse()
    graph = lane_graph(site_of(city.streets, buildings=city.buildings))
    inside = np.flatnonzero(shapely.intersects(graph.lanes.lines, shapely.box(0, 5, 30, 7)))
    assert len(inside) == 2
    assert np.isin(inside, graph.turns.sources).all()
    assert np.isin(inside, graph.turns.targets).all()


@pytest.mark.parametrize("target", ["unreal", "godot"])
def test_colliders_leave_it_open(target):
    changes = {"export.target": target, "buildings.style": "clay", "export.levels": 1}
    jobs = TileBuild(gatehouse(), Settings().updated(changes), silent).jobs()
    colliders = [it for job in jobs if job.kind == "BuildingsJob" for it in job.run().colliders]
    solids = Mesh.concatenate(it.mesh.moved(it.piece.tile.origin) for it in colliders)
    assert np.isinf(first_hits(solids, BEFORE, (0, 1.0, 0))[0])
    assert first_hits(solids, INSIDE, (0, 0, 1.0))[0] == pytest.approx(1.8, abs=0.05)


def test_a_passage_is_read_as_on_the_ground_and_a_foot_tunnel_is_not_read(tmp_path):
    rows = [
        {"highway": "footway", "layer": "-1", "tunnel": it} for it in ("building_passage", "yes")
    ]
    rows.append({"highway": "service", **PASSAGE})
    ways = [feature(shapely.LineString([(0, 9 * k), (50, 9 * k)]), it) for k, it in enumerate(rows)]
    assert list(read(write_map(tmp_path, ways)).streets.levels) == [0, 0]
