"""A district out of a file that is over the limit of features, and the refusal of the whole.

    python benchmarks/large_maps.py FOLDER [FORMAT...]

Writes 2.1 million buildings into FOLDER in each format (about 2.5 GB for all), and runs the command
on them under a cap on memory and CPU time. Linux and macOS only.
"""

import json
import os
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import shapely

FORMATS = ("gpkg", "fgb", "shp", "parquet", "csv", "geojsonl")
SIDE = 1450
STEP = 0.0004
CROP = "5.2,50.2,5.212,50.212"
MOST_BYTES, MOST_SECONDS = 1_000_000_000, 300


def write(path: Path) -> None:
    """A grid of houses, in the format that the ending names."""
    across, up = np.divmod(np.arange(SIDE**2), SIDE)
    west, south = 5 + across * STEP, 50 + up * STEP
    sides = np.round([west, south, west + STEP / 2, south + STEP / 2], 6)
    shapes, heights = shapely.box(*sides), np.full(SIDE**2, 9.0)
    if path.suffix == ".csv":
        path.write_text("height,wkt\n" + "".join(f'9,"{it}"\n' for it in shapely.to_wkt(shapes)))
    elif path.suffix == ".geojsonl":
        start = '{"type":"Feature","properties":{"height":9},"geometry":'
        path.write_text("".join(f"{start}{it}}}\n" for it in shapely.to_geojson(shapes)))
    elif path.suffix == ".parquet":
        from arro3.core import Array, DataType, Field, Table, struct_array
        from arro3.io import write_parquet

        fields = [Field(name, DataType.float64()) for name in ("xmin", "ymin", "xmax", "ymax")]
        columns = {
            "height": Array.from_numpy(heights),
            "bbox": struct_array([Array.from_numpy(side) for side in sides], fields=fields),
            "geometry": Array(shapely.to_wkb(shapes).tolist(), DataType.binary()),
        }
        geo = {"geo": json.dumps({"primary_column": "geometry", "columns": {"geometry": {}}})}
        write_parquet(
            Table.from_pydict(columns), path, key_value_metadata=geo, skip_arrow_metadata=True
        )
    else:
        from pyogrio import raw

        binaries = shapely.to_wkb(shapes)
        raw.write(
            str(path), binaries, [heights], ["height"], geometry_type="Polygon", crs="EPSG:4326"
        )


def capped() -> None:
    """Set the child's limits."""
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))


def measured(path: Path, crop: str) -> str:
    """How a build ends, its CPU time and its peak memory."""
    words = [sys.executable, "-m", "citywright", "build", str(path), "-o", f"{path}.city.geojson"]
    words += ["--set", "streets.method=none", "--set", f"source.crop={crop}"]
    cache = {"CITYWRIGHT_CACHE": f"{path}.cache-{os.getpid()}"}
    with subprocess.Popen(
        words,
        env=os.environ | cache,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=capped,
    ) as child:
        said = child.stdout.read().strip().splitlines()[-1] if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    seconds, code = usage.ru_utime + usage.ru_stime, os.waitstatus_to_exitcode(status)
    return f"exit {code}, {seconds:.1f} s, {megabytes:.0f} MB: {said.replace(str(path), '')[:90]}"


if __name__ == "__main__":
    if sys.argv[1] == "--write":
        write(Path(sys.argv[2]))
        sys.exit()
    for ending in sys.argv[2:] or FORMATS:
        if not (file := Path(sys.argv[1]) / f"country.{ending}").exists():
            # In another process, or its memory would count as each child's.
            file.parent.mkdir(parents=True, exist_ok=True)
            subprocess.run([sys.executable, __file__, "--write", str(file)], check=True)
        print(f"{ending}, {file.stat().st_size / 1e6:.0f} MB")
        for name, box in (("district", CROP), ("whole", "")):
            print(f"  {name}: {measured(file, box)}", flush=True)
