"""Every kind of raster of heights gives the slope that was written into it."""

import gzip
import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from rasterio.enums import ColorInterp

import citywright
from citywright import CitywrightError, CitywrightWarning
from citywright.core.city.georeference import Georeference
from citywright.core.io.pictures import describe_raster, is_picture, read_picture
from citywright.core.io.rasters.encodings import decoded_heights
from support.maps import areas, read
from support.rasters import GRAZ, UTM, error_of, heights_at, survey, terrain_from, write
from support.services import terrarium_png, tile_degrees

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
HEIGHTS, TRANSFORM = survey()
OWN_PROJECTION = "+proj=lcc +lat_1=46 +lat_2=49 +lon_0=13 +ellps=bessel +towgs84=577,90,463"


def channels(units):
    return np.stack([units >> 16, units >> 8, units]).astype(np.uint8)


def world_file(path, transform=TRANSFORM):
    a, b, _, d, e, _ = transform[:6]
    path.write_text("\n".join(map(str, (a, d, b, e, *(transform @ (0.5, 0.5))))))


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"in a folder/{file.name}")
    return path


KINDS = {
    "big-endian": (HEIGHTS, {"endianness": "big", "compress": "deflate"}),
    "lerc": (HEIGHTS, {"compress": "lerc_zstd"}),
    "scale and offset": (
        np.round((HEIGHTS - 200) * 50).astype(np.uint16),
        {"described": {"scales": [0.02], "offsets": [200]}},
    ),
    "feet": (HEIGHTS / 0.3048, {"described": {"units": ["ft"]}}),
    "centimetres": (np.round(HEIGHTS * 100).astype(np.int32), {"described": {"units": ["cm"]}}),
    "vertical system": (HEIGHTS * 3937 / 1200, {"crs": f"{UTM}+6360"}),
    "terrarium": (channels(np.round((HEIGHTS + 32768.0) * 256).astype(np.int64)), {}),
    "terrain-rgb": (channels(np.round((HEIGHTS + 10_000.0) * 10).astype(np.int64)), {}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_geotiff_of_any_packing_or_unit_gives_its_metres(tmp_path, kind):
    values, options = KINDS[kind]
    assert error_of(write(tmp_path / "a.tif", values, TRANSFORM, **options)) < 0.06


@pytest.mark.parametrize(
    ("crs", "pixel", "middle"),
    [
        (OWN_PROJECTION, 20, GRAZ),
        ("EPSG:3857", 30, GRAZ),
        ("EPSG:4326", 3e-4, GRAZ),
        ("EPSG:4326", 3e-4, (179.999, -16.8)),
        ("EPSG:4269", 3e-4, (-105.0, 40.0)),
    ],
)
def test_any_coordinate_system_puts_it_in_its_place(tmp_path, crs, pixel, middle):
    path = write(tmp_path / "a.tif", *survey(crs, pixel, middle=middle), crs=crs)
    assert error_of(path, middle) < 0.02


def test_rows_may_run_from_south_to_north(tmp_path):
    upwards = TRANSFORM @ rasterio.Affine(1, 0, 0, 0, -1, len(HEIGHTS))
    assert error_of(write(tmp_path / "a.tif", HEIGHTS[::-1], upwards)) < 0.02


def test_bare_heights_are_feet_where_the_coordinates_are_unless_the_user_knows_better(tmp_path):
    denver = (-105.0, 39.7)
    heights, transform = survey("EPSG:2232", 60, middle=denver)
    feet = write(tmp_path / "feet.tif", heights / 0.3048, transform, "EPSG:2232")
    with pytest.warns(CitywrightWarning, match="read in feet"):
        assert error_of(feet, denver) < 0.02
    metres = write(tmp_path / "metres.tif", heights, transform, "EPSG:2232")
    assert error_of(metres, denver, unit="metres") < 0.02


@pytest.mark.parametrize("mark", ["no data", "alpha", "mask", "mask file", "auxiliary file"])
def test_what_is_marked_as_empty_is_no_pit(tmp_path, mark):
    path, shown = tmp_path / "a.tif", np.full(HEIGHTS.shape, 255, np.uint8)
    shown[28:31, 28:31] = 0
    holed = np.where(shown, HEIGHTS, np.float32(0))
    if mark == "alpha":
        bands = {"colorinterp": [ColorInterp.gray, ColorInterp.alpha]}
        write(path, np.stack([holed, shown]), TRANSFORM, described=bands)
    else:
        write(path, holed, TRANSFORM, nodata=0 if mark == "no data" else None)
    if mark.startswith("mask"):
        with (
            rasterio.Env(GDAL_TIFF_INTERNAL_MASK=mark == "mask"),
            rasterio.open(path, "r+") as file,
        ):
            file.write_mask(shown)
    if mark == "auxiliary file":
        band = '<PAMRasterBand band="1"><NoDataValue>0</NoDataValue></PAMRasterBand>'
        (tmp_path / "a.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    assert terrain_from(path).sample(np.array([(-10.0, 10.0)])) == pytest.approx(348.7, abs=3)


@pytest.mark.parametrize(("name", "world"), [("a.tif", "a.tfw"), ("A.PNG", "a.pgw")])
def test_a_world_file_places_a_picture(tmp_path, name, world):
    Image.fromarray(np.round(HEIGHTS).astype(np.uint16)).save(tmp_path / name)
    world_file(tmp_path / world)
    with pytest.raises(CitywrightError, match=r"set terrain\.crs"):
        error_of(tmp_path / name)
    assert error_of(tmp_path / name, crs="32633") < 0.5
    (tmp_path / "a.prj").write_text(rasterio.CRS.from_string(UTM).to_wkt(version="WKT1_ESRI"))
    assert error_of(tmp_path / name) < 0.5


def test_an_ascii_grid_is_read_plain_packed_or_zipped(tmp_path):
    path = write(tmp_path / "a.asc", HEIGHTS, TRANSFORM, driver="AAIGrid")
    archive = zipped(tmp_path / "{é}.zip", sorted(tmp_path.iterdir()))
    (tmp_path / "a.asc.gz").write_bytes(gzip.compress(path.read_bytes(), 1))
    assert max(map(error_of, (path, archive, tmp_path / "a.asc.gz"))) < 0.02
    path.write_bytes(b"\xef\xbb\xbf\r\n " + path.read_bytes())
    assert error_of(path) < 0.02


def test_a_grid_of_points_is_read(tmp_path):
    rows, columns = np.indices(HEIGHTS.shape).reshape(2, -1) + 0.5
    points = np.column_stack([*(TRANSFORM @ (columns, rows)), HEIGHTS.ravel()])
    np.savetxt(tmp_path / "dgm.xyz", points, "%.3f")
    assert error_of(tmp_path / "dgm.xyz", crs=UTM) < 0.02


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.webp", "palette.tif"])
def test_a_plan_with_a_world_file_is_traced_in_its_place(tmp_path, name):
    plan = Image.new("RGB", (60, 60), "white")
    plan.paste((90, 20, 20), (20, 20, 40, 40))
    (plan.quantize(2) if name == "palette.tif" else plan).save(tmp_path / name)
    world_file((tmp_path / name).with_suffix(".wld"), survey(pixel=2)[1])
    city = read(tmp_path / name, crs=UTM)
    assert areas(city) == pytest.approx([1600], rel=0.03)
    assert city.georeference == Georeference(*GRAZ)


def test_srtm_is_placed_by_its_name_zipped_too(tmp_path):
    middle, heights = (-70.5, -33.5), np.full((1201, 1201), -32768, ">i2")
    rows, columns = np.mgrid[585:616, 585:616]
    heights[rows, columns] = np.round(heights_at(-71 + columns / 1200, -33 - rows / 1200, middle))
    heights.tofile(path := tmp_path / "S34W071.hgt")
    for each in (path, zipped(tmp_path / "download.zip", [path])):
        assert error_of(each, middle) < 0.5
    path = path.rename(tmp_path / "srtm_S34W071 (1).hgt")
    assert error_of(path, middle) < 0.5
    with pytest.raises(CitywrightError, match="named as it was served"):
        error_of(path.rename(tmp_path / "chile.hgt"), middle)


def quarters(folder):
    folder.mkdir()
    return [
        write(
            folder / f"{top} {left}.tif",
            HEIGHTS[top : top + 30, left : left + 30],
            TRANSFORM @ rasterio.Affine.translation(left, top),
        )
        for top in (0, 30)
        for left in (0, 30)
    ]


def test_tiles_make_one_terrain_with_no_seam_however_they_are_named(tmp_path):
    tiles = quarters(tmp_path / "tiles")
    write(tmp_path / "tiles" / "far away.tif", *survey(middle=(15.0, 46.0)))
    (tmp_path / "tiles" / "licence.txt").write_text("Free to use")
    listed = ";".join([str(tiles[0]), *(tile.name for tile in tiles[1:])])
    archive = zipped(tmp_path / "all.zip", tiles)
    with_folders = ";".join([str(tiles[0]), *(f"tiles/{tile.name}" for tile in tiles[1:])])
    for name in (tmp_path / "tiles", tmp_path / "tiles" / "*0.ti?", listed, with_folders, archive):
        assert error_of(name) < 0.02
    with pytest.warns(CitywrightWarning, match="no heights under 50% of the buildings"):
        terrain_from(tiles[1])
    whole = terrain_from(write(tmp_path / "whole.tif", HEIGHTS, TRANSFORM), middle=None)
    assert terrain_from(archive, middle=None).values == pytest.approx(whole.values, abs=0.01)


def test_where_tiles_overlap_the_finer_counts(tmp_path):
    coarse, transform = survey("EPSG:4326", 1e-3, side=20)
    write(tmp_path / "a.tif", coarse + 30, transform, "EPSG:4326")
    write(tmp_path / "b.tif", HEIGHTS, TRANSFORM)
    assert error_of(tmp_path) < 0.02


def test_saved_web_tiles_are_placed_by_their_names(tmp_path):
    for column in (4446, 4447):
        for row in (2878, 2879, 2880):
            (path := tmp_path / f"13/{column}/{row}.png").parent.mkdir(parents=True, exist_ok=True)
            longitudes, latitudes = tile_degrees(13, column, row)
            coarse = heights_at(longitudes[::17, ::17], latitudes[::17, ::17])
            spread = np.maximum(1 - np.abs(np.arange(256)[:, None] / 17 - np.arange(16)), 0)
            path.write_bytes(terrarium_png(spread @ coarse @ spread.T))
    assert error_of(tmp_path) < 0.02


def test_a_lone_terrarium_picture_keeps_its_metres(tmp_path):
    (tmp_path / "hills.png").write_bytes(terrarium_png(np.full((8, 8), 1234.5)))
    assert terrain_from(tmp_path / "hills.png").values == pytest.approx(1234.5)


@given(st.tuples(*[st.integers(0, 255)] * 3), st.integers(120, 136), st.integers(3, 20))
def test_a_painted_ramp_is_not_taken_for_coded_heights(colour, red, rise):
    ramp = np.linspace((red, *colour[1:]), (red + rise, colour[1] // 2, colour[0]), 200)
    colours = np.tile(ramp.round().astype(np.uint8), (4, 1, 1))
    assert decoded_heights(colours, np.zeros(colours.shape[:2])) is None


def test_a_changed_tile_or_side_car_is_seen_by_the_next_build(tmp_path, village_file):
    (folder := tmp_path / "tiles").mkdir()
    wanted = {"terrain.file": folder, "streets.method": "none"}
    origin = citywright.build(village_file, {"streets.method": "none"}).georeference
    heights, transform = survey("EPSG:3857", 200, middle=(origin.longitude, origin.latitude))
    write(folder / "a.tif", heights * 0 + 10, transform, "EPSG:3857")
    assert citywright.build(village_file, wanted).terrain.values.mean() == pytest.approx(10)
    band = '<PAMRasterBand band="1"><Scale>3</Scale></PAMRasterBand>'
    (folder / "a.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    assert citywright.build(village_file, wanted).terrain.values.mean() == pytest.approx(30)


@pytest.fixture(scope="module")
def country(tmp_path_factory):
    """100,000 pixels square, 40 GB unpacked. Only a square kilometre about Graz is written."""
    path, (heights, transform) = tmp_path_factory.mktemp("dem") / "a.tif", survey(pixel=4, side=256)
    whole = transform @ rasterio.Affine.translation(-50_000, -50_000)
    options = {"tiled": True, "blockxsize": 512, "blockysize": 512, "sparse_ok": True}
    with rasterio.open(
        path, "w", "GTiff", 100_000, 100_000, 1, UTM, whole, "float32", bigtiff=True, **options
    ) as file:
        file.write(heights, 1, window=((50_000, 50_256), (50_000, 50_256)))
    return path


def test_of_a_huge_raster_only_what_is_kept_counts(country):
    assert error_of(country) < 0.02
    with pytest.raises(CitywrightError, match=r"over the limit.*source\.crop"):
        read(country)
    assert read_picture(country, "50000,50000,50100,50050").values.shape == (50, 100)
    in_degrees = read_picture(country, "15.439,47.069,15.441,47.071").values
    assert in_degrees.shape == pytest.approx((222 / 4, 152 / 4), abs=2)
    assert in_degrees.mean() == pytest.approx(350, abs=0.3)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_a_district_comes_out_of_a_huge_raster_under_a_cap_on_memory(country):
    script = f"""
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (500_000_000, 500_000_000))
sys.path[:0] = {sys.path!r}
from support.rasters import error_of
assert error_of({str(country)!r}) < 0.02
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_fine_raster_is_thinned_in_its_place(tmp_path):
    heights, transform = survey(pixel=100, side=9)
    spread = np.maximum(1 - np.abs(np.arange(1601)[:, None] / 200 - np.arange(9)), 0)
    fine = transform @ rasterio.Affine(1 / 200, 0, 0.4975, 0, 1 / 200, 0.4975)
    values = (spread @ heights @ spread.T).astype(np.float32)
    assert error_of(write(tmp_path / "a.tif", values, fine)) < 0.05


@given(st.integers(5, 3000), st.binary(max_size=6), st.booleans())
def test_a_damaged_file_is_read_or_refused_in_plain_words(tmp_path, place, noise, is_cut):
    data = write(tmp_path / "a.tif", HEIGHTS, TRANSFORM, compress="lzw").read_bytes()
    rest = b"" if is_cut else data[place + len(noise) :]
    (tmp_path / "b.tif").write_bytes(data[:place] + noise + rest)
    try:
        read_picture(tmp_path / "b.tif")
    except CitywrightError as error:
        message = str(error)
    else:
        message = "b.tif"
        assert not is_cut
    assert "b.tif" in message
    assert not re.search(r"\n|0x|object at|Error|previous exception", message)


def test_refusals_name_their_cause(tmp_path):
    with pytest.raises(CitywrightError, match="holds no raster"):
        terrain_from(tmp_path)
    with pytest.raises(CitywrightError, match="no such file"):
        terrain_from(tmp_path / "a.tif")
    with pytest.raises(CitywrightError, match="another place"):
        terrain_from(write(tmp_path / "a.tif", HEIGHTS, TRANSFORM), (30, 30))
    with pytest.raises(CitywrightError, match="no heights where the city lies"):
        terrain_from(write(tmp_path / "a.tif", HEIGHTS * 0 - 9999, TRANSFORM))


def test_a_zipped_map_with_a_preview_is_no_raster(tmp_path):
    Image.new("L", (4, 4)).save(tmp_path / "preview.png")
    assert not is_picture(zipped(tmp_path / "map.kmz", [tmp_path / "preview.png"]))
    (tmp_path / "town.shp").touch()
    grid = write(tmp_path / "a.tif", HEIGHTS, TRANSFORM)
    assert not is_picture(zipped(tmp_path / "project.zip", [tmp_path / "town.shp", grid]))
    assert is_picture(zipped(tmp_path / "grid.zip", [grid]))


def test_a_description_gives_the_size_and_the_system(tmp_path):
    text = " ".join(describe_raster(write(tmp_path / "a.tif", HEIGHTS, TRANSFORM)))
    assert "60 by 60" in text
    assert "UTM zone 33N" in text
