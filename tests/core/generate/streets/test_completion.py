import warnings
from dataclasses import replace

import numpy as np
import pytest
import shapely

from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightWarning
from citywright.core.generate.streets.extract_streets import keep_streets
from citywright.core.geometry.graph import StreetClass, StreetGraph
from citywright.core.progress import silent
from support.plans import PITCH, gridiron, lattice

OUTLINES = gridiron(5, 3)


def town(lines, **columns):
    streets = StreetGraph(shapely.linestrings(PITCH * np.array(lines, float)))
    return City(Footprints(OUTLINES), streets=streets.with_columns(**columns))


def western_streets():
    whole = lattice(4, PITCH)
    return City(
        Footprints(OUTLINES), streets=whole.take((whole.nodes[whole.ends, 0] < 200).all(axis=1))
    )


def completed(city):
    with pytest.warns(CitywrightWarning, match=r"inferred \d\.\d km .* streets.method=keep"):
        streets = keep_streets(city, Settings(), silent).streets
    assert len(streets.planarised()) == len(streets)
    assert not shapely.intersects(OUTLINES, shapely.union_all(streets.lines)).any()
    assert shapely.distance(OUTLINES, shapely.union_all(streets.lines)).max() < 60
    return streets


def test_the_blank_half_of_a_map_is_filled_and_the_rest_left_alone():
    city = western_streets()
    streets = completed(city)
    assert len(np.unique(streets.components())) == 1
    west = shapely.box(-99, -99, 2 * PITCH - 20, 999)
    before, after = (shapely.union_all(it.lines) & west for it in (city.streets, streets))
    assert shapely.hausdorff_distance(before, after) < 1e-6


def test_a_mapped_road_is_split_at_new_junctions_and_keeps_what_the_map_says():
    city = town([[(1, 3.5), (1, -0.5)]], names="High Street", one_way=True, widths=13.0)
    streets = completed(city)
    assert len(np.unique(streets.components())) == 1
    high = streets.take(streets.names == "High Street")
    assert len(high) > 2
    assert high.lengths.sum() == pytest.approx(4 * PITCH)
    assert high.one_way.all()
    assert (high.widths == 13).all()
    assert (np.diff(high.nodes[high.ends, 1]) < 0).all()
    assert not streets.one_way[streets.names == ""].any()


def test_a_footpath_that_a_new_street_crosses_gets_a_junction():
    lines = [[(0, 0), (0, 3)], [(3.02, 0.5), (2.95, 1.5)]]
    completed(town(lines, classes=[StreetClass.STREET, StreetClass.PATH]))


def test_a_road_that_passes_far_off_is_linked_to():
    streets = completed(town([[(-2, -1), (-2, 4)]]))
    assert len(np.unique(streets.components())) == 1


def test_nothing_is_added_to_a_whole_map_a_finished_city_or_streets_to_keep():
    whole = City(Footprints(gridiron(3, 3)), streets=lattice(4, PITCH))
    finished = replace(western_streets(), settings=Settings())
    keep = Settings().updated({"streets.method": "keep"})
    for city, settings in [(whole, Settings()), (finished, Settings()), (western_streets(), keep)]:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            streets = keep_streets(city, settings, silent).streets
        assert streets.lines.tolist() == city.streets.lines.tolist()
