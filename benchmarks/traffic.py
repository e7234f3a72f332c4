"""Baking traffic on real districts, and rendering streets at the default size."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from districts import MANHATTAN, ROUEN, districts, osm_file
from measuring import alone, report, run_command

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.build.plan import CityPlan
from citywright.core.build.traffic import bake_traffic
from citywright.core.features.traffic.trajectories import STEP
from citywright.core.progress import silent

STANDSTILL = 3.0
"""Metres. A vehicle that goes less far in the whole record counts as standing."""
VIEWS = {"by day": [], "by night, with traffic": ["view.night=true", "traffic.animate=true"]}


def baked(source):
    """The processor's seconds for baking, once the city is planned, and what moves."""
    warnings.simplefilter("ignore")
    city = make_city(settings := settings_for(source).updated({"traffic.animate": True}))
    CityPlan(city, settings, silent)
    start = time.process_time()
    record = bake_traffic(city, settings, silent).record
    seconds, metres = time.process_time() - start, record.vehicles.metres
    return seconds, (
        f"{len(record.vehicles):,} vehicles at {3.6 * np.diff(metres, axis=0).mean() / STEP:.0f} "
        f"km/h, {(metres[-1] < STANDSTILL).mean():.0%} standing; {len(record.people):,} people"
    )


if __name__ == "__main__":
    sources = {it.name: osm_file(it) for it in districts(ROUEN, MANHATTAN)}
    for name, source in ({"organic": "organic"} | sources).items():
        (seconds, moving), memory = alone(baked, source)
        report(f"Traffic of {name}", f"{seconds:.1f} s", moving, memory)
    with tempfile.TemporaryDirectory() as folder:
        for name, changes in VIEWS.items():
            words = [sys.executable, "-m", "citywright", "build", "organic"]
            words += [f"--set={it}" for it in ("view.camera=street", *changes)]
            run = run_command([*words, "-o", Path(folder, "street.png")])
            report(
                f"A street of organic {name}", f"{run.seconds:.0f} s", "under 60 s", run.gigabytes
            )
