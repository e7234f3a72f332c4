import random
from pathlib import Path

import pytest
import shapely

from citywright.core.errors import CitywrightError
from citywright.core.io.osm_files import read_osm_xml
from citywright.core.io.osm_runs import plain_runs

VALUES = ["yes", " 12 m ", "", "Café 7", "a &amp; b", "a\tb", "x=1/>", "v="]
AUTHORS = ["", "", ' version="2" user="A 1.5 - id=" uid="7"', ' visible="true"', ' action="delete"']


def random_map(seed):
    """Nodes, then ways of which some repeat an id, lack a node or lie in a comment."""
    chance = random.Random(seed)
    pick, elements = chance.choice, []
    for number in range(-20, 20):
        place = (
            f'lat="{chance.uniform(-1, 1):.7f}" lon="{chance.uniform(-1, 1):.{pick((0, 4, 19))}f}"'
        )
        ending = pick(["/>", " />", "/>", '><tag k="highway" v="stop"/></node>'])
        authors = pick([f"{pick(AUTHORS[:4])} {place}", f" {place}{pick(AUTHORS[:4])}"])
        elements.append(f'<node id="{number}"{authors}{ending}')
    for _ in range(40):
        nodes = "".join(f'<nd ref="{chance.randrange(-20, 21)}"/>' for _ in range(pick((0, 3, 5))))
        keys = chance.sample(["Building", "name ", "height", "barrier"], chance.randrange(4))
        tags = "".join(f'<tag k="{key}" v="{pick(VALUES)}"/>' for key in ["highway", *keys])
        way = f'<way id="{chance.randrange(30)}"{pick(AUTHORS)}>{nodes}{tags}</way>'
        elements.append(pick([way, way, way, f"<!-- {way} -->", f"<![CDATA[{way}]]>"]))
    text = "<osm>" + pick(["", "\r\n  "]).join(elements) + "</osm>"
    return text.replace('"', pick("\"'"))


def features(text):
    found = read_osm_xml(Path("map.osm"), text.encode()).features
    return [*zip(shapely.to_wkb(found.shapes), found.tags, strict=True)]


@pytest.mark.filterwarnings("ignore:.*skipped")
@pytest.mark.parametrize("seed", range(20))
def test_runs_give_what_the_xml_parser_gives(seed):
    text = random_map(seed)
    for_the_parser = text.replace("<node ", "<node  ").replace("<way ", "<way  ")
    assert {run[0][:4] for run in plain_runs(text)} == {"<nod", "<way"}
    assert not [*plain_runs(for_the_parser)]
    assert features(text) == features(for_the_parser) != []


def test_a_fault_after_a_run_is_reported_on_its_own_line():
    nodes = [f'<node id="{number}" lat="1.5" lon="2.5"/>' for number in range(2500)]
    with pytest.raises(CitywrightError, match="line 2502 "):
        features("\n".join(["<osm>", *nodes, '<node id="1" lat="x" lon="2"/></osm>']))


def test_ways_with_the_same_tags_keep_their_own_ids():
    nodes = '<node id="1" lat="1.5" lon="2.5"/><node id="2" lat="1.5" lon="2.6"/>'
    body = '<nd ref="1"/><nd ref="2"/><tag k="highway" v="path"/>'
    found = features(f'<osm>{nodes}<way id="7">{body}</way><way id="8">{body}</way></osm>')
    assert [tags["osm_id"] for _, tags in found] == ["w7", "w8"]
