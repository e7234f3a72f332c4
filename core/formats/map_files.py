"""Any map file, known by its content and not by its name."""

import re
from pathlib import Path

import numpy as np
import shapely

from ..arrays import Geometries
from ..errors import CitywrightError
from ..footprints.outlines import mended
from ..geometry import lines_of, polygons_of
from ..georeference import Georeference
from .coordinates import Frame, frame_about, settled_system
from .features import MapFile
from .geojson import json_documents, read_geojson
from .packing import read_bytes, unpacked
from .text import decoded, wide_encoding

FORMATS = "GeoJSON, OSM, a Shapefile, a GeoPackage, or a PNG, JPEG or TIFF picture"


def read_map(path: Path) -> list[MapFile]:
    """The layers of a map file. Most formats have just one."""
    return _layers(path, read_bytes(path))


def read_polygons(path: Path, georeference: Georeference | None) -> Geometries:
    """A map file's areas and closed lines as polygons in a city's frame.

    For a city with no place on Earth, they lie about the origin.
    """
    layers = read_map(path)
    systems = [settled_system(path, layer.crs, layer.features.shapes) for layer in layers]
    frame = (
        Frame(georeference) if georeference else frame_about(layers[0].features.shapes, systems[0])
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


def _layers(path: Path, data: bytes) -> list[MapFile]:
    data = unpacked(path, data)
    start = data[:4096].decode(wide_encoding(data) or "utf-8", errors="ignore")
    opening = re.sub(r"^[\s\ufeff\x1e]+", "", start)[:1]
    if opening in ("{", "["):
        return [read_geojson(path, json_documents(path, decoded(path, data)))]
    if not data.strip():
        raise CitywrightError(f"{path}: the file is empty; export or download it again")
    raise CitywrightError(f"{path}: is in no format that Citywright reads; use {FORMATS}")
