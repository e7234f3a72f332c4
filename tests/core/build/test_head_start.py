import numpy as np
import pytest
import shapely

from citywright.core.build.facade_painter import likely_atlases
from citywright.core.build.head_start import MOST_ATLASES_AHEAD, paint_ahead
from citywright.core.build.workers.executors import InProcess
from citywright.core.city.city import City, Footprints
from citywright.core.city.georeference import Georeference
from citywright.core.city.settings import Settings
from citywright.core.features.buildings.style_file import read_styles, style_path


@pytest.mark.parametrize(
    ("changes", "style"),
    [
        ({"buildings.region": "britain"}, "british_terrace"),
        ({"buildings.style": "suburb"}, "suburb"),
    ],
)
def test_the_facades_of_ordinary_houses_are_baked_ahead_and_a_mosques_are_not(changes, style):
    settings = Settings().updated(changes)
    styles = read_styles(style_path(settings)).styles
    ahead = likely_atlases(settings)[:MOST_ATLASES_AHEAD]
    assert styles[style].atlas.material in ahead
    assert styles["mosque"].atlas.material not in ahead


class Listener(InProcess):
    """Notes the settings that each batch would be painted with."""

    def __init__(self):
        self.batches = []

    def prepare(self, work, tasks, *, everywhere=False):
        self.batches.append(work.args[0])


def painted_with(settings, city=None, **options):
    paint_ahead(listener := Listener(), settings, city, **options)
    return listener.batches


def houses(count):
    return Footprints(np.full(count, shapely.box(0, 0, 9, 9)), 6.0)


@pytest.mark.parametrize(
    ("city", "is_export", "detail"),
    [
        (None, True, "middle"),
        (City(houses(2000)), True, "middle"),
        (City(houses(200)), True, "close"),
        (City(houses(2000)), False, "auto"),
    ],
)
def test_fine_pictures_are_painted_ahead_only_where_they_may_be_used(city, is_export, detail):
    batches = painted_with(Settings(), city, is_export=is_export)
    assert {each.model.detail for each in batches} == {detail}


def test_a_files_facades_are_baked_once_its_place_is_known():
    settings = Settings().updated({"source.file": "leeds.geojson", "model.detail": "middle"})
    city = City(houses(1), georeference=Georeference(-1.55, 53.8))
    assert len(painted_with(settings)) == 1
    assert [each.buildings.region for each in painted_with(settings, city)] == ["britain"] * 2
