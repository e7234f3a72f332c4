"""The viewer's server, and its page in a real browser."""

import socket
import tempfile
import urllib.request
from pathlib import Path
from urllib.error import HTTPError

import numpy as np
import pytest
import shapely
from PIL import Image

import citywright
from citywright.cli import main
from citywright.jobs.job import release_workers
from citywright.jobs.viewing import PAGE, Viewer
from support.browser import drive

needs_library = pytest.mark.skipif(not (PAGE / "lib").exists(), reason="packaged without npm")


def fetch(address, **headers):
    with urllib.request.urlopen(urllib.request.Request(address, headers=headers)) as reply:
        return reply.read()


def test_it_serves_the_page_and_the_city_alone_and_leaves_nothing(tmp_path, monkeypatch):
    (written := tmp_path / "written").mkdir()
    (written / "city.glb.tiles.json").write_text("{}")
    (tmp_path / "private.json").write_text("{}")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    viewer = Viewer(written)
    try:
        home = viewer.address
        assert home.startswith("http://127.0.0.1:")
        assert fetch(home) == (PAGE / "index.html").read_bytes()
        assert fetch(home + "city/city.glb.tiles.json") == b"{}"
        bare = home.rsplit("/", 2)[0] + "/"
        for address in (bare, *(f"{home}city/{up}private.json" for up in ("../", "%2e%2e/"))):
            with pytest.raises(HTTPError, match="404"):
                fetch(address)
        with pytest.raises(HTTPError, match="404"):
            fetch(home, Host="city.example")
    finally:
        viewer.close()
    assert {each.name for each in Path(tmp_path).iterdir()} == {"written", "private.json"}


def test_a_port_that_is_taken_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(citywright.CitywrightError, match=f"port {port}: cannot serve"):
            Viewer(tmp_path, port)


@needs_library
def test_the_command_refuses_a_port_that_cannot_be(capsys):
    assert main(["view", "sample", "--port", "70000"]) == 2
    assert "port 70000" in capsys.readouterr().err


WALK = """
const loaded = () => page.waitForFunction(() => !document.getElementById('status').textContent);
const eye = async () => (await page.getAttribute('canvas', 'data-eye')).split(',').map(Number);
const moved = async action => {
  const before = await page.getAttribute('canvas', 'data-eye');
  await action();
  await page.waitForFunction(it => document.querySelector('canvas').dataset.eye !== it, before);
  return eye();
};
await loaded();
await page.screenshot({path: given[0]});
const eyes = [await eye(), await moved(() => page.click('#walk'))];
// A third of a turn, by a drag that ends over the buttons.
await page.mouse.move(540, 300);
await page.mouse.down();
await page.mouse.move(20, 25);
await page.mouse.up();
eyes.push(await moved(() => page.keyboard.down('KeyW')));
await page.keyboard.up('KeyW');
return eyes;
"""


@pytest.mark.slow
@needs_library
def test_one_orbits_the_village_and_walks_on_its_street_with_no_other_server(village, tmp_path):
    try:
        address = citywright.view(village, settings={"model.detail": "middle", "roads.margin": 20})
        eyes, requests = drive(address, WALK, tmp_path / "orbit.png")
    finally:
        release_workers()
    assert all(each.startswith((address, "blob:", "data:")) for each in requests)
    above, standing, walked = np.array(eyes)
    assert above[1] > 50
    assert np.dot(walked - standing, above * (1, 0, 1)) > 0  # Back towards where the eye was.
    for east, height, south in (standing, walked):
        assert height == pytest.approx(1.7, abs=0.2)
        assert shapely.distance(village.streets.lines, shapely.Point(east, -south)).min() < 8
    middle = np.asarray(Image.open(tmp_path / "orbit.png").convert("L"))[120:260, 180:380]
    assert middle.std() > 15
