"""Reading maps and tracing pictures, beside the plainest peers; and how true the results are."""

import tempfile
import warnings
from pathlib import Path
from xml.etree import ElementTree

from districts import BERLIN, QUEENS, districts, osm_xml
from measuring import alone, report, timed

from citywright.core.city.settings import Settings
from citywright.core.generate.source import read_source
from citywright.core.generate.tracing.footprints import trace_footprints
from citywright.core.geometry.raster import Grid, rasterise
from citywright.core.geometry.shapes import walls_of
from citywright.core.progress import silent


def read(path):
    """The city in a file."""
    warnings.simplefilter("ignore")
    return read_source(Settings().updated({"source.file": path}), silent)


def our_reading(path):
    """The seconds from a file to mended buildings with heights."""
    return timed(lambda: read(path))[1]


def bare_parse(path):
    """The seconds to parse XML."""
    return timed(lambda: ElementTree.parse(path))[1]


def geopandas_reading(path):
    """The seconds to read and project a file."""
    import geopandas  # Peers are imported late, to keep them out of our rows' memory.

    zone = geopandas.read_file(path, rows=1).estimate_utm_crs()
    return timed(lambda: geopandas.read_file(path).to_crs(zone))[1]


def our_tracing(drawn):
    """The buildings in a height map, and the seconds that it took."""
    return timed(lambda: trace_footprints(drawn))


def contours(drawn):
    """The seconds for scikit-image to outline the same."""
    from skimage.measure import approximate_polygon, find_contours

    return timed(lambda: [approximate_polygon(it, 1) for it in find_contours(drawn.values > 0)])[1]


def beside(what, ours, memory, peer, theirs):
    """Report two times and their ratio."""
    ratio = f"{peer}: {theirs:.2f} s; ours takes {ours / theirs:.2f} times that"
    report(what, f"{ours:.2f} s", ratio, memory)


def reading(folder):
    """A district from each format."""
    with tempfile.TemporaryDirectory() as scratch:
        for kind, path, name, peer in (
            ("OSM XML", osm_xml(folder, Path(scratch)), "ElementTree.parse", bare_parse),
            ("GeoJSON", folder / "buildings.geojson", "GeoPandas, projected", geopandas_reading),
        ):
            what = f"{folder.name}, {kind} to a city"
            beside(what, *alone(our_reading, path), name, alone(peer, path)[0])


def tracing(folder, *, with_peer):
    """A district drawn at 1 m and traced again."""
    city = read(folder / "buildings.geojson")
    real, what = city.buildings, f"{folder.name} at 1 m, traced"
    drawn = rasterise(real.outlines, Grid.covering(city.bounds(2), 1.0), real.heights)
    (found, ours), memory = alone(our_tracing, drawn)
    if with_peer:
        beside(what, ours, memory, "scikit-image's contours, simplified", alone(contours, drawn)[0])
    else:
        report(what, f"{ours:.2f} s", f"{len(found):,} buildings", memory)
    # Off the drawing's own grid, which would flatter pixel stairs.
    check = Grid.covering(city.bounds(2), 0.83)
    first, second = (rasterise(it.outlines, check).values > 0 for it in (real, found))
    walls = [len(walls_of(it.outlines)[0]) for it in (found, real)]
    overlap = (first & second).sum() / (first | second).sum()
    report(
        f"{folder.name} at 1 m, overlap",
        f"{overlap:.3f}, {walls[0]:,} walls",
        f"{walls[1]:,} real walls",
    )


def main():
    """Print every figure."""
    queens, berlin = districts(QUEENS, BERLIN)
    reading(queens)
    tracing(berlin, with_peer=True)
    tracing(queens, with_peer=False)


if __name__ == "__main__":
    main()
