"""Write assets/countries.npz: the country at every tenth of a degree, and at sea the nearest one.

    python tools/make_country_map.py countries-10m.json codes.json

The first file is Natural Earth's countries (public domain) as TopoJSON, from the npm package
world-atlas. The second gives the letters of their numeric ISO codes, from i18n-iso-countries.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely
from rasterio.features import rasterize
from rasterio.transform import from_bounds
from scipy.ndimage import distance_transform_edt

from citywright.core.city.assets import ASSETS

ROWS, COLUMNS = 1800, 3600
_WITHOUT_NUMBER = {"Kosovo": "XK", "Somaliland": "SO", "N. Cyprus": "CY"}


def main(topology: str, iso_codes: str) -> None:
    """Rasterise the countries, the smallest last so that each has a cell."""
    letters = {row[2]: row[0] for row in json.loads(Path(iso_codes).read_text(encoding="utf-8"))}
    _, _, stored, (numbers, names) = pyogrio.raw.read(
        topology, layer="countries", columns=["id", "name"]
    )
    found = [letters.get(n) or _WITHOUT_NUMBER.get(m) for n, m in zip(numbers, names, strict=True)]
    codes = sorted({code for code in found if code})
    shapes = [
        (_unwrapped(part), codes.index(code) + 1)
        for code, shape in zip(found, shapely.from_wkb(stored), strict=True)
        if code
        for part in shapely.get_parts(shape)
        if not part.is_empty
    ]
    shapes.sort(key=lambda each: -each[0].area)
    # Twice around the Earth, for the outlines that cross the antimeridian.
    grid = {
        "out_shape": (ROWS, 2 * COLUMNS),
        "transform": from_bounds(-180, -90, 540, 90, 2 * COLUMNS, ROWS),
        "dtype": "uint8",
    }
    islets = [(shape.representative_point(), code) for shape, code in shapes if shape.area < 0.05]
    cells = rasterize(shapes + islets, **grid).reshape(ROWS, 2, COLUMNS).max(axis=1)
    nearest = distance_transform_edt(cells == 0, return_distances=False, return_indices=True)
    np.savez_compressed(
        ASSETS / "countries.npz", version=1, codes=codes, cells=cells[tuple(nearest)] - 1
    )


def _unwrapped(polygon: shapely.Polygon) -> shapely.Polygon:
    ring = shapely.get_coordinates(polygon.exterior)
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    return shapely.Polygon(ring + np.array([360, 0]) * (ring[:, 0].min() < -180))


if __name__ == "__main__":
    main(*sys.argv[1:])
