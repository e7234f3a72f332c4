from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import example, given
from hypothesis import settings as trying
from hypothesis import strategies as st
from PIL import Image

from citywright.core.build.pipeline import make_city, settings_for
from citywright.core.city.city import City, Footprints
from citywright.core.city.junction_room import room_at_nodes
from citywright.core.city.settings import Settings, declarations
from citywright.core.generate.lots.clipping import clipped, welded
from citywright.core.generate.lots.fill_blocks import fill_blocks
from citywright.core.generate.lots.forms import FORMS
from citywright.core.generate.lots.refill import refill_blocks
from citywright.core.geometry.graph import Control, StreetClass, StreetGraph
from citywright.core.progress import silent
from support import shared
from support.towns import assert_soundly_built, grid, network, paved, worst_overlap

NO_OPEN_SPACE = {"parks": 0, "squares": 0, "landmarks": 0}


def lot_settings(form=None, **changes):
    changes |= dict.fromkeys(("centre", "middle", "outskirts"), form) if form else {}
    return Settings().updated({f"lots.{name}": value for name, value in changes.items()})


def filled(streets, form=None, **changes):
    city = streets if isinstance(streets, City) else City(streets=streets)
    return fill_blocks(city, lot_settings(form, **changes), silent)


def inside(city, *box):
    return city.buildings.take(shapely.within(city.buildings.outlines, shapely.box(*box)))


def test_every_form_can_be_chosen():
    assert list(declarations()["lots.centre"].choices) == list(FORMS)


@trying(max_examples=16)
@example(10_000, "terraces")  # A sharp bend, where a plot's sides cross.
@given(st.integers(0, 10_000), st.sampled_from(list(FORMS)))
def test_on_any_streets_each_lot_fronts_one_and_nothing_overlaps(seed, form):
    random = np.random.default_rng(seed)
    streets = network(*random.uniform(0, 350, (4, 3, 2)), widths=random.uniform(3, 20, 4))
    pond = shapely.Point(random.uniform(0, 350, 2)).buffer(30)
    city = filled(City(streets=streets, water=np.array([pond])), form)
    assert len(city.buildings)
    assert_soundly_built(city)
    assert worst_overlap(city.lots) < 0.1
    circles = shapely.buffer(shapely.points(streets.nodes), room_at_nodes(streets))
    assert worst_overlap(city.buildings.outlines, circles) < 0.01
    assert shapely.dwithin(city.lots, shapely.union_all([*paved(streets), *circles]), 1.0).all()
    on_lots = city.buildings.outlines[[name.startswith("lot-") for name in city.buildings.ids]]
    assert shapely.union_all(shapely.buffer(city.lots, 0.05)).covers(on_lots).all()


def test_a_perimeter_block_is_one_closed_ring_about_a_court():
    ring = shapely.coverage_union_all(
        inside(filled(grid(2), "perimeter", **NO_OPEN_SPACE), 0, 0, 100, 100).outlines
    )
    assert ring.geom_type == "Polygon"
    assert shapely.Polygon(ring.exterior).area == pytest.approx((100 - 11) ** 2, rel=0.015)
    assert max(shapely.Polygon(hole).area for hole in ring.interiors) > 2500


def test_a_lone_road_gets_a_ribbon_of_detached_houses_on_both_sides():
    outlines = filled(network([(0, 0), (400, 0)]), "houses").buildings.outlines
    north = shapely.get_y(shapely.centroid(outlines)) > 0
    assert min(north.sum(), (~north).sum()) >= 18
    assert shapely.STRtree(outlines).query(outlines, "dwithin", 2.3).shape[1] == len(outlines)


def test_patio_houses_have_patios():
    assert (
        shapely.get_num_interior_rings(filled(grid(3), "patios").buildings.outlines) > 0
    ).mean() > 0.4


def test_towers_step_back_within_their_outline_up_to_their_height():
    city = filled(grid(4), "towers", **NO_OPEN_SPACE)
    towers = city.buildings.take(np.isin(city.buildings.ids, city.parts.ids))
    assert len(towers) > 5
    assert towers.heights.max() > 90
    for name, outline, height in zip(towers.ids, towers.outlines, towers.heights, strict=True):
        tiers = city.parts.take(city.parts.ids == name)
        assert tiers.outlines[0].equals(outline)
        assert shapely.contains_properly(tiers.outlines[:-1], tiers.outlines[1:]).all()
        assert [*tiers.min_heights, height] == pytest.approx([0, *tiers.heights])


def test_heights_rise_to_the_centre_or_follow_a_picture(tmp_path):
    def mean_heights(city):
        return [inside(city, x, 200, x + 100, 300).heights.mean() for x in (0, 200, 400)]

    west, middle, east = mean_heights(filled(grid(6), **NO_OPEN_SPACE))
    assert middle > 1.3 * max(west, east)
    Image.linear_gradient("L").rotate(90).save(tmp_path / "east.png")
    west, middle, east = mean_heights(
        filled(grid(6), picture=tmp_path / "east.png", **NO_OPEN_SPACE)
    )
    assert east > 1.3 * max(west, middle)


@pytest.mark.parametrize(
    ("kind", "tag"), [("church", "church"), ("mosque", "mosque"), ("hall", "civic")]
)
def test_a_landmark_stands_alone_on_a_square(kind, tag):
    city = filled(grid(5, 64), landmark=kind, landmarks=1, squares=1, parks=0.25)
    assert (len(city.squares), len(city.parks)) == (2, 4)
    on_squares = city.buildings.take(
        shapely.intersects(
            city.buildings.outlines, shapely.union_all(shapely.buffer(city.squares, -1))
        )
    )
    assert [tags["building"] for tags in on_squares.tags] == [tag]
    assert shapely.union_all(city.parts.outlines).area == pytest.approx(on_squares.outlines[0].area)


def test_a_circus_gets_the_landmark():
    circus = shapely.Point(0, 0).buffer(70).exterior.coords
    city = filled(network(circus, [(70, 0), (200, 0)], [(-70, 0), (-200, 0)]))
    assert [tags["building"] for tags in inside(city, -50, -50, 50, 50).tags] == ["church"]


def test_a_roundabout_is_left_its_room():
    streets = grid(3)
    streets = streets.with_controls((streets.degrees == 4) * Control.ROUNDABOUT)
    nearest = shapely.distance(
        filled(streets, "perimeter").buildings.outlines, shapely.Point(100, 100)
    ).min()
    assert nearest >= room_at_nodes(streets).max() > 11


@pytest.mark.parametrize(
    "columns", [{"levels": 1}, {"levels": -1}, {"classes": StreetClass.MOTORWAY}]
)
def test_nothing_fronts_a_bridge_a_tunnel_or_a_motorway(columns):
    assert not len(filled(network([(0, 0), (400, 0)], **columns)).buildings)


def test_a_real_district_is_filled_only_on_request_or_along_grown_streets():
    real = Footprints(np.array([shapely.box(10, 10, 30, 30)]), 9.0, ids="way/1")
    district = City(real, streets=grid(2))
    assert len(filled(district).buildings) == 1
    assert_soundly_built(always := filled(district, fill="always"))
    assert len(inside(always, 0, 0, 100, 100)) > 5
    onward = StreetGraph.concatenate([grid(2), network([(100, 0), (400, 0)], births=1)])
    city = filled(replace(district, streets=onward))
    assert len(inside(city, -99, -99, 100, 200)) == 1 < len(city.buildings) - 10


def test_filling_again_replaces_the_first_filling():
    first, again = filled(grid(4, 70)), filled(filled(grid(4, 70), "slabs", parks=0.5))
    assert shapely.equals_exact(first.buildings.outlines, again.buildings.outlines).all()
    assert (len(again.parks), len(again.lots)) == (len(first.parks), len(first.lots))


def moved(streets):
    shift = lambda points: points + (points == (100, 100)).all(axis=1)[:, None] * [18, 9]  # noqa: E731
    return streets.with_columns(lines=shapely.transform(streets.lines, shift))


def at_issue(streets):
    return shapely.intersects_xy(streets.lines, 100, 50)


EDITS = {
    "moved": moved,
    "added": lambda it: StreetGraph.concatenate([it, network([(50, 0), (50, 100)])]).planarised(),
    "deleted": lambda it: it.take(~at_issue(it)),
    "widened": lambda it: it.with_columns(widths=np.where(at_issue(it), 26, it.widths)),
    "reclassed": lambda it: it.with_columns(
        classes=np.where(at_issue(it), StreetClass.AVENUE, it.classes)
    ),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_rebuilds_its_own_street_and_nothing_far_from_it(edit):
    city = filled(grid(5), "townhouses", **NO_OPEN_SPACE)
    city = replace(city, buildings=city.buildings.with_columns(heights=33.0))
    edited = replace(city, streets=EDITS[edit](city.streets))
    after = refill_blocks(edited, city.streets, lot_settings("townhouses"), silent)
    assert_soundly_built(after)
    assert worst_overlap(after.lots) < 0.1
    assert shapely.dwithin(after.lots, shapely.union_all(paved(after.streets)), 1.0).all()
    for far in ((240, -50, 450, 450), (-50, 240, 450, 450)):
        old, new = inside(city, *far), inside(after, *far)
        assert (old.ids.tolist(), set(new.heights)) == (new.ids.tolist(), {33})
        assert shapely.equals_exact(old.outlines, new.outlines).all()
    is_new = after.buildings.heights != 33
    assert 0 < is_new.sum() < 0.2 * len(is_new)
    fronting = shapely.union_all(shapely.buffer(after.buildings.outlines, 1))
    kerbs = shapely.union_all(paved(after.streets)).boundary.intersection(
        shapely.box(10, 10, 190, 190)
    )
    # By the seed, an added street leaves 89 to 100% of the kerbs fronted.
    assert kerbs.intersection(fronting).length > 0.85 * kerbs.length


def test_streets_that_come_back_rounded_reversed_and_joined_change_nothing():
    city = filled(grid(3, 100.1))
    lines = shapely.transform(
        shapely.reverse(city.streets.lines), lambda it: it.astype("f4").astype(float)
    )
    edited = replace(city, streets=StreetGraph(lines).dissolved())
    assert refill_blocks(edited, city.streets, Settings(), silent) is edited


def test_deleting_every_street_clears_every_lot():
    city = filled(grid(3), **NO_OPEN_SPACE)
    after = refill_blocks(replace(city, streets=StreetGraph()), city.streets, Settings(), silent)
    assert (len(after.lots), len(after.buildings)) == (0, 0)


def test_a_corner_on_a_neighbours_wall_becomes_a_corner_of_both():
    pair = welded(np.array([shapely.box(0, 0, 5, 10), shapely.box(5 - 1e-9, 0, 9, 7)]))
    assert shapely.coverage_is_valid(pair)
    assert pair[0].intersection(pair[1]).length == pytest.approx(7)


def test_carving_takes_every_cutter_and_spares_what_only_touches():
    cutters = shapely.box([0, 8, 10], 0, [2, 10, 12], 10)
    assert shapely.area(clipped(np.array([shapely.box(0, 0, 10, 10)]), cutters)) == pytest.approx(
        [60]
    )


@pytest.mark.slow
def test_a_real_network_without_buildings_is_built_on():
    city = make_city(settings_for(shared("data/networks/copenhagen-centre.geojson")))
    assert len(city.buildings) > 1000
    assert_soundly_built(city)
