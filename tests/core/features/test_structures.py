import numpy as np
import pytest
import shapely

from citywright.core.geometry.raster import Grid, Raster
from support.mapped import ROAD, built, layer, line, village

CHIMNEY = ("structure", shapely.Point(100, 100), "man_made=chimney height=42")
PYLONS = [("structure", shapely.Point(x, 120), "power=tower") for x in (40, 200)]
POWER_LINE = ("structure", line((40, 120), (200, 120)), "power=line")


def test_a_chimney_stands_on_the_hill_at_its_mapped_height():
    grid = Grid.centred((3, 3), 400.0)
    slope = Raster(np.tile([-40.0, 0.0, 40.0], (3, 1)), grid)
    heights = layer(built(village(CHIMNEY, terrain=slope)), "Structures").vertices[:, 2]
    assert heights.max() == pytest.approx(10 + 42, abs=0.3)
    assert heights.min() < 10 - 0.1 * 2


def test_wires_sag_from_arm_to_arm_and_only_at_the_finest_level():
    model = built(village(*PYLONS, POWER_LINE), {"export.levels": 2})
    points = layer(model, "Structures").vertices
    middle = points[np.abs(points[:, 0] - 120) < 1]
    # The upper arms of a pylon of 30 m are at 25.2 m, and a span of 160 m dips by a fortieth.
    assert middle[:, 2].max() == pytest.approx(25.2 - 4, abs=0.1)
    assert np.ptp(middle[:, 1]) == pytest.approx(12, abs=0.2)
    assert not (np.abs(layer(model, "Structures", level=1).vertices[:, 0] - 120) < 20).any()


def test_a_pole_that_is_mapped_in_the_road_is_left_out():
    pole = ("structure", shapely.Point(100, ROAD), "power=pole")
    assert not len(layer(built(village(pole)), "Structures"))


def test_structures_have_colliders_and_a_switch():
    model = built(village(CHIMNEY), {"export.target": "godot"})
    assert any(each.name.startswith("Structures") for each in model.colliders)
    assert not len(layer(built(village(CHIMNEY), {"map.structures": False}), "Structures"))
