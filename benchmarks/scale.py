"""Ten copies of Queens side by side, from footprints to a tiled export, beside one."""

import json
import tempfile
from pathlib import Path

import numpy as np
import shapely
from timing import report
from whole_city import QUEENS, command

COLUMNS, ROWS = 5, 2
TILED = ("--set", "export.split=true", "--set", "export.tile_size=1000")


def write_copies(path: Path) -> None:
    """Queens's footprints, repeated with no gap between the copies."""
    features = json.loads((QUEENS / "buildings.geojson").read_text("utf-8"))["features"]
    outlines = shapely.from_geojson([json.dumps(each["geometry"]) for each in features])
    size = np.diff(shapely.total_bounds(outlines).reshape(2, 2), axis=0)[0]
    rows = []
    for place in np.ndindex(COLUMNS, ROWS):
        moved = shapely.transform(
            outlines, lambda points, place=place: (points + size * place).round(7)
        )
        rows += [
            f'{{"type":"Feature","geometry":{geometry},"properties":{json.dumps(feature["properties"])}}}'
            for geometry, feature in zip(shapely.to_geojson(moved), features, strict=True)
        ]
    path.write_text(f'{{"type":"FeatureCollection","features":[{",".join(rows)}]}}', "utf-8")


def main() -> None:
    """Print the figures."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        once, peak = command(
            QUEENS / "buildings.geojson", "-o", folder / "one" / "city.glb", *TILED
        )
        report("Queens to a .glb for each 1 km tile", f"{once:.0f} s", "", peak)
        write_copies(folder / "ten.geojson")
        seconds, peak = command(folder / "ten.geojson", "-o", folder / "ten" / "city.glb", *TILED)
        report(
            "Ten times Queens, 268,110 footprints, likewise",
            f"{seconds:.0f} s, {seconds / once:.1f} times",
            "target 13 times, 8 GB",
            peak,
        )


if __name__ == "__main__":
    main()
