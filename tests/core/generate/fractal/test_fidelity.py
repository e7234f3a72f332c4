"""What only an iterated function system does. Pasting the parents, or mixing them, fails these."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from citywright.core.city.city import City
from citywright.core.generate.fractal import breeding
from citywright.core.generate.fractal.breed_city import child_of, write_code
from citywright.core.generate.fractal.decode import decode
from citywright.core.generate.fractal.encode import encode
from citywright.core.generate.fractal.operations import Mating
from citywright.core.generate.fractal.parents import Parent, parent_from_code
from citywright.core.generate.fractal.street_cuts import REACH, cut_streets
from citywright.core.geometry.raster import Grid, Raster
from citywright.core.progress import silent
from support.breeding import FIRST, OTHERS, SECOND, bred, previewed, settings_with
from support.towns_to_breed import heights_of

A, B = heights_of(FIRST).values, heights_of(SECOND).values
CODES = [encode(heights_of(each), 16, adaptive=False) for each in (FIRST, SECOND)]
BREEDING = [
    {"operation": "interpolate"},
    {"operation": "fuse"},
    {"operation": "fuse", "fusion": "symmetric"},
    {"operation": "fuse", "fusion": "direct"},
    {"operation": "mutate"},
    {"operation": "filter"},
    {"operation": "patchwork", "largest_patch": 160, "smallest_patch": 80},
    {"operation": "search", "generations": 2},
]


def iou(first, second):
    return (first & second).sum() / (first | second).sum()


def iterated(codes, shares):
    """The paper's decoding, gene by gene and from a blank picture."""
    image = np.zeros(codes[0].shape)
    for _ in range(8):
        drawn = np.zeros_like(image)
        for code, share in zip(codes, shares, strict=True):
            for top, left, size, mean, contrast, row, column, ratio, turn in zip(
                *code.genes.columns().values(), strict=True
            ):
                block = 0.0
                if contrast:
                    domain = image[row : row + size * ratio, column : column + size * ratio]
                    domain = domain.reshape(size, ratio, size, ratio).mean(axis=(1, 3))
                    block = np.rot90(domain.T if turn > 3 else domain, turn % 4) - domain.mean()
                drawn[top : top + size, left : left + size] += share * (mean + contrast * block)
        image = drawn
    return image


@pytest.fixture(scope="module")
def attractor():
    return iterated(CODES, (0.7, 0.3))


def to_street(heights):
    """Metres to open ground 7 m wide that leads off the map."""
    is_wide = np.pad(ndimage.distance_transform_edt(heights == 0) > 3, 1, constant_values=1)
    wide = ndimage.label(is_wide)[0]
    return ndimage.distance_transform_edt(wide != wide[0, 0])[1:-1, 1:-1]


@pytest.mark.parametrize("look", ["buildings", "blocks"])
def test_at_no_fidelity_the_child_is_the_attractor_and_no_mix_of_its_parents(attractor, look):
    blend = {"operation": "interpolate", "interpolation": "iterations", "amount": 0.3}
    child = previewed(**blend, fidelity=0, look=look, block=16, adaptive=False)
    child = child.repeat(320 // len(child), axis=0).repeat(320 // len(child), axis=1)
    mixes = [0.7 * A + 0.3 * B, 0.7 * decode(CODES[0]).values + 0.3 * decode(CODES[1]).values]

    def error(other):
        return np.abs(child - other)[child > 0].mean()

    assert error(attractor) < 0.85 * min(map(error, [*mixes, A, B]))


@pytest.mark.parametrize("interpolation", ["codes", "iterations"])
def test_a_change_to_a_parent_shows_far_away_where_genes_copy_it(interpolation):
    wanted = settings_with(operation="interpolate", interpolation=interpolation, look="blocks")

    def child_with(genes):
        first = replace(
            parent_from_code(CODES[0]), encoder=lambda _: replace(CODES[0], genes=genes)
        )
        parents, amounts = [first, parent_from_code(CODES[1])], np.full(A.shape, 0.5, np.float32)
        mating = Mating(parents, amounts, wanted.fractal, np.random.default_rng(0), silent)
        return breeding.bred(mating, None).heights.values

    # The second parent's genes in the east copy the child's west, which is partly the first parent's.
    genes = CODES[0].genes
    east = genes.lefts >= 160
    plain = genes.with_columns(contrasts=0.0)
    raised = plain.with_columns(means=np.where(east, genes.means, 200 * (genes.tops % 32 == 0)))
    assert (child_with(plain) != child_with(raised))[:, 160:].mean() > 0.02


@pytest.mark.parametrize("operation", BREEDING)
def test_at_no_fidelity_every_child_is_a_city_with_buildings_of_its_own(operation):
    child = bred(**operation, fidelity=0)
    heights = heights_of(child).values
    assert 0.15 < (heights > 0).mean() < 0.7
    assert not (child.buildings.heights % 3).any()
    assert (to_street(heights)[heights > 0] < REACH).mean() > 0.95
    assert max(iou(heights > 0, parent > 0) for parent in (A, B)) < 0.8
    assert ((heights == A) | (heights == B))[heights > 0].mean() < 0.7


@pytest.mark.parametrize("operation", BREEDING[:7:2])
def test_at_no_fidelity_a_parents_roofs_and_share_count_for_nothing(operation):
    settings = settings_with(**operation, fidelity=0)
    heights, encoder = heights_of(FIRST), lambda _: CODES[0]
    true = Parent(heights, (A > 0).astype(np.int32), (A > 0).mean(), encoder)
    false = Parent(heights, (B > 0).astype(np.int32), 0.9, encoder)
    one, other = (child_of(it, settings, silent, OTHERS.__getitem__) for it in (true, false))
    assert np.array_equal(one.heights.values, other.heights.values)
    assert not one.on_first_plan


def test_the_fidelity_leads_step_by_step_from_one_end_to_the_other():
    steps = [previewed(operation="mutate", fidelity=it) for it in (0, 0.25, 0.5, 0.75, 1)]
    for end, order in ((steps[0], -1), (steps[-1], 1)):
        alike = [(each == end)[end > 0].mean() for each in steps][::order]
        assert (np.diff(alike) > 0.05).all()


def test_a_mutation_shows():
    child, unchanged = (previewed(operation="mutate", fidelity=0, amount=it) for it in (0.5, 0))
    assert iou(child > 0, A > 0) < iou(unchanged > 0, A > 0)
    moved, still = ((np.abs(each - A) > 4)[A > 0].mean() for each in (child, unchanged))
    assert moved > still + 0.15
    assert child.max() > 2 * A.max()


@pytest.mark.parametrize("fidelity", [0, 0.5])
def test_pins_and_a_painted_amount_hold_at_every_fidelity(tmp_path, fidelity):
    Image.fromarray(np.repeat([[255, 0]], 80, axis=1).astype(np.uint8)).save(tmp_path / "west.png")
    blend = {"operation": "interpolate", "fidelity": fidelity}
    pinned = previewed(**blend, pins=tmp_path / "west.png")
    assert np.array_equal(pinned[:, :160], A[:, :160])
    assert (pinned != A)[:, 160:].mean() > 0.3
    painted = previewed(**blend, amount_map=tmp_path / "west.png")
    west, east = (np.median(it[it > 0]) for it in (painted[:, :140], painted[:, 180:]))
    assert west > 40 > 20 > east


def test_a_saved_code_breeds_as_its_city_does(tmp_path):
    write_code(FIRST, settings_with(cell=1), tmp_path / "a.fractal")
    blend = {"operation": "interpolate", "fidelity": 0}
    child = previewed(City(), **blend, code=tmp_path / "a.fractal")
    assert iou(child > 0, previewed(**blend) > 0) > 0.95


def test_streets_are_cut_only_where_needed_and_along_the_lowest_ground():
    random = np.random.default_rng(0)
    assert not cut_streets(heights_of(FIRST), random).any()
    slab = np.full((160, 160), 30, np.float32)
    slab[:, 62:72] = 3
    grid = Grid.centred(slab.shape, 1.0)
    streets = cut_streets(Raster(slab, grid), random)
    assert streets[:, 66].all()
    assert np.quantile(to_street(slab * ~streets), 0.99) <= REACH + 3
