import importlib.util

import numpy as np
import pytest
import shapely

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.features.lanes.graph import lane_graph
from citywright.core.geometry.shapes import triangles_of
from support import DISTRICTS, shared
from support.sites import misses, upward, whole_site

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]


@pytest.mark.parametrize(
    ("district", "hills"), [*((name, 0) for name in DISTRICTS), (DISTRICTS[0], 50)]
)
def test_real_streets_pass_the_model_check_and_carry_their_lanes(district, hills):
    spec = importlib.util.spec_from_file_location("check_model", shared("tools/check_model.py"))
    spec.loader.exec_module(checker := importlib.util.module_from_spec(spec))
    (source,) = shared(f"data/districts/{district}").glob("*.osm*")
    settings = settings_for(source).updated({"terrain.hills": hills})
    city = make_city(settings)
    site = whole_site(city, settings)

    roofs = np.pad(
        triangles_of(city.buildings.outlines)[0], ((0, 0), (0, 0), (0, 1)), constant_values=999
    )
    layers = {name: mesh.corners for name, mesh in site.layers.items()} | {"Buildings": roofs}
    assert checker.faults(checker.road_figures(layers)) == []
    graph = lane_graph(site)
    lines = shapely.segmentize(np.concatenate([graph.lanes.lines, graph.turns.lines])[::5], 1.0)
    gaps = misses(upward(site, "Roads", "Bridges"), shapely.get_coordinates(lines, include_z=True))
    assert np.isfinite(gaps).all()
    assert np.quantile(gaps, 0.99) < 0.15
