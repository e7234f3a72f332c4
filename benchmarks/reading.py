"""Reading maps and tracing pictures, beside the plainest peers; and how true the results are."""

import gzip
import tempfile
import warnings
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import numpy as np
from skimage import measure
from timing import DISTRICTS, report, timed

from citywright.core.city.footprints.heights import with_likely_heights
from citywright.core.city.settings import Settings
from citywright.core.generate.source import read_source
from citywright.core.generate.tracing.footprints import trace_footprints
from citywright.core.geometry.raster import Grid, rasterise
from citywright.core.geometry.shapes import walls_of
from citywright.core.progress import silent


def read(path):
    """The city in a file."""
    return read_source(Settings().updated({"source.file": path}), silent)


def beside(what, ours, peer, theirs):
    """Report two times and their ratio."""
    report(
        what, f"{ours:.2f} s", f"{peer}: {theirs:.2f} s; ours takes {ours / theirs:.2f} times that"
    )


def reading():
    """Queens from each format to mended buildings with heights."""
    queens = DISTRICTS / "queens-village"
    with tempfile.TemporaryDirectory() as folder:
        xml = Path(folder) / "queens.osm"
        xml.write_bytes(gzip.decompress((queens / "queens-village.osm.gz").read_bytes()))
        bare = timed(lambda: ElementTree.parse(xml))[1]
        beside("Queens, OSM XML to a city", timed(lambda: read(xml))[1], "ElementTree.parse", bare)
    path = queens / "buildings.geojson"
    peer = timed(lambda: geopandas.read_file(path).to_crs(32618))[1]
    beside(
        "Queens, GeoJSON to a city",
        timed(lambda: read(path))[1],
        "GeoPandas, read and projected",
        peer,
    )


def tracing(district, *, with_peer):
    """A district drawn at 1 m and traced again."""
    city = read(DISTRICTS / district / "buildings.geojson")
    real = city.buildings
    drawn = rasterise(real.outlines, Grid.covering(city.bounds(2), 1.0), real.heights)
    found, ours = timed(lambda: trace_footprints(drawn))
    if with_peer:
        peer = timed(
            lambda: [
                measure.approximate_polygon(it, 1) for it in measure.find_contours(drawn.values > 0)
            ]
        )[1]
        beside(f"{district} at 1 m, traced", ours, "scikit-image's contours, simplified", peer)
    else:
        report(f"{district} at 1 m, traced", f"{ours:.2f} s", f"{len(found):,} buildings")
    # Off the drawing's own grid, which would flatter pixel stairs.
    check = Grid.covering(city.bounds(2), 0.83)
    first, second = (rasterise(it.outlines, check).values > 0 for it in (real, found))
    walls = [len(walls_of(it.outlines)[0]) for it in (found, real)]
    overlap = (first & second).sum() / (first | second).sum()
    report(
        f"{district} at 1 m, overlap",
        f"{overlap:.3f}, {walls[0]:,} walls",
        f"{walls[1]:,} real walls",
    )


def estimating(district):
    """Mapped heights, hidden and estimated again."""
    real = read(DISTRICTS / district / "buildings.geojson").buildings
    mapped = np.array([bool({"height", "building:levels"} & tags.keys()) for tags in real.tags])
    random = np.random.default_rng(0)
    for share in (0.5, 1.0):
        hidden = mapped & (random.random(len(real)) < share)
        blanked = real.with_columns(heights=np.where(mapped & ~hidden, real.heights, np.nan))
        misses = np.abs(with_likely_heights(blanked, random).heights - real.heights)[hidden]
        flat = np.abs(10 - real.heights[hidden])
        report(
            f"{district}, {share:.0%} of the heights estimated",
            f"median error {np.median(misses):.1f} m",
            f"10 m for all: {np.median(flat):.1f} m",
        )


def main():
    """Print every figure."""
    warnings.simplefilter("ignore")
    reading()
    tracing("berlin-prenzlauer-berg", with_peer=True)
    tracing("queens-village", with_peer=False)
    for district in ("berlin-prenzlauer-berg", "queens-village", "manhattan-midtown"):
        estimating(district)


if __name__ == "__main__":
    main()
