import json

import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw

from citywright.core.city.city import City
from citywright.core.city.georeference import Georeference
from citywright.core.errors import CitywrightError
from citywright.core.generate.land.land import ABUTMENT, buildable_land
from citywright.core.geometry.raster import Grid, Raster
from support.towns import growing, network

RIVER = City(water=np.array([shapely.box(-500, -20, 500, 20)]))


def painted(path, box, ink="white", paper="black", mode="RGB"):
    picture = Image.new(mode, (200, 200), paper)
    ImageDraw.Draw(picture).rectangle(box, fill=ink)
    picture.save(path)
    return path


@pytest.mark.parametrize(
    "paints", [("white", "black"), ("black", "white"), ("black", (0, 0, 0, 0), "RGBA")]
)
@pytest.mark.parametrize("key", ["outline", "water"])
def test_a_painted_shape_lies_north_up_over_the_site(tmp_path, key, paints):
    file = painted(tmp_path / "a.png", (20, 20, 59, 99), *paints)
    land = buildable_land(City(), growing(site__size=1000, **{f"site__{key}": file}))
    shape = land.outline if key == "outline" else land.water[0]
    assert shape.bounds == pytest.approx((-400, 0, -200, 400), abs=3)
    assert land.allows(np.array([[-300.0, 200], [300, 200]])).tolist() == [
        key == "outline",
        key == "water",
    ]


def test_an_outline_and_water_from_two_map_files_line_up(tmp_path):
    place, files = Georeference(2.35, 48.85), {}
    for key, box in (("outline", (-400, -400, 400, 400)), ("water", (200, 100, 300, 150))):
        files[f"site__{key}"] = tmp_path / f"{key}.geojson"
        shape = shapely.transform(shapely.box(*box), place.to_degrees)
        files[f"site__{key}"].write_text(json.dumps(shape.__geo_interface__))
    assert buildable_land(City(), growing(**files)).water[0].bounds == pytest.approx(
        (200, 100, 300, 150), abs=1
    )


@pytest.mark.parametrize("key", ["outline", "water", "density"])
def test_a_bad_file_is_refused_by_its_key(tmp_path, key):
    (tmp_path / "notes.png").write_text("no picture")
    for file in (
        tmp_path / "absent.png",
        tmp_path / "notes.png",
        painted(tmp_path / "a.png", (0, 0, 1, 1), "black"),
    ):
        with pytest.raises(CitywrightError, match=f"site.{key}: .*{file.name}"):
            buildable_land(City(), growing(**{f"site__{key}": file}))


@pytest.mark.parametrize(("longest", "passable"), [(41, True), (39, False), (0, False)])
def test_water_is_passable_up_to_the_longest_bridge(longest, passable):
    land = buildable_land(RIVER, growing(site__longest_bridge=longest))
    starts, ends = np.array([[0.0, -50], [0, 50]]), np.array([[0.0, 50], [90, 50]])
    assert land.passable(starts, ends).tolist() == [passable, True]


def test_a_street_over_water_gets_a_bridge_from_bank_to_bank():
    streets = buildable_land(RIVER, growing()).bridged(network([(0, -100), (0, 100)]))
    assert streets.lengths[streets.levels == 1] == pytest.approx([40 + 2 * ABUTMENT])
    assert sorted(streets.degrees) == [1, 1, 2, 2]


def test_steep_ground_is_neither_built_on_nor_crossed():
    east = np.arange(100) * 10.0 - 495
    cliff = Raster(np.tile(east.clip(0, 100) * 0.5, (100, 1)), Grid.centred((100, 100), 10))
    land = buildable_land(City(terrain=cliff), growing())
    points = np.array([[-200.0, 0], [50, 0], [300, 0]])
    assert land.allows(points).tolist() == [True, False, True]
    assert not land.passable(points[:1], points[2:])[0]


@pytest.mark.parametrize("kind", ["river", "coast", "estuary"])
@pytest.mark.parametrize("seed", range(4))
def test_made_up_water_passes_near_a_dry_origin(kind, seed):
    land = buildable_land(City(), growing(seed, site__waterside=kind))
    assert shapely.is_valid(land.water).all()
    assert 30 < shapely.distance(land.water, shapely.Point(0, 0)).min() < 400
