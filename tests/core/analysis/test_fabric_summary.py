import csv
import json

import numpy as np
import pytest
import shapely
from PIL import Image

from citywright.core.analysis.fabric.indicators import all_indicators, by_name
from citywright.core.analysis.fabric.summary import summarise_buildings, summarise_fabric
from citywright.core.analysis.fabric.windows import moving_windows
from citywright.core.build.pipeline import settings_for, survey_city
from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.geometry.arrays import objects
from citywright.core.progress import silent
from support import shared


def city_of(*boxes, heights=9.0):
    return City(Footprints(objects(shapely.box(*box) for box in boxes), heights))


def test_a_planners_figures_count_overlapping_ground_once():
    found = summarise_buildings(
        city_of((0, 0, 20, 10), (10, 0, 30, 10), (90, 0, 100, 10), heights=[6, 9, 30])
    )
    assert (found["count"], found["area"], found["site_area"]) == (3, 400, 1000)
    assert found["floor_area_ratio"] == (200 * 2 + 200 * 3 + 100 * 10) / 1000
    assert (found["mean_height"], found["median_height"], found["max_height"]) == (15, 9, 30)


@pytest.mark.parametrize(
    "boxes",
    [
        [],
        [(0, 0, 3, 2)],
        [(0, 0, 10, 10)],
        [(0, 0, 2000, 20)],
        [(0, 0, 600, 900)],
        [(0, 0, 20, 20), (3000, 900, 3020, 930)],
    ],
)
def test_any_extent_gives_plain_finite_numbers(boxes):
    city = city_of(*boxes)
    summary = [summarise_buildings(city), summarise_fabric(city, Settings())]
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary


def test_a_picture_of_a_real_window_gives_that_windows_own_indicators(tmp_path):
    for row in csv.DictReader(shared("data/morphology/real_grids.csv").read_text().splitlines()):
        built = np.reshape([cell == "1" for cell in row["cells"]], (50, 50))
        Image.fromarray(np.uint8(255 * ~built)).save(tmp_path / "window.png")
        changes = {
            "source.metres_per_pixel": 10,
            "source.ground": "light",
            "streets.method": "none",
        }
        settings = settings_for(tmp_path / "window.png").updated(changes)
        found = summarise_fabric(survey_city(settings, silent), settings)
        expected = by_name(all_indicators(built))
        assert {name: found[name] for name in expected} == expected
        assert found["windows"]["mean"] == expected


def test_a_dense_half_and_a_sparse_half_show_as_two_types_in_their_places():
    dense = [(x, y, x + 70, y + 70) for x in range(0, 1000, 100) for y in range(0, 500, 100)]
    sparse = [(x, 200, x + 130, 330) for x in (1370, 1870)]
    city = city_of(*dense, *sparse)
    windows = moving_windows(city)
    assert windows.types[0] == 4
    assert windows.types[-1] == 2
    assert shapely.union_all(windows.squares).area == shapely.area(windows.squares).sum()
    assert windows.squares[0].contains(shapely.Point(100, 250))
    shares = np.bincount(windows.types) / len(windows)
    assert summarise_fabric(city, Settings())["diversity"] == pytest.approx(1 - shares @ shares)
