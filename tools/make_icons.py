"""Draw the toolbar's icons. Blender's format is a header, triangles' corners as bytes, and their colours."""

from pathlib import Path

import numpy as np
import shapely
from shapely import LineString, Point, Polygon, box

from citywright.core.geometry.curves import bezier_line
from citywright.core.geometry.shapes import triangles_of

FOLDER = Path(__file__).resolve().parents[1] / "assets" / "icons"
HEADER = b"VCO\x00\xff\xff\x00\x00"
WHITE, GREY, ORANGE = (229, 229, 229, 255), (150, 150, 150, 255), (255, 175, 60, 255)
GREEN = (150, 225, 170, 255)


def pick() -> list:
    """A tower beside a house, and a pointer."""
    windows = [box(x, y, x + 16, y + 18) for x in (108, 136) for y in (108, 140, 172)]
    tower = box(94, 60, 166, 206) - shapely.union_all(windows)
    house = Polygon([(40, 60), (86, 60), (86, 122), (63, 146), (40, 122)])
    arrow = Polygon([(156, 136), (156, 44), (178, 64), (192, 34), (208, 42), (194, 71), (223, 72)])
    return [(house, GREY), (tower - arrow.buffer(9), ORANGE), (arrow, WHITE)]


def draw() -> list:
    """A bending road with a point at each end."""
    line = LineString(bezier_line(np.array([(62, 58), (62, 170), (194, 86), (194, 198)])))
    stations = line.interpolate(np.arange(0.16, 0.9, 0.17), normalized=True)
    dashes = line.buffer(4) & shapely.union_all(shapely.buffer(stations, 12))
    ends = Point(62, 58).buffer(20) | Point(194, 198).buffer(20)
    return [(line.buffer(23, cap_style="flat") - dashes - ends.buffer(6), WHITE), (ends, ORANGE)]


def paint() -> list:
    """A brush over four blocks."""
    handle = (Point(205, 205).buffer(9) | Point(150, 142).buffer(15)).convex_hull
    tip = (Point(124, 112).buffer(19) | Point(88, 88).buffer(1)).convex_hull
    brush = handle | tip
    colours = {(40, 40): ORANGE, (116, 40): GREEN, (40, 116): GREEN, (116, 116): GREY}
    blocks = [(box(x, y, x + 66, y + 66) - brush.buffer(8), it) for (x, y), it in colours.items()]
    return [*blocks, (brush, WHITE)]


def main() -> None:
    """Write them all."""
    FOLDER.mkdir(exist_ok=True)
    for icon in (pick, draw, paint):
        corners, colours = b"", b""
        for shape, colour in icon():
            triangles = triangles_of(np.array([shape.simplify(0.5)]))[0]
            corners += triangles.round().astype(np.uint8).tobytes()
            colours += bytes(colour) * 3 * len(triangles)
        (FOLDER / f"{icon.__name__}.dat").write_bytes(HEADER + corners + colours)


if __name__ == "__main__":
    main()
