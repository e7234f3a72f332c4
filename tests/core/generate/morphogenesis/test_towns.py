import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.city import City
from citywright.core.errors import CitywrightError, CitywrightWarning
from citywright.core.generate.lots.infill import is_generated
from citywright.core.generate.morphogenesis.grow_streets import grow_by_settlements
from citywright.core.geometry.graph import StreetClass, StreetGraph
from citywright.core.progress import silent
from support import shared
from support.towns import (
    assert_planar_and_connected,
    assert_soundly_built,
    growing,
    paved,
    worst_overlap,
)

HISTORY = "60% spacing=22 construction=0.4; ring; boulevard"


def grown(seed=0, **changes):
    return grow_by_settlements(City(), growing(seed, **{"settlements": 60} | changes), silent)


@pytest.mark.filterwarnings("ignore:morphogenesis")
@settings(max_examples=12)
@given(
    seed=st.integers(0, 10_000),
    tidy=st.booleans(),
    waterside=st.sampled_from(["none", "river", "estuary"]),
    start=st.sampled_from(["lane", "crossroads"]),
    history=st.sampled_from(["", HISTORY, "ring; 1; boulevard; ring; ring"]),
    age=st.floats(0, 1),
)
def test_any_town_at_any_age_is_planar_connected_and_bridges_its_water(
    seed, tidy, waterside, start, history, age
):
    town = grown(
        seed, streets__tidy=tidy, site__waterside=waterside, history=history, age=age, start=start
    )
    assert_planar_and_connected(town.streets)
    wet = shapely.intersects(town.streets.lines, shapely.union_all(town.water))
    assert (town.streets.levels == wet).all()


def test_a_younger_town_is_the_older_streets_of_the_same_town():
    whole, young = (grown(history=HISTORY, age=age).streets for age in (1, 0.5))
    older = whole.take(whole.births <= young.births.max())
    assert young.births.max() == pytest.approx(whole.births.max() / 2, abs=1)
    assert shapely.equals_exact(young.lines, older.lines).all()
    assert (young.widths == older.widths).all()


def test_a_ring_road_encloses_most_of_the_town():
    streets = grown(ring_road=True).streets
    (ring,) = streets.take(streets.classes == StreetClass.BOULEVARD).faces()
    assert shapely.intersects_xy(ring, *streets.nodes.T).mean() > 0.8
    assert ring.area > 0.97 * ring.convex_hull.area


def test_a_boulevard_runs_straight_through_the_town():
    streets = grown(boulevards=1).streets
    boulevard = shapely.multilinestrings(streets.lines[streets.classes == StreetClass.BOULEVARD])
    assert boulevard.convex_hull.area < 1
    assert boulevard.length > 0.5 * np.ptp(streets.nodes, axis=0).min()


def test_growth_joins_drawn_streets_and_leaves_them_as_they_were():
    curve = shapely.LineString([(x, 40 * np.sin(x / 90)) for x in range(-300, 301, 20)])
    drawn = StreetGraph(
        np.array([curve]), StreetClass.AVENUE, 14.0, names="High Street", one_way=True
    )
    streets = grow_by_settlements(
        City(streets=drawn), growing(settlements=40, boulevards=1), silent
    ).streets
    assert_planar_and_connected(streets)
    old = streets.take(streets.births == 0)
    assert len(old) > 5
    assert set(zip(old.names, old.widths, old.classes, strict=True)) == {
        ("High Street", 14, StreetClass.AVENUE)
    }
    assert (
        shapely.hausdorff_distance(
            shapely.line_merge(shapely.multilinestrings(old.lines), directed=True), curve
        )
        < 1e-6
    )


def test_a_full_window_ends_growth_with_a_warning():
    with pytest.warns(CitywrightWarning, match="room for only"):
        streets = grown(window=200).streets
    assert np.abs(streets.nodes).max() <= 100


def test_a_site_without_land_is_refused():
    with pytest.raises(CitywrightError, match="no dry"):
        grow_by_settlements(
            City(water=np.array([shapely.Point(0, 0).buffer(5000)])), growing(), silent
        )


def test_growth_keeps_to_the_light_of_a_density_picture(tmp_path):
    Image.fromarray(np.repeat([[0] * 50 + [255] * 50], 100, axis=0).astype(np.uint8)).save(
        tmp_path / "a.png"
    )
    assert grown(site__density=tmp_path / "a.png").streets.nodes[:, 0].min() > -40


def test_a_finished_town_grows_anew_and_not_onward():
    changes = {"settlements": 25, "site__waterside": "river"}
    again = make_city(growing(**changes, spacing=35), start=make_city(growing(**changes)))
    fresh = make_city(growing(**changes, spacing=35))
    assert shapely.equals_exact(again.buildings.outlines, fresh.buildings.outlines).all()


@pytest.mark.slow
def test_growth_onward_from_rouen_leaves_rouen_alone():
    rouen = settings_for(shared("data/districts/rouen-centre/rouen-centre.osm"))
    before = make_city(rouen)
    after = make_city(
        rouen.updated({"streets.method": "morphogenesis", "morphogenesis.settlements": 60})
    )
    is_new = is_generated(after.buildings)
    assert (is_new.sum() > 300, (~is_new).sum()) == (True, len(before.buildings))
    assert worst_overlap(after.buildings.outlines[is_new], before.buildings.outlines) == 0
    assert (
        worst_overlap(
            before.buildings.outlines, paved(after.streets.take(after.streets.births > 0))
        )
        < 0.5
    )
    assert len(set(after.streets.components())) <= len(set(before.streets.components()))


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))]
)
@pytest.mark.parametrize("preset", ["organic", "medieval", "kasbah"])
def test_presets_are_sound_towns(preset, seed):
    town = make_city(settings_for(preset).updated({"seed": seed}))
    assert len(town.buildings) >= 1000
    assert_planar_and_connected(town.streets)
    assert_soundly_built(town)
