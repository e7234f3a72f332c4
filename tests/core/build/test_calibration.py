import numpy as np
import pytest

from citywright.core.analysis.fabric.summary import summarise_buildings, summarise_fabric
from citywright.core.build.calibration import calibrate
from citywright.core.build.pipeline import load_city, make_city
from citywright.core.build.workers.executors import open_executor
from citywright.core.city.city import City
from citywright.core.errors import CitywrightError
from citywright.core.generate.fabric.targets import CalibrationTarget, district_target, type_target
from support import shared

# From the description of the real windows, not from the shipped summary.
TYPE_MEANS = {
    1: [0.2504, 0.0826, 0.8409, 20.94, 4.05],
    2: [0.0934, 0.1354, 0.4861, 50.07, 4.40],
    3: [0.1151, 0.0881, 0.7461, 33.19, 3.37],
    4: [0.4350, 0.0630, 0.8864, 11.99, 4.77],
}
RANGES = np.subtract([0.7980, 0.3304, 1.1405, 80, 21], [0.0504, 0.0131, 0.2120, 3, 1])


def distance(runs, number):
    return np.linalg.norm((runs[:, :5] - TYPE_MEANS[number]) / RANGES, axis=1).mean()


def built(found, seed, **changes):
    return make_city(found.settings.updated({"seed": seed, "streets.method": "none", **changes}))


def test_the_search_recovers_a_known_density():
    noise = CalibrationTarget("noise", np.array([0.6, 0, 0.924, 2, 3]), type_target(1).look)
    found = calibrate(noise, generators=["random"], samples=10, repetitions=1)
    assert found.settings.fabric.density == pytest.approx(0.6, abs=0.04)


def test_the_nearest_generator_is_chosen_and_its_recipe_builds_what_was_reported():
    found = calibrate(type_target(1), generators=["blocks", "random"], samples=40, repetitions=1)
    assert found.summary()["generator"] == "blocks"
    assert found.distance == pytest.approx(distance(found.runs, 1), abs=1e-3)
    measured = summarise_fabric(built(found, seed=3), found.settings)
    assert list(measured["windows"]["mean"].values()) == found.runs[2].tolist()


@pytest.mark.slow
def test_local_processes_find_the_same_as_this_one():
    search = {"generators": ["random"], "samples": 20, "repetitions": 1}
    with open_executor(2) as executor:
        shared_out = calibrate(type_target(4), executor=executor, **search)
    assert shared_out.summary() == calibrate(type_target(4), **search).summary()


def test_a_district_lends_its_heights_sizes_and_spacing():
    look = district_target(load_city("scattered-small"), "village").look.fabric
    assert look.height == pytest.approx(8, abs=0.1)
    assert 10 < look.frontage < 17
    assert look.gap == pytest.approx(4, abs=1.5)
    assert district_target(load_city("old-centre"), "town").look.fabric.gap == 0


def test_bad_targets_and_counts_are_refused():
    with pytest.raises(CitywrightError, match=r"roads\.osm: it has no buildings"):
        district_target(City(), "roads.osm")
    with pytest.raises(CitywrightError, match="no type 5"):
        type_target(5)
    with pytest.raises(CitywrightError, match="--samples"):
        calibrate(type_target(1), samples=0)


@pytest.mark.slow
@pytest.mark.parametrize("number", TYPE_MEANS)
def test_each_type_is_reached_and_better_than_by_chance(number):
    found = calibrate(type_target(number))
    assert len(found.runs) == 100
    assert distance(found.runs, number) <= 0.23
    assert calibrate(type_target(number), generators=["random"]).distance > found.distance
    larger = built(found, 1, **{"fabric.width": 2000, "fabric.length": 1500})
    # Type 2 is one cluster alone in its window, and on a larger map windows straddle two.
    assert summarise_fabric(larger, found.settings)["type"] in (
        (2, 3) if number == 2 else (number,)
    )
    if number == 4:
        # The paper's own generators come no nearer to an old centre than 0.20.
        assert found.distances["switching"] < found.distances["hybrid"] < 0.20


@pytest.mark.slow
@pytest.mark.parametrize("district", ["berlin-prenzlauer-berg", "queens-village"])
def test_more_of_a_district_has_its_density_form_and_heights(district):
    real = load_city(str(shared(f"data/districts/{district}/buildings.geojson")))
    found = calibrate(district_target(real, district))
    more = built(found, 1, **{"fabric.width": 1500, "fabric.length": 1500})
    theirs, ours = (summarise_fabric(city, found.settings) for city in (real, more))
    assert ours["density"] == pytest.approx(theirs["windows"]["mean"]["density"], rel=0.12)
    means = [np.array(list(each["windows"]["mean"].values()))[:5] for each in (ours, theirs)]
    assert np.linalg.norm((means[0] - means[1]) / RANGES) < 0.17
    heights = [summarise_buildings(city)["mean_height"] for city in (real, more)]
    assert heights[1] == pytest.approx(heights[0], rel=0.05)
