"""Downloaded places from the command, and the credit in all that it writes."""

import json
from xml.etree import ElementTree

import pytest
from PIL import Image

from citywright.cli import main
from support.maps import HOUSE, feature, read, write_map
from support.services import town

SMALL = ["--set=source.radius=110", "--set=roads.margin=20"]
CREDIT = "OpenStreetMap contributors"


@pytest.fixture
def osm_file(tmp_path):
    root = town()
    root[:] = sorted(root, key=lambda element: "nwr".index(element.tag[0]))
    ElementTree.ElementTree(root).write(path := tmp_path / "town.osm")
    return [str(path), "--set=source.crop=-1.2593,51.7515,-1.2561,51.7525", *SMALL[1:]]


def test_a_place_is_built_and_its_files_carry_the_credit(services, tmp_path):
    files = [
        tmp_path / f"a{ending}" for ending in (".gltf", ".geojson", ".graphml", ".tif", ".fractal")
    ]
    outputs = [f"--output={file}" for file in files]
    assert main(["build", "place:Oxford, England", *SMALL, "--jobs=1", *outputs]) == 0
    assert "Geological Survey" in json.loads(files[0].read_bytes())["asset"]["copyright"]
    assert [file.name for file in files if CREDIT.encode() not in file.read_bytes()] == []


def test_a_refusal_is_one_line_and_writes_nothing(services, tmp_path, capsys):
    assert main(["build", "place:Atlantis", "-o", str(tmp_path / "a.geojson")]) == 2
    [line] = capsys.readouterr().err.splitlines()[-1:]
    assert line.startswith("citywright: place:Atlantis: no place matches")
    assert not (tmp_path / "a.geojson").exists()


def test_a_recipe_may_name_a_place_but_no_server(services, tmp_path, capsys):
    (recipe := tmp_path / "a.toml").write_text('[source]\nfile = "place:Oxford, England"\n')
    assert main(["build", str(recipe), *SMALL]) == 0
    recipe.write_text(recipe.read_text() + 'overpass = "http://127.0.0.1/"\n')
    assert main(["build", str(recipe), *SMALL]) == 2
    assert "no such setting" in capsys.readouterr().err


def test_a_file_asks_no_server_and_is_credited_too(services, osm_file, tmp_path):
    assert main(["build", *osm_file, "-o", str(tmp_path / "a.geojson")]) == 0
    assert CREDIT in (tmp_path / "a.geojson").read_text()
    assert not services.requests


@pytest.mark.parametrize("column", ["osm_id", "parcel"])
def test_a_converted_map_is_credited_only_if_it_came_from_osm(tmp_path, column):
    city = read(write_map(tmp_path, [feature(HOUSE, {column: "7", "height": 9})]))
    assert (CREDIT in city.provenance.credit) == (column == "osm_id")


@pytest.mark.slow
def test_what_blender_writes_carries_the_credit(osm_file, tmp_path):
    import bpy

    files = [tmp_path / f"a{ending}" for ending in (".fbx", ".obj", ".usd", ".png", ".blend")]
    view = ["--set=view.width=32", "--set=view.height=32", "--set=view.samples=1"]
    assert main(["build", *osm_file, *view, "--jobs=1", *(f"--output={it}" for it in files)]) == 0
    assert all(CREDIT.encode() in file.read_bytes() for file in files[:2])
    with Image.open(files[3]) as picture:
        assert CREDIT in picture.text["Note"]
    bpy.ops.wm.open_mainfile(filepath=str(files[4]))
    assert CREDIT in bpy.data.collections["City"]["credit"]
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.usd_import(filepath=str(files[2]))
    assert any(CREDIT in each.get("credit", "") for each in bpy.data.objects)


@pytest.mark.slow
def test_a_batch_asks_once_and_its_workers_never_even_with_no_cache(
    services, tmp_path, monkeypatch
):
    (tmp_path / "no folder").touch()
    monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path / "no folder"))
    pattern = str(tmp_path / "{seed}.geojson")
    assert (
        main(["batch", "place:Oxford, England", *SMALL, "--seeds=1-3", "--jobs=2", "-o", pattern])
        == 0
    )
    assert len(list(tmp_path.glob("*.geojson"))) == 3
    assert len({each.path for each in services.requests}) == len(services.requests)
