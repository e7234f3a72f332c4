import subprocess
import sys

import pytest

from citywright.cli import main
from support.tasks import loopback_cluster

HAMLET = ["batch", "scattered-small", "--set", "fabric.width=200", "--set", "fabric.length=200"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_failed_seed_is_named_and_the_others_are_written(tmp_path, capsys):
    (tmp_path / "2.geojson").mkdir()
    command = [*HAMLET, "--seeds", "1-3", "-o", f"{tmp_path}/{{seed}}.geojson"]
    assert main(command) == 1
    printed = capsys.readouterr()
    assert "seed 2 failed" in printed.err
    assert printed.out.endswith("2 written, 0 already there, 1 failed\n")
    (tmp_path / "2.geojson").rmdir()
    assert main(command) == 0
    assert capsys.readouterr().out.endswith("1 written, 2 already there, 0 failed\n")


@pytest.mark.slow
def test_every_executor_writes_the_same_bytes(tmp_path):
    def batch(folder):
        outputs = [f"-o{tmp_path}/{folder}/{{seed}}.{ending}" for ending in ("glb", "geojson")]
        return [*HAMLET, "--seeds", "1-3", *outputs]

    with loopback_cluster() as address:
        assert main([*batch("cluster"), "--dask", address]) == 0
    subprocess.run(
        [sys.executable, "-m", "citywright", *batch("module"), "--jobs", "2"], check=True
    )
    assert main(batch("here")) == 0
    # By now this process has imported bpy, and its workers must still be able to.
    assert main([*batch("processes"), "--jobs", "2"]) == 0
    expected = contents(tmp_path / "here")
    assert len(set(expected.values())) == 6
    for folder in "cluster", "module", "processes":
        assert contents(tmp_path / folder) == expected
