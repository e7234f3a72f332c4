"""Pipes, consoles and workers."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from citywright.core.build.workers import cores
from citywright.core.errors import CitywrightWarning
from support.village import write_village

NOISY = """
import os, sys
from citywright.core.io.quiet import quiet
with quiet():
    print("Łódź", flush=True)
    os.write(1, b"from C")
print("result", flush=True)
"""
WESTERN = os.environ | {"PYTHONIOENCODING": "cp1252"}
"""What a pipe has on Windows in western Europe and the Americas."""


def test_a_name_outside_the_pipes_code_page_is_written_and_printed_escaped(tmp_path):
    source = write_village(tmp_path / "東京.geojson")
    done = subprocess.run(
        [sys.executable, "-m", "citywright", "build", source, "-o", "Łódź.geojson"],
        capture_output=True,
        cwd=tmp_path,
        env=WESTERN,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.decode("cp1252").splitlines()[-1] == r"\u0141ód\u017a.geojson"
    assert (tmp_path / "Łódź.geojson").exists()


def test_quiet_drops_what_python_and_c_print_and_then_gives_the_stream_back():
    done = subprocess.run([sys.executable, "-c", NOISY], capture_output=True, env=WESTERN)
    assert done.stdout.split() == [b"result"], done.stderr


def test_quiet_needs_no_standard_output():
    script = "import os, sys; os.close(1); sys.stdout = None" + NOISY.replace("os.write", "slice")
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows' console has its own stream")
def test_quiet_works_in_a_console():
    console = (
        "import os, sys; os.dup2(os.open('CONOUT$', os.O_RDWR), 1); sys.stdout = open(1, 'w');"
        "assert 'Console' in type(sys.stdout.buffer.raw).__name__"
    )
    done = subprocess.run(
        [sys.executable, "-c", console + NOISY],
        capture_output=True,
        creationflags=subprocess.CREATE_NO_WINDOW,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("system", "workers"), [("win32", 61), ("linux", 128)])
def test_one_job_a_core_stays_within_what_windows_can_wait_on(system, workers, monkeypatch):
    monkeypatch.setattr(cores, "sys", SimpleNamespace(platform=system))
    monkeypatch.setattr(cores, "usable_cores", lambda: 128)
    monkeypatch.setattr(cores, "free_memory", lambda: 2**40)
    assert cores.local_workers(0) == workers


def test_more_jobs_than_windows_allows_are_cut_with_a_warning(monkeypatch):
    monkeypatch.setattr(cores, "sys", SimpleNamespace(platform="win32"))
    with pytest.warns(CitywrightWarning, match="not 62"):
        assert cores.local_workers(62) == 61
