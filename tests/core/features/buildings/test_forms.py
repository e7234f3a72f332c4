import numpy as np
import pytest
import shapely

from citywright.core.city.city import Footprints
from citywright.core.city.footprints.finishing import finished
from citywright.core.city.structure_forms import forms_of
from citywright.core.city.tagged_features import TaggedFeatures
from citywright.core.features.materials.catalogue import FIRST_ATLAS
from citywright.core.geometry.arrays import objects
from support.solids import L_SHAPE, built, shows_its_inside, top_at, town

ROUND = shapely.Point(10, 10).buffer(3)
HALL = shapely.box(0, 0, 40, 12)
SOLIDS = [
    *({"man_made": it} for it in ("chimney", "storage_tank", "silo", "water_tower", "lighthouse")),
    *({"man_made": it} for it in ("tower", "gasometer", "communications_tower", "obelisk")),
    {"man_made": "tower", "tower:type": "cooling"},
    {"man_made": "tower", "tower:type": "minaret"},
]
FRAMES = [
    {"man_made": "mast"},
    {"man_made": "crane"},
    {"power": "tower"},
    {"building": "grandstand"},
]


@pytest.mark.parametrize("tags", [*SOLIDS, *FRAMES, {"building": "greenhouse"}], ids=str)
@pytest.mark.parametrize("level", [0, 2])
def test_it_reaches_its_height_and_has_no_windows(tags, level):
    mesh = built(town([ROUND], 20.0, {"building": "yes", **tags}), level=level)
    assert mesh.vertices[:, 2].max() == pytest.approx(20, abs=0.3)
    assert not (mesh.materials >= FIRST_ATLAS).any()
    assert (mesh.owners == 0).all()


@pytest.mark.parametrize("tags", SOLIDS, ids=str)
def test_a_tower_is_closed_and_stands_in_a_slope(tags):
    mesh = built(town([ROUND], 20.0, tags), ground=lambda points: 0.3 * points[:, 0])
    assert not shows_its_inside(mesh, rays=60)
    assert mesh.vertices[:, 2].min() < 0.3 * 7


def test_a_large_building_that_carries_a_mast_is_still_a_building():
    mesh = built(town([L_SHAPE], 20.0, {"building": "office", "man_made": "mast"}))
    assert (mesh.materials >= FIRST_ATLAS).any()


@pytest.mark.parametrize("side", [-1, 1])
def test_a_stand_rises_away_from_its_pitch(side):
    pitch = shapely.affinity.translate(HALL, 0, 20 * side)
    features = TaggedFeatures(objects([pitch]), "land", {"leisure": "pitch"})
    mesh = built(town([HALL], 5.0, {"building": "grandstand"}, features=features))
    front, back = top_at(mesh, (20, 6 + 5.8 * side), (20, 6 - 5.8 * side))
    assert (front, back) == pytest.approx((0.4, 5), abs=0.1)


def test_a_stadium_is_a_stand_only_if_it_is_one_side_of_a_ground():
    bowl = shapely.box(0, 0, 160, 120) - shapely.box(20, 20, 140, 100)
    outlines = objects([shapely.box(0, 0, 70, 12), shapely.box(0, 0, 50, 40), bowl])
    forms, _ = forms_of(outlines, objects([{"building": "stadium"}] * 3))
    assert list(forms) == ["stand", "", ""]


def test_a_wide_greenhouse_has_several_ridges():
    mesh = built(town([shapely.box(0, 0, 40, 20)], 5.0, {"building": "greenhouse"}), level=1)
    heights = top_at(mesh, *[(20, y) for y in np.arange(2.5, 20, 2.5)])
    assert heights[::2] == pytest.approx(5, abs=0.01)
    assert heights[1::2].max() < 4.2


def test_a_chimney_of_no_stated_height_is_tall_and_a_greenhouse_low():
    outlines = objects([ROUND, shapely.box(100, 0, 160, 40)])
    stated = Footprints(
        outlines, tags=objects([{"man_made": "chimney"}, {"building": "greenhouse"}])
    )
    chimney, greenhouse = finished(stated, Footprints(), np.random.default_rng(0))[0].heights
    assert chimney > 40
    assert greenhouse < 6
