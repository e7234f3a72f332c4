"""Draw assets/samples/harbour-town.png: a town that fans out from a round harbour basin.

One pixel is one metre, black is 60 m tall, blue is water and green is park.
"""

from itertools import pairwise

import numpy as np
import shapely
from PIL import Image
from shapely import affinity

from citywright.core.city.assets import ASSETS
from citywright.core.geometry.arrays import left_of, objects, unit
from citywright.core.geometry.raster import Grid, rasterise
from citywright.core.geometry.shapes import polygons_of, walls_of

GRID = Grid(west=-400, north=450, cell=1, rows=600, columns=800)
TALLEST = 60
WATER, GREEN = (120, 170, 220), (150, 200, 130)
QUAY, BOULEVARD = 76, 218
"""Metres from the middle of the basin."""

BELTS = (
    # Inner and outer radius, the bearings of the streets across, their width, and each block's use.
    (QUAY, 122, (0, 33, 62, 90, 121, 149, 180), 7, "oooooo"),
    (122, 168, (0, 24, 46, 72, 108, 131, 157, 180), 7, "oooSooo"),
    (168, BOULEVARD, (0, 18, 36, 54, 72, 90, 108, 126, 144, 162, 180), 8, "oooooooooo"),
    (BOULEVARD, 302, (0, 18, 36, 54, 72, 90, 108, 126, 144, 162, 180), 14, "TTbbbbPbbb"),
    (302, 366, (0, 18, 36, 54, 72, 90, 108, 126, 144, 162, 180), 13, "TTsbbhhhhh"),
    (366, 424, (54, 72, 90, 108, 126), 12, "hhhh"),
)
RING_WIDTHS = {QUAY: 12, 122: 8, 168: 8, BOULEVARD: 30, 302: 15, 366: 12, 424: 12}
random = np.random.default_rng(7)


def polar(radius, degrees):
    """The point at a distance and a bearing, anticlockwise from east, from the basin's middle."""
    return radius * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def on_ring(radius, degrees):
    """Where a street meets a ring. The old town's rings wander; the planned ones do not."""
    wander = 6 * np.sin(np.radians(degrees) * 5 + radius) if QUAY < radius < BOULEVARD else 0
    return polar(radius + wander, degrees)


def blocks():
    """Each block between the streets, with its use."""
    bearings = {radius: set() for radius in RING_WIDTHS}
    for inner, outer, spokes, _, _ in BELTS:
        for radius in (inner, outer):
            bearings[radius] |= set(spokes)
    streets, cells = [], []
    rings = {r: {b: on_ring(r, b) for b in sorted(its)} for r, its in bearings.items()}
    for radius, ring in rings.items():
        streets.append(shapely.LineString(list(ring.values())).buffer(RING_WIDTHS[radius] / 2))
    for inner, outer, spokes, width, uses in BELTS:
        for bearing in spokes:
            spoke = shapely.LineString([on_ring(inner, bearing), on_ring(outer, bearing)])
            streets.append(spoke.buffer(width * (0.9 if bearing == 90 else 0.5)))
        for (start, end), use in zip(pairwise(spokes), uses, strict=True):
            near, far = (
                [on_ring(r, b) for b in sorted({start, end, *rings[r]}) if start <= b <= end]
                for r in (inner, outer)
            )
            cells.append((shapely.Polygon([*near, *far[::-1]]), use))
    paved = shapely.union_all(streets)
    return [(cell.difference(paved).simplify(1.5), use) for cell, use in cells]


def frontages(block, width):
    """Stretches about `width` long around a block: start, end and the way inward."""
    starts, ends, _ = walls_of(objects([block]))
    for side in np.argsort(-np.hypot(*(ends - starts).T)):
        run = ends[side] - starts[side]
        shares = random.uniform(0.8, 1.25, max(round(np.hypot(*run) / width), 1))
        for a, b in pairwise(np.append(0, np.cumsum(shares) / shares.sum())):
            yield starts[side] + a * run, starts[side] + b * run, left_of(unit(run))


def terraces(block, width, depth, storeys):
    """Houses wall to wall around a courtyard. Neighbours differ in height, and so stay apart."""
    houses, heights = [], [0.0]
    free = block.difference(block.buffer(-depth, join_style="mitre"))
    for start, end, inward in frontages(block, width):
        back = inward * (depth + 1)
        plot = shapely.Polygon([start - inward, end - inward, end + back, start + back])
        house = max(polygons_of(plot.intersection(free))[0], key=shapely.area, default=None)
        if house is not None and house.buffer(-2.5).area > 0:
            houses.append(house)
            free = free.difference(plot)
            height = heights[-1]
            while abs(height - heights[-1]) < 0.7:
                height = 3 * random.choice(storeys) + random.uniform(1, 3)
            heights.append(height)
    # What is too narrow for a house of its own widens the one beside it.
    for scrap in polygons_of(free)[0]:
        beside = shapely.area(shapely.intersection(houses, scrap.buffer(0.1))).argmax()
        houses[beside] = houses[beside].union(scrap)
    return list(zip(houses, heights[1:], strict=True))


def villas(block):
    """Detached houses behind front gardens, some with a low wing."""
    houses, free = [], block.buffer(-2.5)
    for start, end, inward in frontages(block.buffer(-3, join_style="mitre"), 17):
        along, middle = unit(end - start), (start + end) / 2
        half, depth = along * random.uniform(4.5, 6), inward * random.uniform(9, 11)
        house = shapely.Polygon(
            [middle - half, middle + half, middle + half + depth, middle - half + depth]
        )
        if free.contains(house):
            houses.append((house, random.choice([5.5, 8, 8.5, 9])))
            if random.random() < 0.4:
                wing = [middle + depth, middle + half + depth]
                houses.append(
                    (shapely.Polygon([*wing, *(it + 4 * inward for it in wing[::-1])]), 3.5)
                )
            free = free.difference(house.buffer(3.5))
    return houses


def facing_the_harbour(block, boxes):
    """Boxes about a block's middle, given with X across and Y away from the basin, and a height."""
    x, y = block.centroid.coords[0]
    turn = np.degrees(np.arctan2(y, x)) - 90
    turned = [affinity.rotate(shapely.box(*box[:4]), turn, origin=(0, 0)) for box in boxes]
    return [(affinity.translate(it, x, y), box[4]) for it, box in zip(turned, boxes, strict=True)]


def buildings_on(block, use, tower_heights):
    """The outlines and heights on one block."""
    match use:
        case "o":
            return terraces(block, 10, 11, (3, 3, 4, 4, 5))
        case "b":
            return terraces(block, 19, 13, (5, 6, 6))
        case "h":
            return villas(block)
        case "S":  # A town hall with two wings, on the market square.
            hall = [(-9, 2, 9, 16, 19), (-23, 5, -9, 16, 14), (9, 5, 23, 16, 14)]
            return facing_the_harbour(block, hall)
        case "s":
            slabs = [(x, -21, x + 15, 21, random.uniform(24, 34)) for x in (-42, -7, 28)]
            return facing_the_harbour(block, slabs)
        case "T":
            tall, podium = next(tower_heights), block.buffer(-2, join_style="mitre")
            pair = [(-26, -14, -5, 12, tall), (7, -8, 26, 14, tall * 0.68)]
            return [(podium, random.uniform(8, 11)), *facing_the_harbour(block, pair)]
    return []


def waterfront():
    """The sea with its basin, and the sheds and lighthouse on the piers."""
    basin = shapely.Polygon(
        [polar(QUAY - 13, bearing) for bearing in (0, 33, 62, 90, 121, 149, 180)]
    )
    sea = shapely.union_all(
        [basin, shapely.box(-QUAY + 13, -20, QUAY - 13, 0), shapely.box(-500, -200, 500, -14)]
    )
    mole = shapely.LineString([(-110, 0), (-110, -70), (-55, -112), (10, -118)]).buffer(6)
    piers = [shapely.box(x - 15, -92, x + 15, 0) for x in (130, 205, 280)]
    land = shapely.union_all([mole, shapely.Point(10, -118).buffer(11), *piers])
    sheds = [(shapely.box(x - 9, -84, x + 9, -20), 9 + x % 4) for x in (130, 205, 280)]
    return sea.difference(land), [*sheds, (shapely.box(6, -122, 14, -114), 24)]


def main():
    """Draw the town and save it among the assets."""
    sea, buildings = waterfront()
    tower_heights, parks = iter((TALLEST, 46, 52, 40)), []
    for block, use in blocks():
        buildings += buildings_on(block, use, tower_heights)
        parks += [block] * (use == "P")
    outlines, source = polygons_of(objects(outline for outline, _ in buildings))
    heights = rasterise(outlines, GRID, np.array([height for _, height in buildings])[source])
    picture = np.repeat(np.round(255 * (1 - heights.values / TALLEST))[..., None], 3, axis=2)
    for areas, colour in ((parks, GREEN), ([sea], WATER)):
        picture[rasterise(objects(areas), GRID).values > 0] = colour
    Image.fromarray(picture.astype(np.uint8)).save(
        ASSETS / "samples/harbour-town.png", optimize=True
    )


if __name__ == "__main__":
    main()
