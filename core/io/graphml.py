"""The street graph for other programs: networkx, and GraphML."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..city.city import City
from ..errors import CitywrightError
from ..geometry.graph import Control, StreetClass, StreetGraph
from .files import replacing

if TYPE_CHECKING:
    import networkx as nx

GRAPHML_VERSION = 1
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_networkx(streets: StreetGraph) -> nx.MultiGraph:
    """An undirected multigraph in metres. An edge's key is its row; its `geometry` runs from `start`."""
    import networkx as nx

    graph = nx.MultiGraph()
    places = zip(streets.nodes.tolist(), streets.controls.tolist(), strict=True)
    graph.add_nodes_from(
        (node, {"x": x, "y": y, "control": Control(control).name.lower()})
        for node, ((x, y), control) in enumerate(places)
    )
    columns = {
        "geometry": streets.lines,
        "start": streets.ends[:, 0],
        "length": streets.lengths,
        "class": np.array([kind.name.lower() for kind in StreetClass])[streets.classes],
        "width": streets.widths,
        "axis": streets.axes,
        "traffic": streets.traffic,
        "level": streets.levels,
        "one_way": streets.one_way,
        "lanes": streets.lanes,
        "speed": streets.speeds,
        "birth": streets.births,
        "name": streets.names,
    }
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    for edge, ((start, end), row) in enumerate(zip(streets.ends.tolist(), rows, strict=True)):
        graph.add_edge(start, end, edge, **dict(zip(columns, row, strict=True)))
    return graph


def write_graphml(city: City, path: Path) -> None:
    """Write the streets as GraphML, with lines as WKT, and degrees too if the city is on the map."""
    import networkx as nx

    if not len(city.streets):
        raise CitywrightError(f"{path}: the city has no streets; choose another streets.method")
    graph = to_networkx(city.streets)
    graph.graph["citywright_version"] = GRAPHML_VERSION
    if city.provenance.credits:
        graph.graph["credit"] = _NOT_IN_XML.sub("", city.provenance.credit)
    for *_, edge in graph.edges(data=True):
        edge.update(geometry=edge["geometry"].wkt, name=_NOT_IN_XML.sub("", edge["name"]))
    if city.georeference:
        degrees = city.georeference.to_degrees(city.streets.nodes).tolist()
        for node, (longitude, latitude) in enumerate(degrees):
            graph.nodes[node].update(lon=longitude, lat=latitude)
    with replacing(path) as draft:
        nx.write_graphml_xml(graph, draft)
