import numpy as np
import pytest
import shapely
from score_streets import District
from shapely import affinity
from town_split import places

from citywright.core.city.city import City
from citywright.core.city.tagged_features import TaggedFeatures
from citywright.core.generate.streets.learned.choice import least_chance
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetClass
from citywright.core.geometry.raster import Grid, Raster
from support import shared
from support.plans import PITCH, assert_sound, gridiron, inferred


def metres_in(streets, *box):
    return shapely.length(shapely.intersection(streets.lines, shapely.box(*box))).sum()


@pytest.mark.parametrize("turn", [0, 17, 45])
def test_a_gridiron_gets_straight_streets_and_one_node_at_each_crossroads(turn):
    outlines = gridiron(4, 4, turn=turn)
    streets = inferred(outlines).streets
    assert_sound(streets, outlines)
    back = shapely.get_coordinates(
        affinity.rotate(shapely.multipoints(streets.nodes), -turn, (0, 0))
    )
    is_inner = (np.abs(back - 2 * PITCH) < 1.5 * PITCH).all(axis=1)
    assert streets.degrees[is_inner].tolist() == [4] * 9
    assert back[is_inner] == pytest.approx(PITCH * np.round(back[is_inner] / PITCH), abs=1.5)
    inner = is_inner[streets.ends].all(axis=1)
    assert (shapely.get_num_coordinates(streets.lines[inner]) == 2).all()
    assert streets.classes.max() < StreetClass.BOULEVARD, "it is a village"


def test_a_railway_cutting_is_crossed_but_not_followed_and_a_tramway_is_a_street():
    outlines = np.concatenate([gridiron(2, 4), gridiron(2, 4, shift=(2 * PITCH + 8, 0))])
    middle = 2 * PITCH + 4
    track = objects([shapely.LineString([(middle, -300), (middle, 600)])])

    def along_track(railway):
        city = City(features=TaggedFeatures(track, "rail", objects([{"railway": railway}])))
        streets = inferred(outlines, city=city).streets
        assert_sound(streets, outlines)
        assert not streets.levels.any()
        assert streets.nodes[:, 0].min() < PITCH < 3 * PITCH < streets.nodes[:, 0].max()
        return metres_in(streets, middle - 4, PITCH + 20, middle + 4, 2 * PITCH - 20)

    assert along_track("rail") == 0
    assert along_track("tram") == pytest.approx(PITCH - 40, abs=1)


def test_on_a_steep_slope_streets_follow_the_contours():
    outlines, grid = gridiron(5, 3), Grid.covering((-200, -200, 600, 500), 10)
    northings = grid.to_metres(np.moveaxis(np.indices(grid.shape), 0, -1))[..., 1]
    climbing = []
    for grade in (0.05, 0.4):
        streets = inferred(outlines, city=City(terrain=Raster(grade * northings, grid))).streets
        assert_sound(streets, outlines)
        assert shapely.distance(outlines, shapely.union_all(streets.lines)).max() < 60
        climbing.append(metres_in(streets, -99, 1.25 * PITCH, 999, 1.75 * PITCH) / (PITCH / 2))
    assert climbing[0] == pytest.approx(6, abs=0.1)
    assert 0.9 < climbing[1] < 3.1


def test_water_is_bridged_and_never_followed():
    outlines = gridiron(5, 4, without={(2, row) for row in range(4)})
    channel = shapely.box(2 * PITCH + 18, -300, 3 * PITCH - 18, 900)
    streets = inferred(outlines, [channel]).streets
    assert_sound(streets, outlines)
    wet = shapely.intersects(streets.lines, channel)
    assert wet.any()
    assert (wet == (streets.levels > 0)).all()
    assert shapely.length(shapely.intersection(streets.lines, channel)).max() < 1.1 * (PITCH - 36)


def test_the_settings_keep_their_meaning():
    outlines = gridiron(3, 3)
    assert np.bincount(inferred(outlines, outskirts="open").streets.degrees).tolist() == [
        0,
        8,
        0,
        0,
        4,
    ]
    assert inferred(outlines, setback=20).streets.nodes.min() == pytest.approx(8 - 20, abs=3)
    assert (
        metres_in(
            inferred(outlines, narrowest=17.5).streets, 20, 20, 3 * PITCH - 20, 3 * PITCH - 20
        )
        == 0
    )
    apart = shapely.buffer(outlines, -2, join_style="mitre")
    assert len(inferred(apart, tidy=False).streets.faces()) == len(apart)
    few, many = (inferred(apart, amount=amount).streets.lengths.sum() for amount in (0, 1))
    assert few < many


def test_an_unsure_forecast_has_a_lower_bar_and_the_slider_keeps_its_order():
    random, lengths = np.random.default_rng(0), np.ones(5000)
    usual = []
    for spread in (0.1, 0.4, 1.0):
        chances = random.beta(spread, 3 * spread, len(lengths))
        bars = [least_chance(chances, lengths, amount) for amount in np.linspace(0, 1, 5)]
        assert (np.diff(bars) < 0).all()
        usual.append(bars[2])
        # If the chances are true, this is the F1 of keeping the likeliest one, two, three...
        ranked = np.sort(chances)[::-1]
        expected = 2 * ranked.cumsum() / (lengths.cumsum() + ranked.sum())
        assert expected[(chances > bars[2]).sum()] > expected.max() - 0.02
    assert (np.diff(usual) < -0.05).all()


@pytest.mark.slow
def test_streets_match_the_real_ones_of_towns_left_out():
    scores = []
    for folder in places(shared("data"), "held-out"):
        if folder.parent.name == "districts":
            district = District(folder)
            outlines = shapely.make_valid(district.buildings, method="structure")
            streets = inferred(outlines).streets
            assert_sound(streets, outlines)
            scores.append(district.score(streets.lines, streets.classes))
    assert len(scores) == 7
    assert np.mean([score.f1 for score in scores]) >= 0.79
    assert np.mean([score.auc for score in scores]) >= 0.83
