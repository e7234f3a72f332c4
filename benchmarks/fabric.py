"""How long it takes to measure, calibrate and generate fabric."""

from districts import BERLIN, district
from measuring import alone, report, timed

from citywright.core.analysis.fabric.indicators import all_indicators
from citywright.core.build.calibration import calibrate
from citywright.core.build.pipeline import load_city, settings_for
from citywright.core.city.city import City
from citywright.core.generate.fabric.generate_fabric import generate_fabric
from citywright.core.generate.fabric.generators import generate_cells
from citywright.core.generate.fabric.targets import district_target, type_target
from citywright.core.progress import silent


def measuring():
    """The milliseconds that the indicators of one window take."""
    looks = [type_target(number).look for number in (1, 2, 3, 4)]
    grids = [generate_cells(look.updated({"seed": seed})) for look in looks for seed in range(50)]
    return 1000 * timed(lambda: [all_indicators(grid) for grid in grids])[1] / len(grids)


def calibrating_to_type():
    """To the old centre."""
    found, seconds = timed(lambda: calibrate(type_target(4)))
    return f"{seconds:.1f} s, distance {found.distance:.2f}"


def calibrating_to(folder):
    """The seconds to read a district and calibrate to it."""
    source = str(folder / "buildings.geojson")
    return timed(lambda: calibrate(district_target(load_city(source), folder.name)))[1]


def generating(side):
    """A square of the old centre, so many metres a side."""
    settings = settings_for("old-centre").updated({"fabric.width": side, "fabric.length": side})
    city, seconds = timed(lambda: generate_fabric(City(), settings, silent))
    return f"{len(city.buildings):,} buildings in {seconds:.1f} s"


def main():
    """Print each figure beside its target."""
    folder = district(BERLIN)
    milliseconds, memory = alone(measuring)
    report("Nine indicators of 50 × 50 cells", f"{milliseconds:.1f} ms", "target 5 ms", memory)
    figure, memory = alone(calibrating_to_type)
    report("Calibrate to the old centre", figure, "target 30 s, 0.20", memory)
    seconds, memory = alone(calibrating_to, folder)
    report(f"Calibrate to {folder.name}", f"{seconds:.1f} s", "target 30 s", memory)
    (once, _), (tenfold, memory) = alone(generating, 3000), alone(generating, 9500)
    report("Generate ten times the ground", tenfold, f"one time: {once}", memory)


if __name__ == "__main__":
    main()
