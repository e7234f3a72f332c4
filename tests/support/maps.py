"""Small map files for tests, placed by pyproj and not by the code under test."""

import copy
import json

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import strategies as st

from citywright.core.city.settings import Settings
from citywright.core.generate.source import read_source
from citywright.core.progress import silent

PARIS = (2.35, 48.85)
HOUSE = shapely.box(0, 0, 20, 10)
COURT = shapely.box(40, 0, 80, 40).difference(shapely.box(50, 10, 70, 30))


def geopandas():
    """The peer that reads and writes through GDAL. Where it is absent, the test skips."""
    return pytest.importorskip("geopandas")


def read(path, **source):
    """The city in a file, given some source settings."""
    changes = {f"source.{name}": value for name, value in {"file": path, **source}.items()}
    return read_source(Settings().updated(changes), silent)


def on_earth(shape, about=PARIS, crs="EPSG:4326"):
    """A shape in metres about a place, in a coordinate system."""
    local = f"+proj=aeqd +lon_0={about[0]} +lat_0={about[1]} +datum=WGS84"
    project = pyproj.Transformer.from_crs(local, crs, always_xy=True).transform
    return shapely.transform(shape, lambda points: np.column_stack(project(*points.T.tolist())))


def feature(shape, properties=None, **place):
    """A GeoJSON feature of a shape in metres."""
    geometry = json.loads(shapely.to_geojson(on_earth(shape, **place)))
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def write_map(folder, features, name="map.geojson", **members):
    """Write a collection of features, and return its path."""
    path = folder / name
    document = {"type": "FeatureCollection", **members, "features": list(features)}
    path.write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")
    return path


def write_layer(path, shapes, columns=None, *, layer=None, crs="EPSG:4326", placed=True, **options):
    """Write shapes in metres through GDAL, with columns of values, and return the path."""
    from pyogrio import raw

    shapes = [on_earth(shape, crs=crs) if placed else shape for shape in shapes]
    binaries = [it if isinstance(it, bytes) else it.wkb for it in shapes]
    values = [
        np.array(it, object if isinstance(it[0], str) else None) for it in (columns or {}).values()
    ]
    options = {"geometry_type": "Unknown", "layer": layer, "crs": crs} | options
    raw.write(str(path), np.array(binaries, object), values, list(columns or {}), **options)
    return path


def areas(city):
    """The buildings' areas to the square metre, least first."""
    return sorted(np.round(shapely.area(city.buildings.outlines)).tolist())


_JUNK = st.sampled_from(
    [
        None,
        True,
        0,
        -1,
        1e308,
        10**400,
        float("nan"),
        89.9,
        "",
        "x",
        "1e5",
        [],
        [[]],
        [0],
        {},
        {"a": 1},
    ]
)


def damaged(document, data):
    """The parsed JSON with a few values, at any depth, replaced by junk."""
    for _ in range(data.draw(st.integers(1, 3))):
        holder, key = data.draw(st.sampled_from(list(_places(document))))
        holder[key] = copy.deepcopy(data.draw(_JUNK))
    return document


def _places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _places(holder[key])
