import subprocess
import sys

import pytest

from citywright.cli import _parser, main


def test_only_build_uses_every_core_by_default():
    lines = ["build sample", "batch sample --seeds 1 -o a.glb", "calibrate --type 1"]
    assert [_parser().parse_args(line.split()).jobs for line in lines] == [0, 1, 1]


def test_workers_can_start_before_numpy_is_loaded():
    script = (
        "import sys, citywright.cli, citywright.commands.build; sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.slow
def test_the_number_of_jobs_changes_no_byte(tmp_path, monkeypatch):
    for jobs in "13":
        monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path / jobs / "cache"))
        assert main(["build", "organic", "-o", str(tmp_path / jobs / "a.glb"), "--jobs", jobs]) == 0
    assert (tmp_path / "1" / "a.glb").read_bytes() == (tmp_path / "3" / "a.glb").read_bytes()
