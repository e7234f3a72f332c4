import numpy as np
import pytest

from citywright.core.city.settings import Settings
from citywright.core.errors import CitywrightError
from citywright.core.generate.fractal.breed_city import child_picture
from citywright.core.generate.fractal.offspring import FractalGenome, next_generation
from citywright.core.progress import silent
from support.breeding import FIRST, OTHERS, previewed, settings_with


@pytest.mark.slow
@pytest.mark.parametrize("operation", ["interpolate", "mutate"])
def test_children_take_after_their_favourite(operation):
    settings, random = settings_with(operation=operation, fidelity=0), np.random.default_rng(3)
    favourite, *strangers = (
        each | {"fractal.fidelity": 0} for each in next_generation(settings, [], 6, random)
    )
    children = next_generation(settings, [favourite], 7, random)

    def picture(child):
        return child_picture(FIRST, settings.updated(child), silent, OTHERS.__getitem__, 40).values

    liked = picture(favourite)
    near, far = (
        [np.abs(picture(each) - liked).mean() for each in group] for group in (children, strangers)
    )
    assert liked.shape == (40, 40)
    assert 0 < np.median(near) < 0.8 * np.median(far)


def test_a_genome_shifts_the_amount_place_by_place():
    child = previewed(operation="interpolate", fidelity=0, genome="1-0-" + "f" * 10 + "0" * 15)
    north, south = (np.median(it[it > 0]) for it in (child[:80], child[160:]))
    assert north > 40 > 20 > south


def test_a_genome_is_text_that_reads_back():
    (child,) = next_generation(settings_with(operation="fuse"), [], 1, np.random.default_rng(0))
    assert str(FractalGenome.parse(child["fractal.genome"])) == child["fractal.genome"]


@pytest.mark.parametrize("text", ["1-5-abc", "2-5-" + "a" * 25, "tall"])
def test_a_damaged_genome_is_named(text):
    with pytest.raises(CitywrightError, match=r"fractal\.genome: .* copy it whole"):
        previewed(operation="mutate", genome=text)


def test_what_does_not_breed_has_no_children():
    with pytest.raises(CitywrightError, match="no children"):
        next_generation(Settings(), [], 4, np.random.default_rng(0))
