"""Any map file, known by its content and not by its name."""

import io
import re
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np
import shapely

from ..city.footprints.outlines import mended
from ..city.georeference import Georeference
from ..errors import CitywrightError
from ..geometry.arrays import Geometries
from ..geometry.shapes import lines_of, polygons_of
from . import geopackage, shapefiles
from .coordinates import LocalFrame, frame_about, settled_system
from .features import MapFile
from .geojson import json_documents, read_geojson
from .limits import MOST_NESTING
from .osm_files import read_osm_xml, read_overpass_json
from .osm_pbf import read_osm_pbf
from .packing import read_bytes, unpacked, zip_members
from .text import decoded, wide_encoding

_ZIPPED_MAPS = (".geojson", ".geojsonl", ".json", ".gpkg", ".osm", ".pbf")
_FORMATS = "GeoJSON, OSM, a Shapefile, a GeoPackage, or a PNG, JPEG or TIFF picture"


def read_map(path: Path) -> list[MapFile]:
    """The layers of a map file. Most formats have just one."""
    if path.suffix.lower() in shapefiles.COMPANIONS and path.is_file():
        return [shapefiles.read_shapefile(path, shapefiles.files_beside(path))]
    return _layers(path, read_bytes(path))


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


def _layers(path: Path, data: bytes, depth: int = 0) -> list[MapFile]:
    data = unpacked(path, data)
    if data.startswith(b"PK") and depth < MOST_NESTING:
        return _zipped_layers(path, zip_members(path, data), depth)
    if data.startswith(geopackage.SIGNATURE):
        return geopackage.read_geopackage(path, data)
    if data.startswith(shapefiles.SIGNATURE):
        return [shapefiles.read_shapefile(path, {".shp": data})]
    if b"OSMHeader" in data[:32]:
        return [read_osm_pbf(path, io.BytesIO(data))]
    start = data[:4096].decode(wide_encoding(data) or "utf-8", errors="ignore")
    opening = re.sub(r"^[\s\ufeff\x1e]+", "", start)[:1]
    if opening == "<":
        return [read_osm_xml(path, data)]
    if opening in ("{", "["):
        documents = json_documents(path, decoded(path, data))
        if isinstance(documents[0], dict) and "elements" in documents[0]:
            return [read_overpass_json(path, documents[0])]
        return [read_geojson(path, documents)]
    if not opening:
        raise CitywrightError(f"{path}: the file is empty; export or download it again")
    raise CitywrightError(f"{path}: is in no format that Citywright reads; use {_FORMATS}")


def _zipped_layers(path: Path, members: dict[str, bytes], depth: int) -> list[MapFile]:
    layers = []
    for name in map(PurePosixPath, sorted(members)):
        if name.suffix == ".shp":
            beside = {ending: str(name.with_suffix(ending)) for ending in shapefiles.COMPANIONS}
            files = {ending: members[file] for ending, file in beside.items() if file in members}
            layers.append(shapefiles.read_shapefile(path, files, name.stem))
        elif name.suffix in _ZIPPED_MAPS or (name.suffix == ".zip" and len(members) == 1):
            found = _layers(path, members[str(name)], depth + 1)
            layers += [replace(layer, name=layer.name or name.stem) for layer in found]
    if not layers:
        raise CitywrightError(
            f"{path}: holds no map; zip a Shapefile's .shp, .dbf and .prj together"
        )
    return layers
