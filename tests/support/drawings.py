"""DXF, KML and 3D models for tests, written from their specifications."""

from itertools import pairwise

import numpy as np
import shapely

from support.maps import on_earth


def dxf(entities, units=6, blocks=""):
    """A drawing's text. `units` is its $INSUNITS."""
    sections = {
        "HEADER": f"9\n$INSUNITS\n70\n{units}\n",
        "BLOCKS": blocks,
        "ENTITIES": "".join(entities),
    }
    return (
        "".join(f"0\nSECTION\n2\n{name}\n{body}0\nENDSEC\n" for name, body in sections.items())
        + "0\nEOF\n"
    )


def polyline(layer, shape, scale=1, more=""):
    """An entity, closed if the shape is a polygon."""
    is_closed = shape.geom_type == "Polygon"
    points = shape.exterior.coords[:-1] if is_closed else shape.coords[:]
    head = f"0\nLWPOLYLINE\n8\n{layer}\n{more}90\n{len(points)}\n70\n{int(is_closed)}\n"
    return head + "".join(f"10\n{x * scale}\n20\n{y * scale}\n" for x, y in points)


def face(layer, corners):
    """A 3DFACE of four corners."""
    codes = (f"1{at}\n{x}\n2{at}\n{y}\n3{at}\n{z}\n" for at, (x, y, z) in enumerate(corners))
    return f"0\n3DFACE\n8\n{layer}\n{''.join(codes)}"


def prism(outline, foot, top):
    """The floor, roof and walls of an outline with no holes, each as its corners."""
    ring = outline.exterior.coords[:]
    walls = [[(*a, foot), (*b, foot), (*b, top), (*a, top)] for a, b in pairwise(ring)]
    return [[(*point, z) for point in ring[:-1]] for z in (foot, top)] + walls


def solid(outline, foot, top):
    return shapely.MultiPolygon([(corners, []) for corners in prism(outline, foot, top)])


def placemark(shape, z=0, geometry="", more=""):
    """A polygon or a line in KML."""
    points = shapely.get_coordinates(on_earth(shape))
    listed = f"<coordinates>{' '.join(f'{x},{y},{z}' for x, y in points)}</coordinates>"
    if shape.geom_type == "Polygon":
        ring = f"<outerBoundaryIs><LinearRing>{listed}</LinearRing></outerBoundaryIs>"
        body = f"<Polygon>{geometry}{ring}</Polygon>"
    else:
        body = f"<LineString>{listed}</LineString>"
    return f"<Placemark>{more}{body}</Placemark>"


def kml(*content):
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(content)}</Document></kml>'
    )


def city_object(kind, faces, vertices, **members):
    """A CityJSON object of a solid, whose corners are added to `vertices` in millimetres."""
    shell = []
    for corners in faces:
        shell.append([list(range(len(vertices), len(vertices) + len(corners)))])
        vertices += np.round(np.multiply(corners, 1000)).astype(np.int64).tolist()
    return {
        "type": kind,
        "geometry": [{"type": "Solid", "lod": "1.2", "boundaries": [shell]}],
        **members,
    }
