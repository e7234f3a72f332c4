"""How long it takes to measure, calibrate and generate fabric."""

from timing import DISTRICTS, report, timed

from citywright.core.analysis.fabric.indicators import all_indicators
from citywright.core.build.calibration import calibrate
from citywright.core.build.pipeline import load_city, settings_for
from citywright.core.city.city import City
from citywright.core.generate.fabric.generate_fabric import generate_fabric
from citywright.core.generate.fabric.generators import generate_cells
from citywright.core.generate.fabric.targets import district_target, type_target
from citywright.core.progress import silent


def main():
    """Print each figure beside its target."""
    looks = [type_target(number).look for number in (1, 2, 3, 4)]
    grids = [generate_cells(look.updated({"seed": seed})) for look in looks for seed in range(50)]
    _, seconds = timed(lambda: [all_indicators(grid) for grid in grids])
    report(
        "Nine indicators of 50 × 50 cells", f"{1000 * seconds / len(grids):.1f} ms", "target 5 ms"
    )

    found, seconds = timed(lambda: calibrate(type_target(4)))
    report(
        "Calibrate to the old centre",
        f"{seconds:.1f} s, distance {found.distance:.2f}",
        "target 30 s, 0.20",
    )

    berlin = DISTRICTS / "berlin-prenzlauer-berg" / "buildings.geojson"
    if berlin.exists():
        _, seconds = timed(lambda: calibrate(district_target(load_city(str(berlin)), "Berlin")))
        report("Calibrate to Prenzlauer Berg", f"{seconds:.1f} s", "target 30 s")

    preset, rates = settings_for("old-centre"), []
    for side in 3000, 9500:
        settings = preset.updated({"fabric.width": side, "fabric.length": side})
        city, seconds = timed(lambda settings=settings: generate_fabric(City(), settings, silent))
        rates.append(f"{len(city.buildings):,} buildings in {seconds:.1f} s")
    report("Generate ten times the ground", rates[1], f"one time: {rates[0]}")


if __name__ == "__main__":
    main()
