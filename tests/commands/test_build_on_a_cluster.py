"""`build --dask`, on a scheduler and workers that their own commands start, on loopback alone."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest
from build_extension import product_files

from support import ROOT

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
BLIND = """
import os, signal, sys
written = []
def watch(event, arguments):
    if event == "open" and str(arguments[0]).startswith({hidden!r}):
        raise FileNotFoundError(arguments[0])
    if event == "os.rename" and str(arguments[1]).endswith(".entry"):
        written.append(arguments[1])
        if len(written) == 2:
            {midway}
sys.addaudithook(watch)
"""
"""A worker's preload: it cannot open the user's folder, and acts as it finishes its second job."""
KILL = "os.kill({}, getattr(signal, 'SIGKILL', signal.SIGTERM))"


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, self.user = folder, [], folder / "user"
        self.user.mkdir()
        file = folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", file)
        while not (file.exists() and file.read_text().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.1)
        self.address = json.loads(file.read_text())["address"]

    def _dask(self, *arguments, preload="", environment=()):
        home = self.folder / f"machine {len(self.processes)}"
        home.mkdir()
        (home / "preload.py").write_text(preload)
        self.processes.append(
            subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--preload", "preload.py"],
                cwd=home,
                env=os.environ | {"CITYWRIGHT_CACHE": str(home / "cache"), **dict(environment)},
            )
        )
        return self.processes[-1]

    def add_worker(self, midway="pass", preload="", **environment):
        preload += BLIND.format(hidden=str(self.user), midway=midway)
        options = ["--nthreads", "1", "--no-nanny"]
        return self._dask(
            "worker", self.address, *options, preload=preload, environment=environment
        )

    def build(self, *arguments):
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(len(self.processes) - 1, timeout=120)
        return build(self.user, *arguments, "--dask", self.address)


def build(folder, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "citywright", "build", *arguments],
        cwd=folder,
        env=os.environ | {"CITYWRIGHT_CACHE": str(folder / "cache")},
        capture_output=True,
        text=True,
        timeout=600,
    )


@pytest.fixture
def cluster(tmp_path):
    made = Cluster(tmp_path)
    yield made
    for process in made.processes:
        process.kill()
        process.wait()


def test_a_killed_worker_and_no_shared_disk_change_no_byte(cluster):
    options = ["organic", "--set", "morphogenesis.settlements=150"]
    for key, kind in (("buildings.style_file", "styles"), ("roads.sections", "roads")):
        own = shutil.copy(ROOT / "assets" / kind / "standard.toml", cluster.user / f"{kind}.toml")
        options += ["--set", f"{key}={own}"]
    doomed, survivor = cluster.add_worker(KILL.format("os.getpid()")), cluster.add_worker()
    done = cluster.build(*options, "-o", "far/city.glb")
    assert done.returncode == 0, done.stderr
    assert doomed.poll() is not None
    assert survivor.poll() is None
    with distributed.Client(cluster.address, set_as_default=False) as client:
        assert not any(client.has_what().values())
    shutil.rmtree(cluster.user / "cache")
    assert build(cluster.user, *options, "-o", "near/city.glb", "--jobs", "1").returncode == 0
    far, near = (cluster.user / place / "city.glb" for place in ("far", "near"))
    assert far.read_bytes() == near.read_bytes()


@pytest.mark.parametrize("fault", ["no Citywright", "another version", "was lost"])
def test_a_fault_of_the_cluster_is_named_and_spares_the_file(cluster, village_file, fault):
    if fault == "no Citywright":
        cluster.add_worker(preload="import sys; sys.modules['citywright'] = None")
    elif fault == "another version":
        copy = cluster.folder / "other" / "citywright"
        for file in product_files():
            (copy / file.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy / file.relative_to(ROOT))
        (copy / "core" / "newer.py").write_text("NEW = True")
        cluster.add_worker(PYTHONPATH=str(copy.parent))
    else:
        cluster.add_worker(KILL.format(cluster.scheduler.pid))
    (cluster.user / "city.glb").write_text("earlier")
    done = cluster.build(village_file, "-o", "city.glb")
    assert done.returncode == 2, done.stderr
    line, *more = (line for line in done.stderr.splitlines() if not line.endswith("..."))
    assert not more, done.stderr
    assert line.startswith("citywright: --dask: ")
    assert fault in line
    assert (cluster.user / "city.glb").read_text() == "earlier"
    assert {each.name for each in cluster.user.iterdir()} == {"cache", "city.glb"}
