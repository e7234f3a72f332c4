import importlib.util

import numpy as np
import pytest
import shapely

from citywright.core.build.assemble import make_model
from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.footprints.heights import is_bridge
from citywright.core.city.passages import passages_of
from citywright.core.features.lanes.graph import lane_graph
from citywright.core.geometry.shapes import triangles_of
from citywright.core.progress import silent
from support import DISTRICTS, shared
from support.sites import misses, top, upward, whole_site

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

    # Roads rightly run through passages, and under bridges that the map calls buildings.
    solid = city.buildings.outlines[[not is_bridge(tags) for tags in city.buildings.tags]]
    plans = triangles_of(passages_of(city.streets).cut_from(solid))[0]
    roofs = np.pad(plans, ((0, 0), (0, 0), (0, 1)), constant_values=999)
    layers = {name: mesh.corners for name, mesh in site.layers.items()} | {"Buildings": roofs}
    assert checker.faults(checker.road_figures(layers)) == []
    graph = lane_graph(site)
    lines = shapely.segmentize(np.concatenate([graph.lanes.lines, graph.turns.lines])[::5], 1.0)
    gaps = misses(upward(site, "Roads", "Bridges"), shapely.get_coordinates(lines, include_z=True))
    assert np.isfinite(gaps).all()
    assert np.quantile(gaps, 0.99) < 0.15


def test_real_ramps_and_decks_cross_the_borders_of_tiles_without_a_step():
    (source,) = shared("data/districts/rouen-centre").glob("*.osm*")
    plain = {"buildings.style": "clay", "props.trees": 0, "roads.margin": 20}
    settings = settings_for(source).updated({"terrain.hills": 25, "export.tile_size": 250, **plain})
    pieces = make_model(make_city(settings), settings, silent).pieces
    roads = [it.mesh.moved(it.tile.origin) for it in pieces if it.layer in ("Roads", "Bridges")]
    # Asphalt is material 0.
    corners = np.concatenate(
        [it.corners[(it.area_vectors()[:, 2] > 1e-7) & (it.materials == 0)] for it in roads]
    )
    along, across = np.meshgrid(np.arange(-600.13, 600, 0.5), np.arange(-500, 501, 250))
    for axes in ((0, 1), (1, 0)):
        before, after = (
            top(corners, np.column_stack([along.ravel(), across.ravel() + side])[:, axes])
            for side in (-1e-3, 1e-3)
        )
        assert np.isfinite(before - after).sum() > 500
        # A lone probe can straddle the side of a ramp. A step at the border is as wide as a lane.
        steps = np.nan_to_num(abs(before - after)) > 0.3
        assert not (steps[1:] & steps[:-1]).any()
