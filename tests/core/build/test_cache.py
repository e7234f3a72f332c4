import hashlib
import os
import subprocess
import sys

import numpy as np
import pytest

from citywright import CitywrightWarning
from citywright.core.build.cache import cached, forget
from citywright.core.errors import warn
from citywright.core.geometry.arrays import Floats
from citywright.core.io.disk_cache import DiskCache

calls = []


def doubled(values: Floats, complaint: str = "") -> Floats:
    calls.append(values)
    if complaint:
        warn(complaint)
    return 2 * values


def key(number):
    return hashlib.sha256(bytes([number])).hexdigest()


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path))
    forget()
    calls.clear()


def test_a_stage_runs_again_only_for_other_arguments():
    for values in ([1.0], [1.0], [3.0], [1.0]):
        assert cached(doubled, np.array(values)) == 2 * values[0]
    forget()
    assert cached(doubled, np.array([3.0])) == 6
    assert len(calls) == 2


def test_a_warning_is_given_again_from_memory_and_from_disk():
    for step in (forget, lambda: None, forget):
        step()
        with pytest.warns(CitywrightWarning, match="mind the gap"):
            cached(doubled, np.ones(1), "mind the gap")
    assert len(calls) == 1


@pytest.mark.parametrize(
    "damage",
    [lambda whole: b"", lambda whole: whole[:-9], lambda whole: whole[:-9] + b"?" + whole[-8:]],
    ids=["empty", "cut short", "one byte"],
)
def test_a_damaged_entry_is_made_again(tmp_path, damage):
    cached(doubled, np.ones(9))
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    for _ in range(2):
        forget()
        assert cached(doubled, np.ones(9)).tolist() == [2] * 9
    assert len(calls) == 2


def test_a_folder_that_cannot_be_written_costs_only_time(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path / "file" / "cache"))
    assert cached(doubled, np.ones(1)) == 2


def test_a_full_cache_drops_what_was_used_longest_ago_and_nothing_of_the_users(tmp_path):
    (tmp_path / "thesis.entry").write_bytes(bytes(5000))
    os.utime(tmp_path / "thesis.entry", (0, 0))
    disk = DiskCache(tmp_path, 3500)
    for number in range(3):
        disk.put(key(number), bytes(1000))
        os.utime(tmp_path / f"{key(number)}.entry", (number + 1, number + 1))
    disk.get(key(0))
    disk.put(key(3), bytes(1000))
    assert [disk.get(key(number)) is not None for number in range(4)] == [True, False, True, True]
    assert (tmp_path / "thesis.entry").exists()


def test_two_processes_that_share_a_folder_never_read_half_an_entry(tmp_path):
    script = """
import hashlib, pathlib, sys
from citywright.core.io.disk_cache import DiskCache
disk, hits = DiskCache(pathlib.Path(sys.argv[1]), 400_000), 0
for turn in range(400):
    name = bytes([turn % 5])
    key, content = hashlib.sha256(name).hexdigest(), name * 90_000
    disk.put(key, content)
    found = disk.get(key)
    assert found is None or found == content
    hits += found is not None
assert hits > 100
"""
    runs = [subprocess.Popen([sys.executable, "-c", script, tmp_path]) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    assert sum(each.stat().st_size for each in tmp_path.iterdir()) <= 400_000
