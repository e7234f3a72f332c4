"""Infer each district's streets from its footprints, and score them against its real ones.

    python tools/score_streets.py DISTRICT... [--set KEY=VALUE]...

Both networks are cut into stations about 2 m apart, and a station is matched if the other network
has one within 10 m: the buffer method. APLS compares the lengths of routes, so that a network in
fragments scores badly. docs/streets.md defines the scores, and docs/districts.md
says what a district's folder holds.
"""

import argparse
import gzip
import json
import sys
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree
from scipy.stats import rankdata

import citywright

TOLERANCE = 10.0
REACH = 40.0
"""Metres from a building beyond which footprints say nothing of a street."""
SPACING = 2.0
METRES_PER_DEGREE = 111_320
MAIN = ["trunk", "primary", "secondary", "tertiary"]
MINOR = ["residential", "unclassified", "living_street", "pedestrian"]
NEUTRAL = ["service", "motorway"]
"""To find one of these is neither right nor wrong."""
ROUTE_ENDS = 200
"""Stations between all pairs of which routes are compared."""
SNAP = 20.0
"""Metres within which the other network must pass a route's end."""
CLASSES = ["lane", "street", "avenue", "boulevard", "motorway"]


class Scores(NamedTuple):
    """Each from 0 to 1."""

    precision: float
    recall: float
    f1: float
    auc: float


class District:
    """A district in metres about its middle, with stations along its real streets."""

    def __init__(self, folder):
        self.name = folder.resolve().name
        boundary = shapes_of(read_features(folder / "boundary.geojson"))[0]
        self.origin = shapely.get_coordinates(boundary.centroid)[0]
        self.boundary = self.in_metres(boundary)
        self.buildings = self.in_metres(shapes_of(read_features(folder / "buildings.geojson")))
        ways = [
            way
            for way in read_features(folder / "streets.geojson")
            if "LineString" in way["geometry"]["type"]
            and way["properties"].get("tunnel") in (None, "no")
        ]
        lines = self.in_metres(shapes_of(ways))
        points, way = self.stations(lines)
        tags = [str(each["properties"].get("highway")).removesuffix("_link") for each in ways]
        kinds = np.array(tags, str)[way]
        is_street = np.isin(kinds, MAIN + MINOR)
        if not is_street.any():
            sys.exit(
                f"{folder}: no street of streets.geojson passes a building inside the boundary"
            )
        self.real, self.is_main = points[is_street], np.isin(kinds[is_street], MAIN)
        self.neutral = points[np.isin(kinds, NEUTRAL)]
        self.roads = lines[np.isin(tags, MAIN + MINOR + NEUTRAL)]

    def in_metres(self, shapes):
        """From degrees, by the equirectangular projection."""
        scale = METRES_PER_DEGREE * np.array([np.cos(np.radians(self.origin[1])), 1])
        return shapely.transform(shapes, lambda degrees: scale * (degrees - self.origin))

    def stations(self, lines):
        """The stations that count, (n, 2), and the line of each."""
        pieces = np.rint(shapely.length(lines) / SPACING).astype(int).clip(1)
        middles = np.concatenate([[], *((np.arange(count) + 0.5) / count for count in pieces)])
        line = np.arange(len(lines)).repeat(pieces)
        points = shapely.line_interpolate_point(lines[line], middles, normalized=True)
        built_up = np.unique(shapely.STRtree(self.buildings).query(points, "dwithin", REACH)[0])
        counted = built_up[shapely.within(points[built_up], self.boundary)]
        return shapely.get_coordinates(points[counted]), line[counted]

    def score(self, lines, classes):
        """The scores of lines in this district's metres, whose classes rise with their rank."""
        points, line = self.stations(lines)
        right = KDTree(self.real).query(points)[0] <= TOLERANCE
        if not right.any():
            return Scores(0.0, 0.0, 0.0, 0.5)
        wrong = ~right & (KDTree(self.neutral).query(points)[0] > TOLERANCE)
        gaps, nearest = KDTree(points).query(self.real)
        found = gaps <= TOLERANCE
        precision, recall = right.sum() / (right | wrong).sum(), found.mean()
        auc = area_under_curve(classes[line[nearest[found]]], self.is_main[found])
        return Scores(precision, recall, 2 / (1 / precision + 1 / recall), auc)

    def apls(self, lines):
        """Average path length similarity (Van Etten and others, 2018), both ways, as a harmonic mean."""
        real, inferred = Routes(self.roads), Routes(lines)
        found, true = (
            real.likeness(inferred, self.real),
            inferred.likeness(real, self.stations(lines)[0]),
        )
        return 2 * found * true / max(found + true, 1e-9)


class Routes:
    """Lines as a graph of their points. They meet where they share one."""

    def __init__(self, lines):
        dense = shapely.segmentize(shapely.get_parts(lines), 2 * SPACING)
        points, line = shapely.get_coordinates(dense, return_index=True)
        points, node = np.unique(points.round(2), axis=0, return_inverse=True)
        steps = np.column_stack([node.ravel()[:-1], node.ravel()[1:]])[line[:-1] == line[1:]]
        first, second = np.unique(np.sort(steps), axis=0).T.astype(np.int32)
        lengths = np.hypot(*(points[first] - points[second]).T)
        self.graph = coo_array((lengths, (first, second)), shape=(len(points),) * 2).tocsr()
        self.index = KDTree(points)

    def between(self, ends):
        """The metres between each two points, infinite if there is no way or no street near one."""
        gaps, node = self.index.query(ends)
        metres = csgraph.dijkstra(self.graph, directed=False, indices=node)[:, node]
        return np.where(np.maximum.outer(gaps, gaps) <= SNAP, metres, np.inf)

    def likeness(self, other, stations):
        """1 less the mean relative error, at most 1, of the other's routes between some stations."""
        ends = np.random.default_rng(0).permutation(stations)[:ROUTE_ENDS]
        ours, theirs = self.between(ends), other.between(ends)
        exists = np.isfinite(ours) & (ours > 0)
        if not exists.any():
            return 0.0
        return 1 - np.minimum(np.abs(theirs[exists] / ours[exists] - 1), 1).mean()


def area_under_curve(values, is_positive):
    """The chance that a positive has a greater value than a negative, with ties as a half."""
    positives, negatives = int(is_positive.sum()), int((~is_positive).sum())
    if not positives or not negatives:
        return 0.5
    return (rankdata(values)[is_positive].mean() - (positives + 1) / 2) / negatives


def existing(path):
    """The file, or else its gzipped copy."""
    for candidate in (path, path.with_name(f"{path.name}.gz")):
        if candidate.is_file():
            return candidate
    sys.exit(f"{path}: there is no such file; docs/districts.md says what a district holds")


def read_features(path):
    """The features of a GeoJSON file."""
    file = existing(path)
    with (gzip.open if file.suffix == ".gz" else open)(file, "rb") as stream:
        return json.load(stream)["features"]


def shapes_of(features):
    """The geometry of each GeoJSON feature."""
    return np.array([shapely.geometry.shape(each["geometry"]) for each in features], object)


def score_inference(folder, settings):
    """The scores of the streets that the product saves for a district's footprints."""
    district = District(folder)
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", citywright.CitywrightWarning)
        saved = Path(scratch) / "city.geojson"
        citywright.save(citywright.build(existing(folder / "buildings.geojson"), settings), saved)
        streets = [
            each
            for each in read_features(saved)
            if each["properties"].get("kind") == "street" and each["properties"]["class"] in CLASSES
        ]
    classes = np.array([CLASSES.index(each["properties"]["class"]) for each in streets])
    lines = district.in_metres(shapes_of(streets))
    return *district.score(lines, classes), district.apls(lines) if len(lines) else 0.0


def print_row(name, values):
    """One line of a table in Markdown."""
    print(f"| {name} |", *(f"{value:.3f} |" for value in values), flush=True)


def main():
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("districts", nargs="+", type=Path, metavar="DISTRICT")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    settings = dict(change.partition("=")[::2] for change in arguments.set)
    print("| district | precision | recall | F1 | AUC | APLS |\n|---|---|---|---|---|---|")
    rows = []
    for folder in arguments.districts:
        try:
            rows.append(score_inference(folder, settings))
        except citywright.CitywrightError as error:
            sys.exit(str(error))
        print_row(folder.resolve().name, rows[-1])
    print_row("**mean**", np.mean(rows, axis=0))


if __name__ == "__main__":
    main()
