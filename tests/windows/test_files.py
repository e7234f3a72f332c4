import os
import stat
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from citywright.core.errors import CitywrightError
from citywright.core.io.files import STALE_SECONDS, check_writable, replacing

WRITER = """
import sys
from pathlib import Path
from citywright.core.io.files import replacing
with replacing(Path(sys.argv[1])) as draft:
    draft.write_bytes(b"theirs")
    print("writing", flush=True)
    sys.stdin.readline()
"""


@contextmanager
def another_run_writing(path):
    with subprocess.Popen(
        [sys.executable, "-c", WRITER, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as run:
        assert run.stdout.readline().strip() == b"writing"
        yield run


def write(path):
    with replacing(path) as draft:
        draft.write_bytes(b"ours")


def test_the_next_run_clears_what_a_killed_one_left(tmp_path):
    with another_run_writing(tmp_path / "lost.glb") as run:
        run.kill()
    assert list(tmp_path.glob(".citywright-*/lost.glb"))
    write(tmp_path / "city.glb")
    assert os.listdir(tmp_path) == ["city.glb"]


def test_a_run_that_is_still_writing_keeps_its_draft(tmp_path):
    with another_run_writing(tmp_path / "other.glb"):
        write(tmp_path / "city.glb")
    assert sorted(os.listdir(tmp_path)) == ["city.glb", "other.glb"]
    assert (tmp_path / "other.glb").read_bytes() == b"theirs"


def test_a_folder_without_a_lock_goes_when_it_is_old_and_a_users_own_never(tmp_path):
    old, new, own = ".citywright-812-k3j_9xq1", ".citywright-813-a81bb0zz", ".citywright-notes"
    for name in (old, new, own):
        (tmp_path / name).mkdir()
    for name in (old, own):
        os.utime(tmp_path / name, (time.time() - 2 * STALE_SECONDS,) * 2)
    write(tmp_path / "city.glb")
    assert sorted(os.listdir(tmp_path)) == [new, own, "city.glb"]


@pytest.mark.parametrize("step", [check_writable, write])
def test_a_folder_that_only_seems_writable_is_refused_at_the_first_try(step, tmp_path, monkeypatch):
    tries = []

    def forbid(path, *_):
        tries.append(path)
        assert len(tries) == 1
        raise PermissionError(13, "Access is denied")

    # As under an access control list, which neither Wine nor root heeds.
    monkeypatch.setattr(os, "mkdir", forbid)
    with pytest.raises(CitywrightError, match="not a folder that you can write in"):
        step(tmp_path / "city.glb")
    assert os.listdir(tmp_path) == []


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes to read back")
def test_a_draft_lies_in_a_folder_as_open_as_any_other(tmp_path):
    """Windows turns the mode 700 into a list that the files inherit, and keep when they move."""
    (tmp_path / "plain").mkdir()
    with replacing(tmp_path / "city.glb") as draft:
        modes = {stat.S_IMODE(each.stat().st_mode) for each in (draft.parent, tmp_path / "plain")}
    assert len(modes) == 1


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has drives")
def test_a_drive_that_is_not_there_is_refused():
    letter = next(each for each in "QRSTUVW" if not os.path.exists(f"{each}:/"))
    with pytest.raises(CitywrightError, match=f"{letter}:"):
        check_writable(Path(f"{letter}:/cities/city.glb"))


def test_a_refusal_names_the_file_and_not_its_draft(tmp_path):
    path = tmp_path / "city.graphml"
    with pytest.raises(CitywrightError) as refusal, replacing(path) as draft:
        raise CitywrightError(f"{draft}: the city has no streets")
    assert str(refusal.value) == f"{path}: the city has no streets"
