from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image

from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.generate.terrain import shape_terrain
from citywright.core.progress import silent
from support import shared
from support.sites import hillside, houses

TOWN = City(houses((-200, -100, -190, -90), (190, 90, 200, 100)))


def shaped(city=TOWN, seed=0, **terrain):
    settings = Settings(seed).updated({f"terrain.{key}": value for key, value in terrain.items()})
    return replace(shape_terrain(city, settings, silent), settings=settings)


def test_hills_have_the_height_asked_for_and_follow_the_seed():
    first, again, other = (shaped(seed=seed, hills=40).terrain.values for seed in (1, 1, 2))
    assert (first.min(), first.max()) == (0, 40)
    assert np.array_equal(first, again)
    assert abs(first - other).mean() > 2


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_picture_lies_over_the_city_with_north_up(tmp_path, dtype):
    greys = np.linspace(np.iinfo(dtype).max, 0, 100)[:, None].repeat(200, axis=1)
    Image.fromarray(greys.round().astype(dtype)).save(tmp_path / "slope.png")
    terrain = shaped(file=tmp_path / "slope.png", height=20).terrain
    np.testing.assert_allclose(
        terrain.sample(np.array([(0.0, -50), (150, 0), (0, 50)])), [5, 10, 15], atol=0.15
    )


def test_a_geotiff_keeps_its_own_metres():
    values = shaped(City(), file=shared("data/files/bilbao_dem.tif"), height=5).terrain.values
    assert -3 < values.min() < 3
    assert 50 < values.max() < 104


def test_a_city_s_own_terrain_stays_but_hills_go_with_their_setting():
    own = hillside(lambda x, y: x / 10)
    assert shaped(replace(TOWN, terrain=own)).terrain is own
    assert shaped(shaped(hills=30)).terrain is None


def test_a_flood_fills_the_low_ground_but_spares_buildings():
    bowl = City(houses((-10, -10, 10, 10)), terrain=hillside(lambda x, y: np.hypot(x, y) / 10))
    (lake,) = shaped(bowl, flood=15).water
    assert shapely.Polygon(lake.exterior).area == pytest.approx(np.pi * 153**2, rel=0.05)
    assert lake.distance(bowl.buildings.outlines[0]) > 3


def test_a_file_that_is_no_picture_is_refused(tmp_path):
    (tmp_path / "hills.png").write_text("hills")
    with pytest.raises(CitywrightError, match=r"hills\.png"):
        shaped(file=tmp_path / "hills.png")
