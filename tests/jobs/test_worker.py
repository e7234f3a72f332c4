"""The worker, as real processes. They need no Blender."""

import io
import os
import subprocess
import sys
import time
import zlib
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

from citywright.core.build.model import Revision
from citywright.core.build.pipeline import settings_for
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.io.packed_head import head_of
from citywright.jobs import messages
from citywright.jobs.job import Job, lasting_worker, release_workers

AT_WORK = """
import sys
from citywright.core.build.pipeline import settings_for
from citywright.jobs.job import Job
job = Job()
job.request("build", settings_for("organic").updated({"seed": 14}), stand_ins=[])
job.start()
while job.stage != "Meshing tiles" or not job.done:
    assert not job.is_finished()
print(job.folder, flush=True)
sys.stdin.read()
"""


@pytest.fixture(scope="module")
def worker():
    yield lasting_worker("")
    release_workers()


@pytest.fixture
def clay(village_file):
    return settings_for(village_file).updated({"buildings.style": "clay"})


def started(task, settings, packed=None, **arguments):
    job = Job()
    if packed:
        (job.folder / messages.PACKED_CITY).write_bytes(packed)
        (job.folder / messages.CITY_HEAD).write_bytes(head_of(packed))
    job.request(task, settings, **arguments)
    job.start()
    return closing(job)


def delivered(task, settings, packed=None, **arguments):
    with started(task, settings, packed, stand_ins=[], **arguments) as job:
        job.wait()
        packed = (job.folder / messages.NEW_PACKED_CITY).read_bytes()
        return packed, messages.take_model(job.folder, Revision)


def lives(process):
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def test_one_worker_does_job_after_job_and_outlives_an_error(worker, clay):
    delivered("build", clay)
    pid = worker.pid
    with pytest.raises(CitywrightError, match="nowhere"):
        delivered("build", clay.updated({"source.file": "nowhere.geojson"}))
    delivered("build", clay)
    assert worker.pid == pid is not None


def test_giving_up_a_job_ends_the_worker(worker):
    with started("build", settings_for("organic"), stand_ins=[]) as job:
        process = psutil.Process(worker.pid)
    assert not lives(process)
    assert not job.folder.exists()


@pytest.mark.slow
def test_a_live_job_that_is_given_up_spares_the_worker_and_leaves_nothing(worker, clay):
    packed, _ = delivered("build", clay)
    process = psutil.Process(worker.pid)
    process.suspend()
    job = Job()
    job.request("build", settings_for("organic"), stand_ins=[])
    job.ask_early((0, 0))
    job.start()
    job.close()
    process.resume()
    assert delivered("update", clay, packed, shown=[])[1].model.pieces
    assert worker.pid == process.pid
    assert not job.folder.exists()


def test_a_worker_that_dies_at_a_job_is_replaced_and_the_scene_keeps_all_it_has(worker, clay):
    packed, first = delivered("build", clay)
    shown = list(first.stamps.values())
    psutil.Process(worker.pid).suspend()
    with started("update", clay, packed, stand_ins=[], shown=shown) as job:
        psutil.Process(worker.pid).kill()
        job.wait()
        again = messages.take_model(job.folder, Revision)
    assert job.result.startswith("19 buildings")
    assert again.model.pieces == again.model.scatters == [] != first.model.pieces


def test_an_event_that_is_written_while_it_is_read_is_taken_whole(monkeypatch):
    head, rest = b'{"stage": "Meshing tiles", ', b'"done": 0.5}\n{"result": 1}\n'

    class Growing(io.FileIO):
        """The worker ends its line just after a read has come to the end of the file."""

        readall = io.RawIOBase.readall

        def read(self, size):
            return os.read(self.fileno(), size) or self.grow()

        def readinto(self, buffer):
            return super().readinto(buffer) or len(self.grow())

        def grow(self):
            with open(self.name, "wb") as file:
                file.write(head + rest)
            return b""

    with closing(Job()) as job:
        (job.folder / messages.EVENTS).write_bytes(head)
        with monkeypatch.context() as patch:
            patch.setattr(Path, "open", lambda path, _: io.BufferedReader(Growing(path)))
            patch.setattr(job, "_try_again", lambda: None)
            assert not job.is_finished()
        assert job.is_finished()
    assert (job.stage, job.done, job.result) == ("Meshing tiles", 0.5, 1)


def test_a_job_that_kills_every_worker_fails(worker):
    with started("no such task", Settings()) as job, pytest.raises(CitywrightError) as raised:
        job.wait()
    assert "stopped unexpectedly (KeyError" in str(raised.value)


def test_a_stored_city_that_no_worker_has_seen_is_read_and_a_damaged_one_named(worker, clay):
    unseen = zlib.compress(zlib.decompress(delivered("build", clay)[0]) + b"\n", level=0)
    assert delivered("update", clay, unseen, shown=[])[1].model.pieces
    with pytest.raises(CitywrightError, match="damaged"):
        delivered("update", clay, unseen[:-9], shown=[])


@pytest.mark.slow
def test_the_worker_and_its_pool_end_when_their_blender_is_killed(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", AT_WORK],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"CITYWRIGHT_CACHE": str(tmp_path)},
    ) as owner:
        folder = owner.stdout.readline().strip()
        family = psutil.Process(owner.pid).children(recursive=True)
        owner.kill()
    assert len(family) >= min(os.cpu_count(), 2)
    deadline = time.monotonic() + 60
    while any(map(lives, family)):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert folder
    assert not os.path.exists(folder)
