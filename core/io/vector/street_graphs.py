"""Street networks in GraphML, as OSMnx and Citywright save them."""

import warnings
from pathlib import Path
from xml.etree.ElementTree import ParseError

import numpy as np
import shapely

from ...errors import CitywrightError
from ...geometry.arrays import objects
from ..faults import cause_of
from ..features import Features, MapFile, tags_of
from ..map_request import MapRequest, meeting
from .wkt_tables import shapes_in_cells

_FAULTS = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


def read_graphml(path: Path, text: str, request: MapRequest) -> MapFile:
    """Edges as lines, straight where they have no `geometry`; and the nodes that have signs."""
    import networkx as nx

    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_graphml(text, force_multigraph=True)
    except (ParseError, nx.NetworkXError, *_FAULTS) as error:
        is_worded = isinstance(error, ParseError | nx.NetworkXError)
        cause = str(error)[:100] if is_worded else cause_of(error)
        raise CitywrightError(f"{path}: is not valid GraphML ({cause}); save it again") from None
    try:
        places = {node: (float(its["x"]), float(its["y"])) for node, its in graph.nodes.items()}
    except _FAULTS:
        raise CitywrightError(
            f"{path}: some of its nodes have no x and y; save the graph with its coordinates"
        ) from None
    edges = list(graph.edges(data=True))
    lines = shapes_in_cells([str(its.pop("geometry", "")) for *_, its in edges])
    ends = np.array([(places[start], places[end]) for start, end, _ in edges]).reshape(-1, 2, 2)
    with np.errstate(invalid="ignore"):
        lines = np.where(
            shapely.is_missing(lines), shapely.linestrings(ends), shapely.force_2d(lines)
        )
    signs = [node for node, its in graph.nodes.items() if "highway" in its]
    shapes = np.append(lines, objects(shapely.Point(places[node]) for node in signs))
    rows = [*(its for *_, its in edges), *(graph.nodes[node] for node in signs)]
    crs = "metres" if "citywright_version" in graph.graph else str(graph.graph.get("crs", ""))
    features = Features(shapes, objects(map(tags_of, rows)))
    features = features.take(meeting(shapes, request.box_for(path, crs, shapes)))
    request.count(path, len(features))
    return MapFile(path, features, crs, total=len(shapes)).with_columns_of_tags()
