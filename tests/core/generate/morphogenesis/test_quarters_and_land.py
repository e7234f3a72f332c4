import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

import citywright
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.generate.land.land import Land
from citywright.core.generate.morphogenesis.grow_streets import grow_segments
from citywright.core.generate.morphogenesis.populations import read_populations
from citywright.core.generate.planar_graph import segment_lines
from citywright.core.geometry.graph import StreetGraph
from citywright.core.geometry.raster import Grid, Raster

GRID = Grid.centred((201, 201), 15.0)
EAST = GRID.to_metres(np.indices(GRID.shape).reshape(2, -1).T)[:, 0].reshape(GRID.shape)
RIVER = shapely.box(120, -3000, 260, 3000)
"""Wider than any settlement reaches."""


def growing(seed=0, **changes):
    changes = {f"morphogenesis.{name}": value for name, value in changes.items()}
    return Settings().updated({"seed": seed, "morphogenesis.settlements": 50, **changes})


def grown(heights=None, land=None, **changes):
    ground = None if heights is None else Raster(heights, GRID)
    return grow_segments(StreetGraph(), land or Land(), growing(**changes), ground=ground)


def two_peoples(first, second, **more):
    """The ends of each people's streets, which their widths tell apart."""
    text = f"a 50% street_width=0.5 {first}; b 50% street_width=2 {second}"
    segments = grown(populations=text, **more)
    return [segments[segments["breadth"] == width] for width in (0.5, 2)]


def gaps(some, others):
    places, targets = (
        np.column_stack([it["start"].real, it["start"].imag]) for it in (some, others)
    )
    return KDTree(targets).query(places)[0].mean()


def test_each_population_builds_at_its_own_grain():
    fine, coarse = two_peoples("spacing=12", "spacing=45")
    lengths = [np.median(abs(it["end"] - it["start"])) for it in (fine, coarse)]
    assert lengths[1] > 2 * lengths[0]


def test_populations_that_shun_each_other_settle_further_apart_than_friends():
    friends, foes = (
        np.mean([gaps(*two_peoples(f"{verb}=b", f"{verb}=a", seed=seed)) for seed in range(2)])
        for verb in ("likes", "shuns")
    )
    assert foes > 1.3 * friends


def test_one_population_takes_the_heights_and_another_the_water():
    land = Land(waters=(shapely.box(-400, -3000, -300, 3000),), longest_bridge=0.0)
    high, low = two_peoples("likes=heights", "likes=water", heights=0.05 * EAST, land=land)
    assert high["start"].real.mean() > low["start"].real.mean() + 150


def test_streets_run_along_a_slope():
    def across(contours):
        segments = grown(0.2 * EAST, contours=contours)
        steps = segments["end"] - segments["start"]
        return abs(steps.real).sum() / abs(steps).sum()

    # In no direction in particular, a street's mean share of the slope is 2 / π.
    assert across(0) == pytest.approx(2 / np.pi, abs=0.08)
    assert across(1) < 0.42


def test_a_town_keeps_to_its_valley():
    valley = 40 * (1 - np.exp(-((EAST / 200) ** 2)))
    free, following = (abs(grown(valley, contours=it)["start"].real).mean() for it in (0, 1))
    assert following < 0.65 * free


@pytest.mark.parametrize("bridges", [0, 1, 2])
def test_a_town_bridges_its_river_and_grows_on_the_far_bank(bridges):
    land = Land(waters=(RIVER,), longest_bridge=180.0)
    segments = grown(land=land, bridges=bridges, spacing=22, settlements=80)
    lines = segment_lines(segments)
    assert shapely.intersects(lines, RIVER).sum() == bridges
    assert ((segments["start"].real > 260).sum() > 3) == (bridges > 0)
    assert not len(shapely.STRtree(lines).query(lines, "crosses")[0])


def test_bridges_that_cannot_be_built_are_reported():
    with pytest.warns(CitywrightWarning, match="only 0 of 2"):
        grown(land=Land(waters=(RIVER,), longest_bridge=50.0), bridges=2)


def test_populations_are_read_as_people_type_them():
    old, new = read_populations(
        growing(populations="Old: 1, spacing = 16, shuns = new + water\r\nnew 3 %;")
    )
    assert (old.name, old.share, new.share) == ("old", 0.25, 0.75)
    assert (old.changes, old.feelings) == ({"spacing": 16}, {"new": -1, "water": -1})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("50% spacing=3", "a name and a share"),
        ("a 0%", "a name and a share"),
        ("a 5; a 5", "a name of its own"),
        ("water 5", "a name of its own"),
        ("a 5 likes=watr", "did you mean water"),
        ("a 5 spacing=0", "out of range"),
        ("a 5 colour=red", "cannot set 'colour'"),
    ],
)
def test_a_fault_in_the_populations_is_named(text, cause):
    with pytest.raises(CitywrightError, match=f"morphogenesis.populations.*{cause}"):
        read_populations(growing(populations=text))


def test_the_hill_town_grows_whole_though_its_best_places_are_at_first_out_of_reach():
    city = citywright.build("hill-town", {"lots.fill": "never"})
    assert city.streets.births.max() > city.settings.morphogenesis.settlements
