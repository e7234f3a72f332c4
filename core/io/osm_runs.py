"""Reading the plain nodes and ways of OSM XML in bulk.

Nearly all of a map is nodes without tags and ways that list their nodes and then their tags. An XML
parser's call for each of those elements is most of the time that reading takes. So regular
expressions find runs of them, whose numbers numpy converts at once. The patterns are strict:
whatever they do not match, from an escaped letter to a fault, is left to the parser.
"""

import re
from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .features import Tags
from .osm_map import OsmMap, Way

_LONGEST_RUN = 1000
"""Elements. Matching takes memory for each one."""

_ID = r'"-?\d{1,15}"'
"""A float holds fifteen digits exactly."""
_DEGREES = r'"-?\d+\.\d+"'
_TEXT = r'"[^"<&\x00-\x1f]*"'
_AUTHORSHIP = rf' (?:(?:version|timestamp|changeset|uid|user)={_TEXT}|visible="true")'
_SPACE = r"[ \t\r\n]*"
_BARE_NODE = rf"<node id={_ID} lat={_DEGREES} lon={_DEGREES} ?/>"
_NODE = rf"<node id={_ID}(?:{_AUTHORSHIP})* lat={_DEGREES} lon={_DEGREES}(?:{_AUTHORSHIP})* ?/>"
_WAY = (
    rf"<way id={_ID}(?:{_AUTHORSHIP})*>{_SPACE}"
    rf"(?:<nd ref={_ID} ?/>{_SPACE})+(?:<tag k={_TEXT} v={_TEXT} ?/>{_SPACE})*</way>"
)
_RUN = re.compile(
    "|".join(
        rf"{element}(?:{_SPACE}{element}){{0,{_LONGEST_RUN}}}".replace('"', quote)
        for quote in "\"'"
        for element in (_BARE_NODE, _NODE, _WAY)
    ),
    re.ASCII,
)
_ANY_AUTHORSHIP = re.compile(_AUTHORSHIP + "|" + _AUTHORSHIP.replace('"', "'"))
_ALL_BUT_NUMBERS = bytes(set(range(256)) - set(b"-.0123456789 "))


def plain_runs(text: str) -> Iterator[re.Match[str]]:
    """Each run of plain nodes, or of plain ways."""
    return _RUN.finditer(text)


def add_nodes(osm: OsmMap, run: str) -> None:
    """Add a run of plain nodes."""
    if run.count("=") > 3 * run.count("<"):
        run = _ANY_AUTHORSHIP.sub("", run)
    nodes = _numbers(run, np.float64).reshape(-1, 3)
    osm.add_nodes(nodes[:, 0], nodes[:, [2, 1]])


def add_ways(osm: OsmMap, run: str) -> Way:
    """Add a run of plain ways, and return the last."""
    quote = run[len("<way id=")]
    # No value holds a "<", so the text can be cut at its elements' names.
    heads, bodies = zip(*(way.split("<nd ", 1) for way in run.split("</way>")[:-1]), strict=True)
    references, _, tag_texts = zip(*(body.partition("<tag ") for body in bodies), strict=True)
    nodes = array("q", _numbers(" ".join(references), np.int64).tobytes())
    tags = {text: _tags(text, quote) for text in set(tag_texts)}
    end = 0
    for head, listed, text in zip(heads, references, tag_texts, strict=True):
        start, end = end, end + listed.count("=")
        way = osm.add_way(Way(int(head.split(quote, 2)[1]), nodes[start:end], tags[text].copy()))
    return way


def _numbers(text: str, dtype: type) -> NDArray[Any]:
    return np.fromstring(text.encode().translate(None, _ALL_BUT_NUMBERS), dtype, sep=" ")


def _tags(text: str, quote: str) -> Tags:
    quoted = text.split(quote)[1::2]
    pairs = zip(quoted[::2], map(str.strip, quoted[1::2]), strict=True)
    return {key.strip().lower(): value for key, value in pairs if value}
