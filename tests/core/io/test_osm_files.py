import bz2
import json

import osmium
import pytest
import shapely

from citywright.core.errors import CitywrightError, CitywrightWarning
from support.maps import COURT, HOUSE, areas, on_earth, read

RINGS = {1: HOUSE.exterior, 2: COURT.exterior, 3: COURT.interiors[0]}
PLACES = {way: shapely.get_coordinates(on_earth(ring)).tolist() for way, ring in RINGS.items()}
BUILDING = '<tag k="building" v="yes"/>'


def nodes(sign=1, leave_out=None):
    return "".join(
        f'<node id="{sign * (10 * way + place)}" lat="{lat}" lon="{lon}"/>'
        for way, ring in PLACES.items()
        for place, (lon, lat) in enumerate(ring[:4])
        if 10 * way + place != leave_out
    )


def way(number, ring, corners=(0, 1, 2, 3, 0), tags="", sign=1, extra=""):
    references = "".join(f'<nd ref="{sign * (10 * ring + corner)}"/>' for corner in corners)
    return f'<way id="{sign * number}" {extra}>{references}{tags}</way>'


def ways(sign=1):
    """A house, and a court whose outer ring is in two halves."""
    members = "".join(
        f'<member type="way" ref="{sign * number}" role="{role}"/>'
        for number, role in ((2, "outer"), (3, "inner"), (4, "outer"))
    )
    return (
        way(1, 1, tags=BUILDING, sign=sign)
        + way(2, 2, (0, 1, 2), sign=sign)
        + way(3, 3, sign=sign)
        + way(4, 2, (0, 3, 2), sign=sign)
        + f'<relation id="{sign}">{members}{BUILDING}<tag k="type" v="multipolygon"/></relation>'
    )


def placed(ring):
    return "".join(f'<nd lat="{lat}" lon="{lon}"/>' for lon, lat in PLACES[ring])


def write(folder, body):
    path = folder / "map.osm"
    path.write_text(f'<?xml version="1.0" encoding="UTF-8"?><osm version="0.6">{body}</osm>')
    return path


DIALECTS = {
    "plain": nodes() + ways(),
    "single quotes, a line each": (nodes() + ways()).replace('"', "'").replace("/>", " />\r\n"),
    "end tags": nodes() + ways().replace('0"/>', '0"></nd>'),
    "negative ids": nodes(-1) + ways(-1),
    "nodes last, ways repeated bare": ways() + way(1, 1) + nodes(),
    "deleted": nodes() + ways() + way(9, 3, tags=BUILDING, extra='action="delete"'),
    "out geom": (
        f'<way id="1">{placed(1)}{BUILDING}</way><relation id="1">'
        f'<member type="way" ref="2" role="outer">{placed(2)}</member>'
        f'<member type="way" ref="3" role="inner">{placed(3)}</member>{BUILDING}</relation>'
    ),
    "tags on the outer way": (
        nodes()
        + way(1, 1, tags=BUILDING)
        + way(2, 2, tags=BUILDING)
        + way(3, 3)
        + '<relation id="1"><member type="way" ref="2" role="outer"/>'
        '<member type="way" ref="3" role="inner"/><tag k="type" v="multipolygon"/></relation>'
    ),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_buildings(tmp_path, dialect):
    assert areas(read(write(tmp_path, DIALECTS[dialect]))) == [200, 1200]


def test_pbf_bzip2_and_utf16_give_the_same_buildings(tmp_path):
    path = write(tmp_path, DIALECTS["plain"])
    with osmium.SimpleWriter(str(tmp_path / "map.osm.pbf")) as writer:
        for element in osmium.FileProcessor(path):
            writer.add(element)
    (tmp_path / "map.osm.bz2").write_bytes(bz2.compress(path.read_bytes()))
    (tmp_path / "wide.osm").write_text(path.read_text(), encoding="utf-16")
    for name in ("map.osm.pbf", "map.osm.bz2", "wide.osm"):
        assert areas(read(tmp_path / name)) == pytest.approx([200, 1200], abs=1)


def test_overpass_json(tmp_path):
    geometry = [{"lat": lat, "lon": lon} for lon, lat in PLACES[1]]
    house = {"type": "way", "id": 1, "geometry": geometry, "tags": {"building": "yes"}}
    (tmp_path / "map.json").write_text(json.dumps({"elements": [house]}))
    assert areas(read(tmp_path / "map.json")) == [200]


@pytest.mark.parametrize(("node", "left"), [(12, [1200]), (21, [200])])
def test_an_outline_that_lacks_a_node_is_skipped_and_counted(tmp_path, node, left):
    with pytest.warns(CitywrightWarning, match="skipped 1 buildings whose nodes"):
        assert areas(read(write(tmp_path, nodes(leave_out=node) + ways()))) == left


def test_a_street_is_not_drawn_across_its_missing_node(tmp_path):
    street = way(1, 2, (0, 1, 9, 2, 3), '<tag k="highway" v="residential"/>')
    assert read(write(tmp_path, nodes() + street)).streets.lengths == pytest.approx(
        [40, 40], abs=0.01
    )


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (ways(), "lack their nodes"),
        (f'<way id="1"><center lat="1" lon="1"/>{BUILDING}</way>', "only points"),
        (nodes() + "<way", "valid XML"),
        ('<node id="1" lat="north" lon="2"/>', "line 1"),
        ("", "no usable building"),
    ],
    ids=lambda text: text[:16],
)
def test_a_download_that_went_wrong_is_explained(tmp_path, body, cause):
    with pytest.raises(CitywrightError, match=cause):
        read(write(tmp_path, body))


@pytest.mark.parametrize("reference", ["", "10 11"])
def test_a_node_reference_that_is_not_one_number_is_refused(tmp_path, reference):
    body = nodes() + ways().replace('<nd ref="12"/>', f'<nd ref="{reference}"/>')
    with pytest.raises(CitywrightError, match="not valid OpenStreetMap XML"):
        read(write(tmp_path, body))
