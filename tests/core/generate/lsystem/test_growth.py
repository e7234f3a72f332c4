import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.assets import shipped
from citywright.core.city.city import City, Footprints
from citywright.core.errors import CitywrightError
from citywright.core.generate.lsystem import growth
from citywright.core.geometry.graph import Control, StreetClass, StreetGraph
from citywright.core.geometry.raster import Grid, Raster
from citywright.core.geometry.shapes import segments_of
from support.rules import grow, is_planar_and_connected

TOWNS = ("grid", "radial", "suburb")
RAW = {"lsystem__snap": 0, "lsystem__sharpest": 0, "streets__tidy": False}


def plan(text, **changes):
    streets = grow(f"length: 100; {text}", **changes).streets
    return shapely.set_precision(shapely.union_all(streets.lines), 0.01)


def drawing(wkt):
    return shapely.from_wkt(f"MULTILINESTRING ({wkt})")


@pytest.mark.parametrize(
    ("axiom", "wkt"),
    [
        pytest.param("F+F+F+F", "(0 0, 100 0, 100 100, 0 100, 0 0)", id="the square of 2.3"),
        pytest.param("F(90)F(-90, 50)", "(0 0, 0 100, 50 100)", id="turns, then draws"),
        pytest.param("L(90)FR(90)F", "(0 0, 0 100, 100 100)", id="left and right"),
        pytest.param("F[+F]_F", "(0 0, 100 0, 100 -100), (100 0, 100 100)", id="branch"),
        pytest.param("FfF", "(0 0, 100 0), (200 0, 300 0)", id="pen up"),
        pytest.param("F[%F]+F", "(0 0, 100 0, 100 100)", id="cut"),
    ],
)
def test_the_turtle(axiom, wkt):
    assert plan(f"axiom: {axiom}", **RAW).equals(drawing(wkt))


def test_a_bend_draws_an_arc():
    points = shapely.get_coordinates(plan("axiom: F(0, 314.159, 180)"))
    assert np.hypot(*(points - [0, 100]).T) == pytest.approx(100, abs=0.02)
    assert points[:, 1].max() == pytest.approx(200)


def test_crossings_are_split_and_duplicates_dropped():
    streets = grow("axiom: [F(0,200)] [F(0,50)F(0,250)] f(45,141.42136) F(-135,200)", **RAW).streets
    assert streets.lengths.sum() == pytest.approx(500)
    assert streets.nodes[streets.degrees == 4] == pytest.approx(np.array([[100, 0]]), abs=1e-4)


@pytest.mark.parametrize(
    ("move", "wkt"),
    [
        pytest.param("F(0,60) F(-90,85)", ", (0 100, 60 100, 60 0)", id="reaches a near street"),
        pytest.param("F(0,190) F(-90,90)", ", (0 100, 190 100, 200 0)", id="snaps to a node"),
        pytest.param("F(0,60) J(-90,300)", ", (0 100, 60 100, 60 0)", id="J stops there"),
        pytest.param("F(0,60) F(-90,150)", ", (0 100, 60 100, 60 -50)", id="F goes through"),
        pytest.param("F(0,60) @(40) F(-90,70)", ", (0 100, 60 100)", id="keeps away"),
        pytest.param("F(-70)", "", id="no sharp angle, nor sliver"),
    ],
)
def test_local_constraints(move, wkt):
    frame = "[F(0,200)] F(90) -"
    assert plan(f"axiom: {frame} {move}").equals(drawing(f"(200 0, 0 0, 0 100){wkt}"))


def test_no_street_runs_close_beside_another():
    assert plan("axiom: [F] F(90,30) F(-90)", streets__tidy=False).length == 130
    assert plan("axiom: [F] F(90,60) F(-90)", streets__tidy=False).length == 260


def test_rules_sense_where_they_are_in_their_own_frame():
    text = "axiom: A; A : x < 250 & heading = 0 -> F A"
    assert plan(text, lsystem__direction=90, lsystem__scale=2).bounds == (0, 0, 0, 600)


def test_a_stopped_branch_stops_growing():
    text = "steps: 60; axiom: A; A : !joined -> [F A] [+F A] [-F A]"
    streets = grow(f"length: 100; {text}", lsystem__radius=290).streets
    assert shapely.area(streets.faces()).tolist() == pytest.approx([100 * 100] * 16)


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("steps: 50; axiom: A; A -> [F A][F A]", id="many moves"),
        pytest.param("steps: 300; axiom: A; A -> F(1, 0.1) A", id="few, among a crowd of streets"),
    ],
)
def test_the_turtle_stops_at_a_stated_limit(text, monkeypatch):
    monkeypatch.setattr(growth, "MOST_MOVES", 3000)
    with pytest.raises(CitywrightError, match="over 3,000 moves"):
        grow(text, lsystem__radius=5000, **RAW)


def test_rules_that_draw_nothing_say_so():
    with pytest.raises(CitywrightError, match="draw no street"):
        grow("axiom: A")


@pytest.mark.parametrize("name", shipped("rules"))
@settings(max_examples=3)
@given(seed=st.integers(0, 2**31 - 1), waterside=st.sampled_from(["none", "estuary"]))
def test_shipped_rules_are_planar_and_connected(name, seed, waterside):
    city = grow(lsystem__rules=name, lsystem__radius=400, seed=seed, site__waterside=waterside)
    streets = city.streets
    assert is_planar_and_connected(streets)
    assert streets.births.min() >= 1
    wet = shapely.intersects(streets.lines, shapely.union_all(city.water))
    assert (streets.levels[wet] == 1).all()


@pytest.mark.parametrize("name", TOWNS)
def test_streets_keep_to_the_grade_and_off_buildings(name):
    east = np.linspace(-1000, 1000, 201)
    ramp = Raster(np.tile(0.12 * np.maximum(east - 150, 0), (201, 1)), Grid.centred((201, 201), 10))
    barn = shapely.box(-200, -40, -120, 60)
    city = City(Footprints(np.array([barn]), 5.0), terrain=ramp)
    streets = grow(city=city, lsystem__rules=name, lsystem__radius=450, streets__tidy=False).streets
    starts, ends, _ = segments_of(streets.lines)
    grades = np.abs(ramp.sample(ends) - ramp.sample(starts)) / np.hypot(*(ends - starts).T)
    assert grades.max() <= 0.08 + 1e-9
    assert ends[:, 0].max() > 80
    assert shapely.distance(streets.lines, barn).min() > 5


def test_growth_obeys_an_outline_and_a_density_picture(tmp_path):
    shape, density = np.zeros((2, 100, 100), np.uint8)
    shape[25:75, 5:95] = 255
    density[:, :55], density[:, 55:85] = 255, 70
    Image.fromarray(shape).save(tmp_path / "outline.png")
    Image.fromarray(density).save(tmp_path / "density.png")
    site = {"site__outline": tmp_path / "outline.png", "site__density": tmp_path / "density.png"}
    town = shapely.union_all(grow(site__size=2000, **site).streets.lines)
    assert shapely.box(-910, -510, 720, 510).covers(town)
    dense, thin = (town & shapely.box(west, -500, west + 500, 500) for west in (-600, 150))
    assert 0 < thin.length < 0.75 * dense.length


@pytest.mark.parametrize("name", TOWNS)
def test_growth_starts_from_existing_streets_and_leaves_them_as_they_were(name):
    lines = shapely.linestrings([[(-300, 0), (0, 20)], [(0, 20), (300, 0)], [(0, 20), (0, 300)]])
    old = StreetGraph(lines, StreetClass.AVENUE, 19.0, names=["a", "b", "c"])
    old = old.with_controls(np.where(old.degrees == 3, Control.SIGNALS, 0))
    streets = grow(city=City(streets=old), lsystem__rules=name, lsystem__radius=300).streets
    assert is_planar_and_connected(streets)
    kept = streets.take(streets.births == 0)
    for line, street_name in zip(lines, "abc", strict=True):
        assert kept.lengths[kept.names == street_name].sum() == pytest.approx(line.length)
    assert set(kept.widths) == {19}
    assert streets.nodes[streets.controls == Control.SIGNALS].tolist() == [[0, 20]]
    assert streets.lengths.sum() > 3 * old.lengths.sum()


def test_the_same_seed_gives_the_same_streets():
    first, again, other = (
        shapely.to_wkb(grow(lsystem__rules="thesis-blocks", seed=seed).streets.lines).tolist()
        for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.slow
@pytest.mark.parametrize("name", TOWNS)
@pytest.mark.parametrize("seed", range(4))
def test_presets_are_towns(name, seed):
    city = make_city(settings_for(name).updated({"seed": seed}))
    assert len(city.buildings) >= 1000
    assert is_planar_and_connected(city.streets)
