import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import citywright
from citywright.cli import main
from support.village import HEIGHTS, OUTLINES, SPACING, write_village


def test_the_command_writes_each_kind_of_file_and_prints_only_results(village_file, tmp_path):
    files = [
        tmp_path / "new folder" / f"city{ending}" for ending in (".geojson", ".tif", ".GLB", ".png")
    ]
    outputs = [word for file in files for word in ("-o", file)]
    small = ["--set", "view.width=96", "--set", "view.height=60", "--set", "view.samples=2"]
    small += ["--set", "model.detail=middle"]
    done = subprocess.run(
        [sys.executable, "-m", "citywright", "build", village_file, *outputs, *small],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr
    headline, name, drawn, textures, size, *paths = done.stdout.splitlines()
    assert headline == f"{len(OUTLINES)} buildings and 0.8 km of streets"
    assert (name, size) == ("  city.GLB", f"    Size: {files[2].stat().st_size / 1e6:.1f} MB")
    assert drawn.startswith("    Level 0: ")
    assert textures.startswith("    Textures: ")
    assert paths == list(map(str, files))
    assert sorted(files[0].parent.iterdir()) == sorted(files)
    assert np.asarray(Image.open(files[1])).max() == max(HEIGHTS)
    picture = np.asarray(Image.open(files[3]))
    assert picture.shape == (60, 96, 3)
    assert 50 < picture.mean() < 200
    assert picture.std() > 15


def test_a_grown_town_loads_only_what_it_needs():
    script = "import sys; from citywright.cli import main; main(['build', 'organic']); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], check=True, capture_output=True, text=True
    )
    loaded = {name.removeprefix("citywright.core.") for name in done.stdout.split()}
    assert "generate.morphogenesis" in loaded
    assert not loaded & {
        *("networkx", "osmium", "pyproj", "scipy.cluster", "scipy.fft", "scipy.stats"),
        *("generate.fractal.breeding", "generate.lsystem", "generate.streets.inference"),
        *("generate.tracing", "io.map_files"),
    }


def test_data_files_need_no_blender(village_file, tmp_path):
    script = (
        "import sys; from citywright.cli import main;"
        "assert main(sys.argv[1:]) == 0; assert 'bpy' not in sys.modules"
    )
    outputs = [
        word
        for ending in ("geojson", "tif", "graphml", "fractal")
        for word in ("-o", f"city.{ending}")
    ]
    subprocess.run(
        [sys.executable, "-c", script, "build", village_file, *outputs], check=True, cwd=tmp_path
    )
    assert len(
        citywright.build(tmp_path / "city.fractal", {"streets.method": "none"}).buildings
    ) == len(OUTLINES)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["build", "missing.geojson"], "missing.geojson"),
        (["build", "medeival"], "did you mean medieval"),
        (["build", "grid", "--set", "streets.method"], "KEY=VALUE"),
        (["build", "grid", "--set", "streets.methd=none"], "streets.method"),
        (["build", "grid", "--seed", "x"], "seed"),
        (["build", "grid", "-o", "city.dwg"], "city.dwg"),
        (["build", "grid", "-o", f"{__file__}/city.glb"], "not a folder"),
        (["build"], "SOURCE"),
        (["demolish"], "demolish"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(arguments, named, capsys):
    assert main(arguments) == 2
    output, errors = capsys.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert named in errors


def test_presets_come_one_a_line_name_first(capsys):
    assert main(["presets"]) == 0
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert names == list(citywright.presets())
    assert "organic" in names


def test_measure_takes_a_file_of_streets_as_it_is(tmp_path, capsys):
    streets = str(write_village(tmp_path / "streets.geojson", buildings=False))
    assert main(["measure", streets, "--json"]) == 0
    measures = json.loads(capsys.readouterr().out)
    assert measures["buildings"]["count"] == 0
    assert measures["streets"]["length"] == pytest.approx(12 * SPACING, abs=0.1)
    assert measures["streets"]["organic_ratio"] == pytest.approx(4 / 5)
    assert main(["measure", streets]) == 0
    assert "French towns: 0.66 to 0.86" in capsys.readouterr().out


def test_a_source_is_never_written_over_but_a_saved_city_may_replace_itself(tmp_path, capsys):
    source, saved = str(write_village(tmp_path / "map.geojson")), str(tmp_path / "city.geojson")
    before = (tmp_path / "map.geojson").read_bytes()
    assert main(["build", source, "-o", source]) == 2
    assert "would be lost" in capsys.readouterr().err
    assert (tmp_path / "map.geojson").read_bytes() == before
    assert main(["build", source, "-o", saved]) == main(["build", saved, "-o", saved]) == 0
