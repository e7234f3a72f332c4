import subprocess
import sys

import pytest

from citywright.core.build.gltf_export import GltfFormat
from citywright.core.build.workers.executors import open_executor
from citywright.core.errors import CitywrightError
from citywright.core.io.gltf import writer
from citywright.core.progress import silent
from citywright.outputs import write_outputs
from support.models import gltf_document

SPLIT = {"export.split": True, "export.tile_size": 4000}


def export(city, path, changes=SPLIT):
    return write_outputs(city, city.settings.updated(changes), [path], silent)


def contents(folder):
    return {
        each.relative_to(folder).as_posix(): each.is_file() and each.read_bytes()
        for each in folder.rglob("*")
    }


@pytest.fixture
def writes(monkeypatch):
    """The name of each file as it is written. `stop_after` so many, the user presses Ctrl+C."""

    class Log(list):
        stop_after = None

    log, write = Log(), GltfFormat.write

    def logged(self, files, path):
        files = list(files)
        tally = write(self, files, path)
        if len(log) == log.stop_after:
            raise KeyboardInterrupt
        log.extend(name for name, _ in files)
        return tally

    monkeypatch.setattr(GltfFormat, "write", logged)
    return log


def interrupt(city, path, writes, changes=SPLIT):
    writes.clear()
    writes.stop_after = 3
    with pytest.raises(KeyboardInterrupt):
        export(city, path, changes)
    writes.stop_after = None
    writes.clear()


@pytest.fixture(scope="module")
def unbroken(village, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    export(village, folder / "town.gltf")
    return contents(folder)


def test_a_stopped_export_spares_the_earlier_files_and_then_writes_only_the_rest(
    village, tmp_path, writes, unbroken
):
    earlier = dict.fromkeys((name for name in unbroken if "textures" not in name), b"earlier")
    for name, content in earlier.items():
        (tmp_path / name).write_bytes(content)
    interrupt(village, tmp_path / "town.gltf", writes)
    assert {k: v for k, v in contents(tmp_path).items() if not k.startswith(".")} == earlier
    export(village, tmp_path / "town.gltf")
    assert len(writes) == sum(name.endswith(".gltf") for name in unbroken) - 3
    assert contents(tmp_path) == unbroken


@pytest.mark.parametrize(
    "other", [{"view.night": True}, {"buildings.style": "clay"}, {"export.tangents": "never"}]
)
def test_tiles_of_other_settings_are_not_mixed_in(village, tmp_path, writes, unbroken, other):
    interrupt(village, tmp_path / "town.gltf", writes, SPLIT | other)
    export(village, tmp_path / "town.gltf")
    assert contents(tmp_path) == unbroken


@pytest.mark.parametrize("damaged", ["*.step", "*[!p]"])
def test_what_was_damaged_meanwhile_is_made_again(village, tmp_path, writes, unbroken, damaged):
    interrupt(village, tmp_path / "town.gltf", writes)
    for file in (tmp_path / ".town.gltf.partial").glob(damaged):
        file.write_bytes(file.read_bytes().replace(b"1", b"2"))
    export(village, tmp_path / "town.gltf")
    assert contents(tmp_path) == unbroken


def test_a_glb_that_is_too_large_is_refused_with_the_mend(village, tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "GLB_LIMIT", 100_000)
    with pytest.raises(CitywrightError, match=r"town\.glb: .*4 GB; set export\.split"):
        export(village, tmp_path / "town.glb", {})
    assert not contents(tmp_path)


@pytest.mark.parametrize(("most", "expected"), [(10_000, True), (1, False)])
def test_a_large_city_leaves_tangents_to_the_engine(village, tmp_path, monkeypatch, most, expected):
    monkeypatch.setattr("citywright.core.build.gltf_export.MOST_BUILDINGS_WITH_TANGENTS", most)
    document = gltf_document(export(village, tmp_path / "town.glb", {})[0])
    for mesh in (mesh for mesh in document["meshes"] if mesh["name"].startswith("Buildings")):
        for primitive in mesh["primitives"]:
            is_bumpy = "normalTexture" in document["materials"][primitive["material"]]
            assert ("TANGENT" in primitive["attributes"]) == (is_bumpy and expected)


def test_the_command_writes_gltf_where_bpy_cannot_load(village_file, tmp_path):
    (tmp_path / "bpy.py").write_text("raise SystemExit('bpy was imported')")
    command = [sys.executable, "-m", "citywright", "build", village_file, "-o", "town.glb"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert gltf_document(tmp_path / "town.glb")["meshes"]


def test_workers_give_the_same_bytes(village, tmp_path, unbroken):
    settings = village.settings.updated(SPLIT)
    with open_executor(2) as executor:
        write_outputs(village, settings, [tmp_path / "town.gltf"], silent, executor=executor)
    assert contents(tmp_path) == unbroken


@pytest.mark.skipif(sys.platform == "win32", reason="its limit is on the whole path")
def test_a_name_that_leaves_no_room_for_checkpoints_is_still_written(village, tmp_path):
    path = tmp_path / f"{'x' * 247}.glb"
    assert export(village, path, {}) == [path]
