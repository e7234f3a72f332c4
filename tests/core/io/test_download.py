"""Places by name, against stand-ins for the services on loopback."""

import json
import shutil
import socket
import subprocess
import sys
import threading
import tomllib
import warnings
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import citywright
from citywright import CitywrightError, CitywrightWarning
from citywright.core.build.cache import forget
from citywright.core.city.driving_side import keeps_left
from citywright.core.city.places import PlaceRequest, parse_source
from citywright.core.city.settings.roads import RoadSettings
from citywright.core.io.download import fetching, nominatim, overpass
from citywright.core.io.download.access import DEFAULT_SERVERS, current_access
from citywright.core.io.download.areas import box_about
from citywright.core.io.download.replies import downloads_folder, offline_with
from citywright.core.progress import silent
from support import ROOT
from support.services import MIDDLE, OXFORD, addresses

NEAR = {"source.radius": 150, "roads.margin": 100}
BOX = box_about(*MIDDLE, 150)
TIMED_OUT = 'runtime error: Query timed out in "query" at line 1 after 181 seconds.'


def build(source="place:Oxford, England", **changes):
    return citywright.build(
        source, NEAR | {key.replace("_", "."): it for key, it in changes.items()}
    )


def test_the_suite_can_reach_no_server_but_on_loopback():
    servers = current_access().servers
    assert servers.keys() == DEFAULT_SERVERS.keys()
    assert all(each.startswith("http://127.0.0.1:") for each in servers.values())


def test_a_name_gives_the_town_on_its_hill_with_its_country_and_credits(services):
    city = build()
    assert city.buildings.heights.tolist() == [7] * 8
    assert city.streets.lengths.sum() == pytest.approx(300, abs=2)
    assert sorted(city.features.kinds) == ["rail", "tree"]
    assert city.ground_at(np.array([(-100.0, 0), (100, 50)])) == pytest.approx([55, 65], abs=0.1)
    known = city.provenance
    assert (known.place, known.country) == (OXFORD["display_name"], "GB")
    assert keeps_left(city, RoadSettings())
    assert not keeps_left(city, RoadSettings(driving_side="right"))
    assert not keeps_left(citywright.City(), RoadSettings())
    assert known.date == "2026-01-02T03:04:05Z"
    assert "© OpenStreetMap contributors" in known.credit
    assert "U.S. Geological Survey" in known.credit
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert all(each.agent.startswith(f"Citywright/{version} ") for each in services.requests)


@pytest.mark.parametrize(
    "source",
    [
        "place:51.752, -1.2577",
        "BOX:" + ",".join(map(str, BOX)),
        "place:https://www.openstreetmap.org/#map=17/51.75200/-1.25770&layers=C",
        "place:https://www.openstreetmap.org/relation/394037",
    ],
)
def test_a_point_a_box_and_an_address_give_the_same_town(services, source):
    city = build(source, terrain_download=False)
    assert (len(city.buildings), city.provenance.country, city.terrain) == (8, "GB", None)
    assert city.provenance.box == BOX
    assert not services.asked("terrain")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("place: 10 Downing  Street ", PlaceRequest("10 Downing Street")),
        ("place:Café @ Home", PlaceRequest("Café @ Home")),
        ("place:Ōsaka@34.7,135.5", PlaceRequest("Ōsaka", (135.5, 34.7))),
        ("place:osm.org/?mlat=-33.9&mlon=18.4#map=5/1/2", PlaceRequest(point=(18.4, -33.9))),
        ("place:https://openstreetmap.org/way/1#map=9/1.5/2.5", PlaceRequest(point=(2.5, 1.5))),
        ("place:https://osm.org/export?bbox=1%2C2%2C3%2C4", PlaceRequest(box=(1, 2, 3, 4))),
        ("place:https://osm.org/search?query=La+Paz", PlaceRequest("La Paz")),
    ],
)
def test_sources_are_understood(text, wanted):
    assert parse_source(text) == wanted


@given(st.sampled_from(["place:", "box:", "place:osm.org/"]), st.text("0123456789.,-@ ?=#/[map"))
def test_any_text_is_understood_or_refused(kind, text):
    try:
        wanted = parse_source(kind + text)
    except CitywrightError:
        return
    assert wanted.name or wanted.point or wanted.box


def test_a_name_stays_text_and_never_reaches_overpass(services):
    name = '../a"];out;&format=xml#{z} %s Ünï'
    services.places[name] = [OXFORD]
    assert len(build(f"place:{name}", terrain_download=False).buildings) == 8
    [asked] = services.asked("nominatim")
    assert (asked.path, asked.fields["q"], asked.fields["format"]) == (
        "/nominatim/search",
        name,
        "jsonv2",
    )
    assert services.asked("overpass")[0].fields["data"] == overpass.query_for(BOX)


def test_the_query_asks_for_all_that_is_built_and_for_no_route():
    query = overpass.query_for(BOX)
    keys = "building building:part highway railway landuse natural barrier waterway man_made power"
    assert all(f'way["{key}"]' in query for key in keys.split())
    assert all(f'node["{key}"]' in query for key in ("natural", "amenity", "highway"))
    assert all(
        '"type"' in each or "square" in each for each in query.split(";") if "relation" in each
    )


def test_a_rebuild_and_a_saved_city_need_no_network(services, tmp_path):
    city = build()
    citywright.save(city, tmp_path / "city.geojson")
    services.requests.clear()
    assert len(build(seed=5).buildings) == 8
    shutil.rmtree(tmp_path / "cache")
    forget()
    opened = citywright.build(tmp_path / "city.geojson", {"terrain.flood": 0.1})
    assert opened.provenance == city.provenance
    assert opened.terrain.values.max() == city.terrain.values.max()
    assert not services.requests
    level = citywright.build(tmp_path / "city.geojson", {"terrain.download": False})
    assert (level.terrain, len(level.provenance.credits)) == (None, 1)


def test_deleting_the_downloads_has_the_map_fetched_afresh(services):
    build(terrain_download=False)
    services.map.find("way/tag[@k='height']").set("v", "30")
    assert build(terrain_download=False).buildings.heights.max() == 7
    shutil.rmtree(downloads_folder())
    assert build(terrain_download=False).buildings.heights.max() == 30


def test_several_matches_are_named(services):
    with pytest.warns(CitywrightWarning, match="took Oxford, Oxfordshire.*Mississippi"):
        build("place:Oxford", terrain_download=False)


@pytest.mark.parametrize(
    ("source", "radius", "said"),
    [
        ("place:Atlantis", 150, "no place matches 'Atlantis'"),
        ("place:France", 150, "whole country.*extract"),
        ("place:Oxford", 5000, "too large.*extract"),
        ("box:-2,51,-1,52", 150, "too large.*extract"),
        ("box:2,51,1,52", 150, "no box"),
        ("place:91,0", 150, "not on the map"),
        ("place:", 150, "name is empty"),
    ],
)
def test_what_cannot_be_downloaded_is_refused_before_overpass_is_asked(
    services, source, radius, said
):
    with pytest.raises(CitywrightError, match=said):
        build(source, source_radius=radius)
    assert not services.asked("overpass")


def test_a_region_is_named_as_one_and_with_no_rank_is_a_country(services):
    state = OXFORD | {"addresstype": "state", "boundingbox": ["45", "55", "-5", "5"]}
    unranked = {key: state[key] for key in state if key != "place_rank"}
    services.places |= {"Wessex": [state], "Albion": [unranked]}
    with pytest.warns(CitywrightWarning, match="whole region"):
        build("place:Wessex", terrain_download=False)
    with pytest.raises(CitywrightError, match="whole country"):
        build("place:Albion")


def test_an_empty_place_says_so(services):
    with pytest.raises(CitywrightError, match="no building or street there"):
        build("place:-1.2577,51.752")


def test_no_network_is_said_at_once(services, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for name, address in addresses(deaf.getsockname()[1]).items():
            monkeypatch.setenv(name, address)
        with pytest.raises(CitywrightError, match=r"cannot be reached.*check the network"):
            build()


def test_a_server_that_is_no_web_address_is_refused(services, monkeypatch, tmp_path):
    (tmp_path / "search").write_text(json.dumps([OXFORD]))
    monkeypatch.setenv("CITYWRIGHT_NOMINATIM", tmp_path.as_uri())
    with pytest.raises(CitywrightError, match=r"no http://.*CITYWRIGHT_NOMINATIM"):
        build()


@pytest.mark.parametrize(
    "fault", [504, "page", "half", "garbled", "dropped", "silent", "runtime error: open64"]
)
def test_a_fault_is_tried_again_three_times_and_never_kept(services, monkeypatch, fault):
    if fault == "silent":
        monkeypatch.setattr(overpass, "SERVICE", replace(overpass.SERVICE, patience=0.2))
    services.faults["overpass"] = [fault] * 4
    with pytest.raises(CitywrightError, match=r"Overpass at 127.*try again later") as refusal:
        overpass.download_map(BOX, silent)
    assert len(services.asked("overpass")) == 3
    assert "<" not in str(refusal.value)
    assert overpass.download_map(BOX, silent).count(b'k="building"') == 8
    assert len(services.asked("overpass")) == 5


@pytest.mark.parametrize(
    ("fault", "said"),
    [(TIMED_OUT, "incomplete.*extract"), ("Query ran out of memory", "extract"), (400, "HTTP 400")],
)
def test_what_would_fail_again_is_asked_once_and_never_kept(services, fault, said):
    services.faults["overpass"] = [fault]
    with pytest.raises(CitywrightError, match=said):
        build()
    assert len(services.asked("overpass")) == 1
    assert len(build(terrain_download=False).buildings) == 8


def test_after_a_429_nobody_asks_for_30_seconds_and_the_wait_can_be_stopped(services):
    def stop_at_a_wait(stage, done):
        if "asking in" in stage:
            raise KeyboardInterrupt(stage)

    services.faults["overpass"] = [429]
    for box in (BOX, box_about(*MIDDLE, 200)):
        with pytest.raises(KeyboardInterrupt, match=r"asking in (30|2\d) s"):
            overpass.download_map(box, stop_at_a_wait)
    assert fetching.RATE_LIMIT_SECONDS >= 30
    assert len(services.requests) == 1


def test_a_reply_that_unpacks_beyond_the_limit_is_refused(services, monkeypatch):
    monkeypatch.setattr(overpass, "SERVICE", replace(overpass.SERVICE, most_bytes=2000))
    with pytest.raises(CitywrightError, match="over the limit"):
        overpass.download_map(BOX, silent)


def test_the_same_question_twice_at_once_is_asked_once(services):
    services.faults["overpass"] = ["slow"]
    threads = [threading.Thread(target=overpass.download_map, args=(BOX, silent)) for _ in "ab"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(services.requests) == 1


@pytest.mark.slow
def test_processes_with_caches_of_their_own_still_take_turns(services, tmp_path, monkeypatch):
    script = """
import os, sys
from citywright.core.io.download.areas import download_area
os.environ["CITYWRIGHT_CACHE"] += sys.argv[1]
download_area("place:Oxford, England", 150, lambda *_: None)
"""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    services.faults["overpass"] = ["slow"] * 3
    processes = [subprocess.Popen([sys.executable, "-c", script, mark]) for mark in "abc"]
    assert [process.wait() for process in processes] == [0, 0, 0]
    for service, pause in (("nominatim", 1.0), ("overpass", 0.0)):
        assert len(asked := services.asked(service)) == 3
        assert all(after.began - before.ended >= pause for before, after in pairwise(asked))


def test_a_worker_never_asks(services):
    with offline_with({}), pytest.raises(CitywrightError, match="worker never downloads"):
        build()
    assert not services.requests


@pytest.mark.parametrize("faults", [[404], ["half"] * 3, ["page"] * 3])
def test_a_missing_tile_is_named_and_the_map_is_not_fetched_again(services, faults):
    services.faults["terrain"] = faults.copy()
    with pytest.raises(
        CitywrightError, match=r"terrain tile 13/\d+/\d+ is missing.*download=false"
    ):
        build()
    assert build().terrain is not None
    assert len(services.asked("overpass")) == 1


def test_a_point_is_built_though_its_country_cannot_be_found(services):
    services.faults["nominatim"] = [503]
    with pytest.warns(CitywrightWarning, match="country is not known"):
        city = build("place:51.752,-1.2577", terrain_download=False)
    assert (len(city.buildings), city.provenance.country) == (8, "")


def test_a_search_that_sends_a_page_is_tried_again(services):
    services.faults["nominatim"] = ["page", "dropped"]
    assert len(nominatim.search(PlaceRequest("Oxford"), silent)) == 3


@pytest.mark.parametrize(
    ("surface", "ground"),
    [
        (lambda x, y: 20 + x / 10 + 15 * (np.hypot(x, y) < 25), lambda x, y: 20 + x / 10),
        (lambda x, y: np.where(y < -60, -40, 0.5), lambda x, y: 0.25 + 0 * x),
        (lambda x, y: -250 + x / 10, lambda x, y: -250 + x / 10),
    ],
    ids=["a roof on a slope", "the sea bed", "land below the sea"],
)
def test_the_town_stands_on_bare_ground(services, surface, ground):
    services.ground = surface
    places = np.random.default_rng(0).uniform(-90, 90, (100, 2))
    with warnings.catch_warnings(action="error", category=CitywrightWarning):
        misses = build().ground_at(places) - ground(*places.T)
    assert np.abs(misses).max() < 2
    assert np.abs(misses).mean() < 0.6
