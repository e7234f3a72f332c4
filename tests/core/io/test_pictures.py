import struct
import zlib

import numpy as np
import pytest
import shapely
import tifffile
from PIL import Image

from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.io.height_map import height_map, write_height_map
from support.maps import COURT, HOUSE, areas, feature, read, write_map

SHARES = np.zeros((80, 120))
SHARES[10:30, 10:40], SHARES[10:30, 40:60], SHARES[50:70, 70:110] = 1, 0.5, 0.25
LIGHT = np.round(255 * (1 - SHARES)).astype(np.uint8)


def geotiff(path, values, corner, size, code, no_data=None):
    model = (2, 2048) if code == 4326 else (1, 3072)
    keys = (1, 1, 0, 2, 1024, 0, 1, model[0], model[1], 0, 1, code)
    tags = [
        (33550, "d", 3, (*size, 0)),
        (33922, "d", 6, (0, 0, 0, *corner, 0)),
        (34735, "H", 12, keys),
    ]
    tags += [(42113, "s", 0, str(no_data))] if no_data else []
    tifffile.imwrite(path, values, extratags=tags, compression="zlib")
    return path


def turned():
    image, exif = Image.fromarray(np.rot90(LIGHT)), Image.Exif()
    exif[0x0112] = 6
    return image, {"exif": exif}


PICTURES = {
    "light.png": lambda: (Image.fromarray(LIGHT), {}),
    "dark.png": lambda: (Image.fromarray(255 - LIGHT), {}),
    "deep.png": lambda: (Image.fromarray((SHARES * 65535).astype(np.uint16)), {}),
    "deep.tif": lambda: (Image.fromarray(((1 - SHARES) * 65535).astype(np.uint16)), {}),
    "float.tif": lambda: (Image.fromarray(SHARES.astype(np.float32)), {}),
    "off-white.png": lambda: (Image.fromarray((LIGHT * 0.85 + 15).astype(np.uint8)), {}),
    "palette.png": lambda: (Image.fromarray(LIGHT).convert("RGB").quantize(4), {}),
    "red.png": lambda: (Image.fromarray(np.dstack([LIGHT * 0 + 255, LIGHT, LIGHT])), {}),
    "alpha.png": lambda: (
        Image.fromarray(np.dstack([LIGHT * (SHARES > 0), 255 * (SHARES > 0)]).astype(np.uint8)),
        {},
    ),
    "lossy.jpg": lambda: (Image.fromarray(LIGHT), {"quality": 70}),
    "cmyk.jpg": lambda: (Image.fromarray(LIGHT).convert("CMYK"), {"quality": 90}),
    "turned.jpg": turned,
    "turned.tif": turned,
}


@pytest.mark.parametrize("name", PICTURES)
def test_every_kind_of_picture_gives_the_same_town(tmp_path, name):
    image, options = PICTURES[name]()
    image.save(tmp_path / name, **options)
    buildings = read(tmp_path / name, metres_per_pixel=2, max_height=40).buildings
    buildings = buildings.take(np.argsort(buildings.heights))
    assert buildings.heights == pytest.approx([10, 20, 40], abs=0.6)
    expected = [(20, -60, 100, -20), (-40, 20, 0, 60), (-100, 20, -40, 60)]
    assert shapely.bounds(buildings.outlines) == pytest.approx(np.array(expected), abs=0.6)


def test_a_plan_in_one_tone_gets_likely_heights_unless_one_is_set(tmp_path):
    Image.fromarray(SHARES == 0).save(tmp_path / "plan.png")
    heights = read(tmp_path / "plan.png").buildings.heights
    assert len(set(heights)) == 2
    assert heights.max() < 25
    assert read(tmp_path / "plan.png", max_height=30).buildings.heights.tolist() == [30, 30]


def test_one_building_that_fills_most_of_the_picture_is_not_the_ground(tmp_path):
    Image.fromarray(np.pad(np.zeros((80, 80), np.uint8), 8, constant_values=255)).save(
        tmp_path / "a.png"
    )
    assert areas(read(tmp_path / "a.png")) == [6400]
    assert areas(read(tmp_path / "a.png", ground="dark")) == [96**2 - 6400]


@pytest.mark.parametrize("crop", ["0, 40, 120, 80", "0 50% 100% 100%"])
def test_a_crop_keeps_its_box(tmp_path, crop):
    Image.fromarray(LIGHT).save(tmp_path / "a.png")
    assert areas(read(tmp_path / "a.png", crop=crop)) == [800]


@pytest.mark.parametrize("size", [(1, 1), (50, 1), (40, 40)])
def test_a_blank_picture_is_refused(tmp_path, size):
    Image.new("L", size, 255).save(tmp_path / "a.png")
    with pytest.raises(CitywrightError, match="no buildings"):
        read(tmp_path / "a.png")


@pytest.mark.parametrize("side", [13_000, 100_000])
def test_too_many_pixels_are_refused_from_the_header(tmp_path, side):
    Image.new("L", (1, 1)).save(tmp_path / "a.png")
    data = bytearray((tmp_path / "a.png").read_bytes())
    data[16:24] = struct.pack(">II", side, side)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    (tmp_path / "a.png").write_bytes(data)
    with pytest.raises(CitywrightError, match="over the limit of 150,000,000 pixels"):
        read(tmp_path / "a.png")


@pytest.mark.parametrize("kind", [np.int16, np.uint8, np.uint16, np.float32, np.float64])
def test_a_geotiff_gives_its_own_heights_scale_and_place(tmp_path, kind):
    values = (SHARES * 40).astype(kind)
    values[:5] = 99
    # Web Mercator stretches by 2 at 60 degrees north.
    city = read(geotiff(tmp_path / "a.tif", values, (0, 8_399_900), (4, 4), 3857, no_data=99))
    assert sorted(city.buildings.heights) == [10, 20, 40]
    assert areas(city) == pytest.approx([1600, 2400, 3200], rel=0.005)
    assert city.georeference.latitude == pytest.approx(60, abs=1e-3)
    assert city.picture_grid.shape == SHARES.shape


def test_a_height_map_opens_again_with_its_heights_scale_and_place(tmp_path):
    city = read(
        write_map(tmp_path, [feature(HOUSE, {"height": 12.25}), feature(COURT, {"height": 130})])
    )
    fine = Settings().updated({"source.metres_per_pixel": 0.5})
    write_height_map(city, fine, tmp_path / "a.tif")
    values = tifffile.imread(tmp_path / "a.tif")
    assert (values.dtype, np.unique(values).tolist()) == (np.float32, [0, 12.25, 130])
    opened = read(tmp_path / "a.tif")
    assert opened.georeference == city.georeference
    assert opened.bounds() == pytest.approx(city.bounds(), abs=0.26)
    assert np.array_equal(height_map(opened, Settings()).values, values)


def test_a_picture_keeps_its_grid_in_the_height_map(tmp_path):
    Image.fromarray(LIGHT).save(tmp_path / "a.png")
    write_height_map(read(tmp_path / "a.png", metres_per_pixel=3), Settings(), tmp_path / "a.tif")
    assert tifffile.imread(tmp_path / "a.tif") == pytest.approx(SHARES * 60, abs=0.15)
    assert areas(read(tmp_path / "a.tif")) == [3600, 5400, 7200]


def test_the_sample_has_a_town_a_sea_and_a_park():
    city = read("harbour-town")
    assert len(city.buildings) > 400
    assert (len(city.water), len(city.parks), city.buildings.heights.max()) == (1, 1, 60)
