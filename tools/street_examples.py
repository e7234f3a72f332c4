"""Real places as rasters, and random crops of them for the street network to learn from.

Each crop is turned, mirrored and scaled. Some are degraded as footprints traced by a machine or from
a picture are: terraces merge, sheds and a few houses go missing, and walls wobble.
"""

import numpy as np
import shapely
from scipy import ndimage
from score_streets import read_features, shapes_of

from citywright.core.generate.streets.learned.inputs import (
    CELL,
    SHED_AREA,
    building_traits,
    input_maps,
    trait_table,
)
from citywright.core.geometry.arrays import as_complex, linked_groups, ragged
from citywright.core.geometry.raster import Grid, covered_cells
from citywright.core.geometry.shapes import bounds_of, segments_of, walls_of

RANKS = {
    **dict.fromkeys(("residential", "unclassified", "living_street", "pedestrian"), 1),
    "tertiary": 2,
    "secondary": 3,
    "primary": 3,
    "trunk": 3,
}
NEUTRAL = ("service", "motorway")
CROP = 128
"""Cells along a crop's side."""
TARGET_CELL = 2.0
RIDGE, BAND = 3.5, 8.0
"""Metres: the deviation of the bell about a centre line, and how far from one counts as near."""
NEUTRAL_WEIGHT, COUNTRY_WEIGHT = 0.1, 0.3
"""The share of the loss that ground carries by a service road, and over 40 m from a building."""


def read_place(folder):
    """A folder's boundary, buildings and ways in metres, with the ways' `highway` tags."""
    boundary = shapes_of(read_features(folder / "boundary.geojson"))[0]
    origin = shapely.get_coordinates(boundary.centroid)[0]
    scale = 111_320 * np.array([np.cos(np.radians(origin[1])), 1])
    ways = [
        way
        for way in read_features(folder / "streets.geojson")
        if way["geometry"]["type"] == "LineString" and way["properties"].get("tunnel", "no") == "no"
    ]
    kinds = np.array([way["properties"]["highway"].removesuffix("_link") for way in ways])
    shapes = boundary, shapes_of(read_features(folder / "buildings.geojson")), shapes_of(ways)
    return *(shapely.transform(each, lambda xy: (xy - origin) * scale) for each in shapes), kinds


def rasters_of(folder):
    """All that crops of a place are cut from, as arrays."""
    boundary, outlines, ways, kinds = read_place(folder)
    outlines = outlines[np.argsort(shapely.area(outlines), kind="stable")]
    coarse = Grid.covering(bounds_of(boundary, 60), TARGET_CELL)
    fine = Grid(coarse.west, coarse.north, 1.0, 2 * coarse.rows, 2 * coarse.columns)
    numbers = np.zeros(fine.shape, np.uint16)
    cells, outline = covered_cells(outlines, fine)
    numbers.ravel()[cells] = outline + 1

    ranks = np.array([RANKS.get(kind, 0) for kind in kinds])
    distance, way, angle = _nearest_ways(ways[ranks > 0], coarse)
    is_neutral = _nearest_ways(ways[np.isin(kinds, NEUTRAL)], coarse)[0] < BAND
    in_country = ndimage.distance_transform_edt(numbers[::2, ::2] == 0) * TARGET_CELL > 40
    weight = np.zeros(coarse.shape)
    weight.ravel()[covered_cells(np.array([boundary]), coarse)[0]] = 1
    weight *= np.where(in_country, COUNTRY_WEIGHT, 1)
    weight *= np.where(is_neutral & (distance > BAND + 2), NEUTRAL_WEIGHT, 1)
    layers = [
        np.minimum(distance * 8, 255),
        ranks[ranks > 0][way],
        angle / np.pi * 255,
        weight * 255,
    ]

    starts, ends, owner = walls_of(outlines)
    touching = np.concatenate([_touching(numbers), _touching(numbers.T)], axis=1)
    terrace = linked_groups(*touching, len(outlines))
    return {
        "numbers": numbers,
        "targets": np.rint(np.stack(layers, axis=-1)).astype(np.uint8),
        "centres": np.argwhere(weight[::8, ::8] == 1) * 8 * TARGET_CELL,
        "terrace": terrace,
        "traits": np.array(building_traits(starts, ends, owner, len(outlines))),
        "terrace_traits": np.array(
            building_traits(starts, ends, terrace[owner], terrace.max() + 1)
        ),
    }


def _touching(numbers):
    first, second = numbers[:-1], numbers[1:]
    meet = (first != second) & (first > 0) & (second > 0)
    return np.array([first[meet], second[meet]], np.int64) - 1


def _nearest_ways(lines, grid):
    """For each cell: the metres to a line, which line, and its angle from 0 to π."""
    starts, ends, line = segments_of(lines)
    runs = ends - starts
    counts = np.ceil(np.hypot(*runs.T)).astype(np.int64)
    segment, place = ragged(counts)
    points = grid.to_cells(starts[segment] + runs[segment] * (place / counts[segment])[:, None])
    inside = np.flatnonzero(((points > 0) & (points < np.subtract(grid.shape, 1))).all(axis=1))
    if not len(inside):
        return np.full(grid.shape, np.inf), None, None
    drawn = np.full(grid.shape, -1)
    drawn[tuple(np.rint(points[inside]).astype(np.int64).T)] = inside
    near = ndimage.distance_transform_edt(drawn < 0, return_distances=False, return_indices=True)
    point = drawn[tuple(near)]
    rows, columns = np.indices(grid.shape, sparse=True)
    distance = np.hypot(points[point, 0] - rows, points[point, 1] - columns) * grid.cell
    return distance, line[segment][point], (np.angle(as_complex(runs)) % np.pi)[segment][point]


def random_crop(place, random, degraded=0.3):
    """Input maps, and targets (7, CROP, CROP): the network's six outputs, then the loss's weight."""
    turn, scale = np.exp(2j * np.pi * random.random()), np.exp(random.uniform(-0.2, 0.2))
    is_mirrored = random.random() < 0.5
    centre = random.choice(place["centres"]) + random.uniform(-40, 40, 2)

    def sample(values, source_cell, cell, shift=(0, 0)):
        count = round(CROP * CELL / cell)
        steps = ((np.arange(count) - (count - 1) / 2) * cell * scale / source_cell).astype("f4")
        east, north = (-steps if is_mirrored else steps), -steps[:, None]
        cos, sin, (row, column) = float(turn.real), float(turn.imag), centre / source_cell
        rows = ((float(row) - east * sin) - north * cos + shift[0]).astype(np.int32)
        columns = ((float(column) + east * cos) - north * sin + shift[1]).astype(np.int32)
        height, width = values.shape[:2]
        cells = rows.clip(0, height - 1) * width + columns.clip(0, width - 1)
        return values.reshape(height * width, *values.shape[2:]).take(cells, axis=0)

    def as_seen(directions, fold):
        turned = directions * turn.conjugate() ** fold
        return turned.conjugate() if is_mirrored else turned

    traits = place["traits"]
    renumbered, shift = np.arange(1, traits.shape[1] + 1), (0, 0)
    if random.random() < degraded:
        if random.random() < 0.7:
            traits, renumbered = place["terrace_traits"], place["terrace"] + 1
        missed = np.where(traits[0].real < SHED_AREA, random.random(), random.uniform(0, 0.08))
        renumbered = renumbered * (random.random(len(missed)) > missed)[renumbered - 1]
        wobble = random.normal(0, random.uniform(0, 0.8), (2, CROP // 2, CROP // 2)).astype("f4")
        shift = wobble.repeat(4, axis=1).repeat(4, axis=2)
        traits = traits * np.array([[1], [1], [random.uniform(0.5, 1)]])
    numbers = np.append(0, renumbered).astype(np.int32)[
        sample(place["numbers"], 1, CELL / 2, shift)
    ]
    table = trait_table(traits[0].real / scale**2, as_seen(traits[1], 2), as_seen(traits[2], 4))

    eighths, rank, angle, weight = np.moveaxis(sample(place["targets"], TARGET_CELL, CELL), -1, 0)
    metres = np.arange(256) / 8 / scale
    ridge, near = np.exp(-((metres / RIDGE) ** 2) / 2), 1 / (1 + np.exp(metres - BAND))
    heading = as_seen(np.exp(2j * np.pi * np.arange(256) / 255), 2)[angle]
    targets = [ridge[eighths], near[eighths], rank >= 2, rank >= 3, heading.real, heading.imag]
    return input_maps(numbers, table), np.array([*targets, weight / 255], np.float32)
