"""One size, density and height mean the same to every generator."""

import numpy as np
import pytest
import shapely

import citywright
from citywright.core.build.pipeline import make_city

NO_STREETS = {"streets.method": "none"}


@pytest.mark.parametrize(
    ("preset", "settings"),
    [
        ("organic", {"lots.fill": "never"}),
        ("grid", {"lots.fill": "never", "junctions.method": "none"}),
        ("old-centre", NO_STREETS),
        ("fractal-motif", NO_STREETS),
        ("sample", NO_STREETS),
    ],
)
def test_a_city_is_about_as_far_across_as_its_size(preset, settings):
    west, south, east, north = citywright.build(preset, {"town.size": 400, **settings}).bounds()
    assert np.sqrt((east - west) * (north - south)) == pytest.approx(400, rel=0.3)


@pytest.mark.parametrize("source", ["organic", "village"])
def test_density_and_height_show_and_can_be_taken_back(source, village):
    city = village if source == "village" else citywright.build(source, {"town.size": 300})

    def changed(start=city, **values):
        return make_city(
            city.settings.updated({f"town.{key}": values[key] for key in values}), start=start
        )

    built = [
        shapely.area(it.buildings.outlines).sum()
        for it in (changed(density=0.5), city, changed(density=2))
    ]
    assert 0.2 * built[1] < built[0] < 0.85 * built[1] < built[2] / 1.3
    taller = changed(height=2)
    assert 1.5 < taller.buildings.heights.mean() / city.buildings.heights.mean() < 2.01
    assert changed(taller).buildings.heights == pytest.approx(city.buildings.heights)
