"""OpenStreetMap's binary format, from a town's file to a country's.

The file is read a few blocks at a time. For a box, as `osmium extract` does, it takes the nodes in the
box, the ways that use them, the areas that those ways belong to, and then whatever these need to be
whole. Land and water that cross a strip beside the box are taken too, since they may surround it. So
memory holds the district and never the country.
"""

from array import array
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..errors import CitywrightError
from ..geometry.arrays import Floats, Ints, groups_of
from ..geometry.shapes import Bounds
from .feature_tags import KEYS
from .features import MapFile, Tags
from .limits import check_features
from .osm_crop import in_box, strip_beside, with_surroundings
from .osm_map import OsmMap, Relation, Way, osm_layer
from .pbf_blocks import PbfBlock, block_at, blocks_from

_BLOCKS_AT_ONCE = 16
_PAGE_BITS, _PAGES_AT_ONCE = 25, 48
"""Libosmium's sets of ids take 4 MB for each range of 2^25 that they touch, and nodes span 400."""


def read_osm_pbf(path: Path, stream: BinaryIO, box: Bounds | None = None) -> MapFile:
    """The whole file, or what lies in and around a box of degrees."""
    try:
        reader = _PbfReader(path, stream, box and with_surroundings(box))
        reader.add_nodes()
        if box is None:
            reader.add_all_ways()
        else:
            reader.add_ways_at_nodes()
    except (RuntimeError, ValueError, OverflowError) as error:
        raise CitywrightError(f"{path}: is a damaged PBF ({error}); download it again") from None
    return osm_layer(path, reader.osm, box)


class _PbfReader:
    def __init__(self, path: Path, stream: BinaryIO, box: Bounds | None) -> None:
        import osmium

        self.path, self.stream, self.box, self.osmium = path, stream, box, osmium
        self.osm = OsmMap()
        self.header = getattr(block_at(stream, 0), "stored", b"")
        self.later_blocks: list[int] = []
        """Where those start that may hold ways or relations."""
        self.beside: list[Ints] = [np.empty(0, np.int64)]
        """The ids of the nodes in the strip beside the box."""

    def add_nodes(self) -> None:
        """Their places come first, and a count of the ways, to learn soon if a file is too large."""
        with_tags, ways = [], 0
        for block in blocks_from(self.stream, len(self.header)):
            if (packed := block.nodes()) is None:
                self.later_blocks.append(block.start)
                ways += 0 if self.box else block.way_count()
                check_features(self.path, ways)
            ids, places = packed or self._unpacked_nodes(block)
            kept = in_box(places, self.box) if self.box else np.ones(len(ids), bool)
            if self.box:
                self.beside.append(ids[in_box(places, strip_beside(self.box))])
            if kept.any():
                self.osm.add_nodes(ids[kept], places[kept])
                with_tags.append(block.start)
                self.osm.check_size(self.path)
        tagged = self.osmium.filter.KeyFilter(*KEYS)
        held = set(self.osm.node_ids) if self.box else None
        for node in self._elements(with_tags, self.osmium.osm.NODE, tagged):
            if held is None or node.id in held:
                self.osm.node_tags[node.id] = _tags(node)

    def add_all_ways(self) -> None:
        self._add_ways(self._elements(self.later_blocks, self.osmium.osm.WAY))
        self._add_relations(self._elements(self.later_blocks, self.osmium.osm.RELATION))

    def add_ways_at_nodes(self) -> None:
        osm, types = self.osm, self.osmium.osm
        inside = np.unique(np.frombuffer(osm.node_ids, np.int64))
        self._add_ways(self._matching(types.WAY, "add_node", inside, "contains_filter"))
        beside = self._matching(
            types.WAY, "add_node", np.concatenate(self.beside), "contains_filter"
        )
        self._add_ways(
            it for it in beside if "building" not in it.tags and "highway" not in it.tags
        )
        self._add_relations(self._matching(types.RELATION, "add_way", osm.ways, "contains_filter"))
        members = {way for relation in osm.relations.values() for way, _ in relation.members}
        self._add_ways(self._matching(types.WAY, "add_way", members - osm.ways.keys(), "id_filter"))
        used = np.frombuffer(b"".join(way.nodes for way in osm.ways.values()), np.int64)
        if len(outside := np.setdiff1d(used, inside)):
            for block in blocks_from(self.stream, len(self.header)):
                ids, places = block.nodes() or self._unpacked_nodes(block)
                needed = outside[np.searchsorted(outside, ids).clip(max=len(outside) - 1)] == ids
                osm.add_nodes(ids[needed], places[needed])

    def _matching(self, types: Any, add: str, ids: Iterable[int], test: str) -> Iterator[Any]:
        """The elements that pass a test of libosmium's `IdTracker` for the ids, some more than once."""
        numbers = np.fromiter(ids, np.int64)
        if (numbers < 0).any():  # An editor's ids, which a tracker does not take.
            yield from self._elements(self.later_blocks, types)
            return
        page = np.unique(numbers >> _PAGE_BITS, return_inverse=True)[1]
        for rows in groups_of(page // _PAGES_AT_ONCE):
            tracker = self.osmium.IdTracker()
            for number in numbers[rows].tolist():
                getattr(tracker, add)(number)
            yield from self._elements(self.later_blocks, types, getattr(tracker, test)())

    def _elements(self, starts: list[int], types: Any, test: Any = None) -> Iterator[Any]:
        for first in range(0, len(starts), _BLOCKS_AT_ONCE):
            blocks = (block_at(self.stream, at) for at in starts[first : first + _BLOCKS_AT_ONCE])
            data = b"".join([self.header, *(block.stored for block in blocks if block)])
            processor = self.osmium.FileProcessor(self.osmium.io.FileBuffer(data, "pbf"), types)
            if test is not None:
                processor = processor.with_filter(test)
            yield from (element for element in processor if element.visible)
            self.osm.check_size(self.path)

    def _unpacked_nodes(self, block: PbfBlock) -> tuple[Ints, Floats]:
        ids, places = [], []
        for node in self._elements([block.start], self.osmium.osm.NODE):
            if node.location.valid():
                ids.append(node.id)
                places.append((node.location.lon, node.location.lat))
        return np.array(ids, np.int64), np.array(places, float).reshape(-1, 2)

    def _add_ways(self, ways: Iterable[Any]) -> None:
        for way in ways:
            nodes = array("q", [node.ref for node in way.nodes])
            self.osm.ways[way.id] = Way(way.id, nodes, _tags(way))

    def _add_relations(self, relations: Iterable[Any]) -> None:
        for relation in relations:
            # A route or a border would bring in ways from all over the country.
            if relation.tags.get("type", "multipolygon") == "multipolygon":
                members = [(it.ref, it.role) for it in relation.members if it.type == "w"]
                self.osm.relations[relation.id] = Relation(relation.id, members, _tags(relation))


def _tags(element: Any) -> Tags:
    return {key.lower(): value for key, value in element.tags if value} if len(element.tags) else {}
