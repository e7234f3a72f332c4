import pytest

from citywright.core.build.facade_painter import likely_atlases
from citywright.core.build.head_start import MOST_ATLASES_AHEAD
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
