"""Any map file, known by its content and not by its name."""

import re
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np
import shapely

from ..city.footprints.outlines import mended
from ..city.georeference import Georeference
from ..errors import CitywrightError
from ..geometry.arrays import Geometries
from ..geometry.shapes import lines_of, polygons_of
from .coordinates import DEGREES, LocalFrame, frame_about, settled_system
from .features import MapFile
from .geojson import json_documents, read_geojson
from .limits import (
    MOST_BYTES,
    MOST_DOCUMENT_BYTES,
    MOST_FEATURES,
    MOST_NESTING,
    check_bytes,
    check_features,
    check_layers,
)
from .map_request import MapRequest
from .osm_files import read_osm_xml, read_overpass_json
from .osm_pbf import read_osm_pbf
from .packing import Unpacker, first_bytes, occurrences, read_bytes
from .side_cars import COMPANIONS, paths_beside
from .text import decoded, wide_encoding, xml_text
from .vector import (
    cityjson,
    dxf,
    geojson_stream,
    geopackage,
    geoparquet,
    kml,
    shapefiles,
    simple_formats,
    street_graphs,
    watabou,
    wkt_tables,
)

_ZIPPED_MAPS = (
    ".geojson", ".geojsonl", ".json", ".jsonl", ".topojson", ".gpkg", ".osm", ".pbf", ".fgb", ".kml",
    ".kmz", ".dxf", ".parquet", ".graphml",
)  # fmt: skip
_LAST_RESORTS = (".csv", ".tsv", ".zip", ".gz", ".bz2", ".xz", ".xml", ".gml", ".dwg")
"""Read from a zip that has nothing better. Beside a map they are mostly its notes."""
_FORMATS = (
    "GeoJSON, OSM, a Shapefile, GeoPackage, FlatGeobuf, GeoParquet, KML, DXF, CityJSON, "
    "CSV with WKT, or a picture"
)
_UNREAD = {
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!": "a RAR archive; unpack it first",
    b"AC10": "a DWG drawing; save it as DXF",
    b"%PDF": "a PDF; export the drawing as DXF or as a picture",
}
_UNREAD_XML = {
    "citymodel": "CityGML; convert it to CityJSON",
    "featurecollection": "GML; convert it to GeoPackage",
    "ogrvrtdatasource": "a VRT, which only points at other files; name one of those",
}
_XML_ROOT = re.compile(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)")
_START = 1 << 16
_SHORTEST_FEATURE = 40
"""Bytes of GeoJSON. A file too short to hold the limit of features need not be counted."""


def read_map(path: Path, request: MapRequest | None = None) -> list[MapFile]:
    """The layers of a map file, or what is requested of them. Most formats have just one."""
    first_bytes(path, 1)
    with tempfile.TemporaryDirectory(prefix="citywright-", ignore_cleanup_errors=True) as scratch:
        reader = _MapReader(path, request or MapRequest(), Path(scratch))
        try:
            if path.suffix.lower() in COMPANIONS:
                layers = [reader.shapefile({it.suffix.lower(): it for it in paths_beside(path)})]
            else:
                layers = reader.layers(path, 0)
        except OSError as error:
            raise CitywrightError(
                f"{path}: cannot be read ({error.strerror or 'a fault of the disk'}); "
                "check its permissions, and the room in the folder for temporary files"
            ) from None
    if not layers:
        raise CitywrightError(f"{path}: holds no features; export the buildings into it")
    return [part for layer in layers for part in _by_layer_column(layer)]


def read_polygons(path: Path, georeference: Georeference | None) -> Geometries:
    """A map file's areas and closed lines as polygons in a city's frame.

    For a city with no place on Earth, they lie about the origin.
    """
    layers = read_map(path)
    systems = [settled_system(path, layer.crs, layer.features.shapes) for layer in layers]
    frame = (
        LocalFrame(georeference)
        if georeference
        else frame_about(layers[0].features.shapes, systems[0])
    )
    shapes = np.concatenate(
        [
            frame.placed(it.features.shapes, system)
            for it, system in zip(layers, systems, strict=True)
        ]
    )
    polygons = polygons_of(mended(shapes))[0]
    if not len(polygons):
        polygons = polygons_of(shapely.polygonize(lines_of(shapes)[0]))[0]
    if not len(polygons):
        raise CitywrightError(f"{path}: holds no outline; draw a polygon or a closed line in it")
    return polygons


class _MapReader:
    """Hands a file, or each one that is packed in it, to the reader of its format."""

    def __init__(self, path: Path, request: MapRequest, scratch: Path) -> None:
        self._path, self._request = path, request
        self._unpacker = Unpacker(path, scratch, is_generous=request.is_partial)

    def layers(self, file: Path, depth: int) -> list[MapFile]:
        path, request = self._path, self._request
        file = self._unpacker.decompressed(file)
        start = first_bytes(file, _START)
        if start.startswith((b"PK\3\4", b"PK\5\6")):
            return self._zipped(file, depth)
        if start.startswith(geopackage.SIGNATURE):
            return _in(
                "GeoPackage", *geopackage.read_geopackage(path, file, request, self._folder())
            )
        if start.startswith(shapefiles.SIGNATURE):
            return [self.shapefile({".shp": file})]
        if start.startswith(simple_formats.FLATGEOBUF_SIGNATURE):
            return _in(
                "FlatGeobuf", simple_formats.read_flatgeobuf(path, file, request, self._folder())
            )
        if start.startswith(geoparquet.SIGNATURE):
            return _in("GeoParquet", geoparquet.read_geoparquet(path, file, request))
        if b"OSMHeader" in start[:32]:
            with file.open("rb") as stream:
                return _in("OSM PBF", read_osm_pbf(path, stream, request.box_in(DEGREES)))
        for signature, advice in _UNREAD.items():
            if start.startswith(signature):
                raise CitywrightError(f"{path}: is {advice}")
        text = start.decode(wide_encoding(start) or "utf-8", errors="ignore")
        return self._text(file, re.sub(r"^[\s\ufeff\x1e]+", "", text))

    def shapefile(self, files: dict[str, Path]) -> MapFile:
        layer = shapefiles.read_shapefile(self._path, files, self._request, self._folder())
        return replace(layer, format="Shapefile")

    def _text(self, file: Path, start: str) -> list[MapFile]:
        path, request = self._path, self._request
        if start.startswith("<"):
            return self._xml(file, start)
        if start.startswith(("{", "[")):
            return self._json(file, start)
        if dxf.OPENING.match(start) or start.startswith(dxf.BINARY_SIGNATURE.decode()):
            return _in("DXF", dxf.read_dxf(path, self._bytes(file), request, self._folder()))
        if wkt_tables.holds_shapes(start):
            return _in("CSV", wkt_tables.read_table(path, file, request))
        if wkt_tables.holds_places(start):
            raise CitywrightError(
                f"{path}: holds only points, not outlines; export the shapes too, as a column of WKT"
            )
        if not start:
            raise CitywrightError(f"{path}: the file is empty; export or download it again")
        raise CitywrightError(f"{path}: is in no format that Citywright reads; use {_FORMATS}")

    def _xml(self, file: Path, start: str) -> list[MapFile]:
        path, request = self._path, self._request
        element = _XML_ROOT.search(re.sub(r"(?s)<!--.*?(-->|$)", "", start))
        root = element[1].lower() if element else ""
        if root in _UNREAD_XML:
            raise CitywrightError(f"{path}: is {_UNREAD_XML[root]}")
        if root not in ("kml", "graphml"):
            return _in("OSM XML", read_osm_xml(path, self._bytes(file), request.box_in(DEGREES)))
        text = xml_text(path, self._bytes(file, MOST_DOCUMENT_BYTES))
        if root == "kml":
            return _in("KML", *kml.read_kml(path, text, request, self._folder()))
        return _in("GraphML", street_graphs.read_graphml(path, text, request))

    def _json(self, file: Path, start: str) -> list[MapFile]:
        path, request = self._path, self._request
        if geojson_stream.is_plain_geojson(start):
            if request.is_partial:
                return _in("GeoJSON", geojson_stream.read_part_of_geojson(path, file, request))
            if MOST_FEATURES * _SHORTEST_FEATURE < file.stat().st_size <= MOST_BYTES:
                check_features(path, occurrences(file, b'"Feature"'))
        documents = json_documents(path, decoded(path, self._bytes(file)))
        head = documents[0] if isinstance(documents[0], dict) else {}
        if "elements" in head:
            return _in("Overpass JSON", read_overpass_json(path, head, request.box_in(DEGREES)))
        if head.get("type") == "CityJSON":
            return _in("CityJSON", cityjson.read_cityjson(path, documents, request))
        if watabou.is_watabou(head):
            return _in("Watabou", *watabou.read_watabou(path, head, request))
        if head.get("type") == "Topology" or "spatialReference" in head or "geometryType" in head:
            kind = (
                simple_formats.TOPOJSON
                if head.get("type") == "Topology"
                else simple_formats.ESRI_JSON
            )
            layers = simple_formats.read_json_through_gdal(
                path, head, kind, request, self._folder()
            )
            return _in(kind.name.removesuffix(" file"), *layers)
        layer = read_geojson(path, documents)
        request.count(path, len(layer.features))
        return _in("GeoJSON", layer)

    def _zipped(self, file: Path, depth: int) -> list[MapFile]:
        if depth >= MOST_NESTING:
            raise CitywrightError(
                f"{self._path}: is packed over {MOST_NESTING} times; unpack it first"
            )
        layers = []
        with self._unpacker.members(file) as members:
            names = sorted(map(PurePosixPath, members))
            maps = [name for name in names if name.suffix.lower() in (".shp", *_ZIPPED_MAPS)]
            maps = maps or [name for name in names if name.suffix.lower() in _LAST_RESORTS]
            check_layers(self._path, len(maps))
            by_lower_case = {str(name).lower(): members[str(name)] for name in names}
            for name in maps:
                if name.suffix.lower() != ".shp":
                    member = members[str(name)]()
                    is_index = len(maps) > 1 and kml.only_links(first_bytes(member, _START))
                    found = [] if is_index else self.layers(member, depth + 1)
                    layers += [replace(layer, name=layer.name or name.stem) for layer in found]
                elif self._request.wants(name.stem, [it.stem for it in maps]):
                    beside = {
                        it: by_lower_case.get(str(name.with_suffix(it)).lower())
                        for it in COMPANIONS
                    }
                    files = {ending: extract() for ending, extract in beside.items() if extract}
                    layers.append(replace(self.shapefile(files), name=name.stem))
                else:
                    layers.append(
                        replace(MapFile.unread(self._path, name.stem), format="Shapefile")
                    )
        if not maps and any(name.suffix.lower() == ".gdbtable" for name in names):
            raise CitywrightError(f"{self._path}: is a file geodatabase; convert it to GeoPackage")
        if not maps:
            raise CitywrightError(
                f"{self._path}: holds no map; zip a Shapefile's .shp, .dbf and .prj together"
            )
        return layers

    def _bytes(self, file: Path, most: int = MOST_BYTES) -> bytes:
        check_bytes(self._path, file.stat().st_size, most)
        return read_bytes(file)

    def _folder(self) -> Path:
        folder = self._unpacker.new_place()
        folder.mkdir()
        return folder


def _in(format: str, *layers: MapFile) -> list[MapFile]:
    return [replace(layer, format=format) for layer in layers]


def _by_layer_column(layer: MapFile) -> list[MapFile]:
    """A drawing's CAD layers, or any others that a GIS has made a column of one table."""
    # GDAL calls a drawing's column `Layer`. OpenStreetMap's `layer` is a number.
    columns = {name.lower()[:10] for name in layer.columns}
    if not layer.is_drawing and "layer" not in columns:
        return [layer]
    names = {tags.get("layer", "") for tags in layer.features.tags}
    is_named = "" not in names and any(re.search(r"[^\W\d]{3}", name) for name in names)
    is_drawing = layer.is_drawing or not columns.isdisjoint(("entityhand", "subclasses"))
    is_drawing |= is_named and "Layer" in layer.columns
    if not (is_drawing or is_named):
        return [layer]
    rows = defaultdict(list)
    for row, tags in enumerate(layer.features.tags):
        rows[tags.pop("layer", "0")].append(row)
    check_layers(layer.path, len(rows))
    drawing = replace(
        layer, is_drawing=is_drawing, has_loose_lines=is_drawing, properties=[], total=0
    )
    return [
        replace(drawing, name=name, features=layer.features.take(np.array(its)))
        for name, its in rows.items()
    ] or [drawing]
