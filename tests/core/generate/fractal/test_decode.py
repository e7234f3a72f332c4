from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.generate.fractal.code import BLOCKS, RATIOS, Code, Genes, shrunk
from citywright.core.generate.fractal.crossing import (
    condensed,
    mixed_codes,
    mixed_iterations,
    modulated,
)
from citywright.core.generate.fractal.decode import attractor, collage, decode
from citywright.core.generate.fractal.encode import encode, pyramid_of
from citywright.core.generate.fractal.mutation import MUTATIONS, mutant, usage
from citywright.core.generate.fractal.tidy import tidied
from citywright.core.geometry.raster import Grid, Raster
from support.towns_to_breed import courtyard_town, heights_of, tower_town


@pytest.fixture(scope="module")
def maps():
    return heights_of(courtyard_town()), heights_of(tower_town())


@pytest.fixture(scope="module")
def codes(maps):
    return [encode(heights, 32, adaptive=True) for heights in maps]


def as_map(values):
    return Raster(np.asarray(values, np.float32), Grid.centred(np.shape(values), 1.0))


def error(code, heights):
    return np.sqrt(((decode(code).values - heights.values) ** 2).mean())


def test_one_iteration_is_what_the_genes_say_one_by_one(maps):
    code = encode(maps[1], 16, adaptive=True)
    start = np.random.default_rng(0).uniform(0, 50, code.shape).astype(np.float32)
    drawn = collage(code, pyramid_of(start, code.block), 1)
    for top, left, size, mean, contrast, row, column, ratio, isometry in zip(
        *code.genes.columns().values(), strict=True
    ):
        domain = start[row : row + size * ratio, column : column + size * ratio]
        small = domain.reshape(size, ratio, size, ratio).mean(axis=(1, 3))
        copy = np.rot90(small.T if isometry >= 4 else small, isometry)
        expected = mean + contrast * (copy - copy.mean())
        assert np.abs(drawn[top : top + size, left : left + size] - expected).max() < 1e-3


@pytest.mark.parametrize("spread", [0, 1, 1000])
def test_iterating_reaches_the_same_attractor_from_any_start(codes, spread):
    code = codes[1]
    image = np.random.default_rng(1).normal(0, spread, code.shape).astype(np.float32)
    for _ in range(8):
        image = collage(code, pyramid_of(image, code.block), 1)
    assert np.abs(image[:320, :320] - decode(code).values).max() < 0.01


@pytest.mark.parametrize("scale", [0.125, 0.5, 1, 2])
def test_decoding_at_twice_the_size_and_halving_matches(codes, scale):
    twice = decode(codes[1], 2 * scale).values
    assert np.abs(shrunk(twice, 2) - decode(codes[1], scale).values).max() < 0.01


@given(st.floats(0.02, 1.5))
def test_any_scale_keeps_the_volume(maps, codes, scale):
    decoded = decode(codes[1], scale)
    volume = decoded.values.sum() * decoded.grid.cell**2
    assert volume == pytest.approx(maps[1].values.sum(), rel=1e-4)


def test_zooming_in_adds_detail_that_enlarging_would_not(codes):
    enlarged = np.kron(decode(codes[1]).values, np.ones((2, 2)))
    assert np.abs(decode(codes[1], 2).values - enlarged).max() > 10


def test_genes_contract_and_use_every_size_and_isometry(codes):
    genes = codes[1].genes.take(codes[1].genes.contrasts != 0)
    assert np.abs(genes.contrasts).max() < 1
    assert set(genes.ratios) == set(RATIOS)
    assert set(genes.isometries) == set(range(8))


def test_a_level_map_is_all_uniform_blocks():
    code = encode(as_map(np.full((128, 128), 9)), 8, adaptive=True)
    assert len(code.genes) == 16 * 16
    assert not code.genes.contrasts.any()


def test_splitting_blocks_fits_better(maps, codes):
    assert error(codes[1], maps[1]) < error(encode(maps[1], 32, adaptive=False), maps[1]) / 3


def test_of_two_equal_domains_the_one_with_the_likest_surroundings_wins():
    values = np.zeros((64, 96))
    for left in (8, 40, 72):
        values[12:16, left : left + 8] = 30
    values[16:20, 40:48] = 30  # Only this one goes on to the south, as the range block does.
    values[42:46, 20:24] = 15
    genes = encode(as_map(values), 4, adaptive=False).genes
    gene = genes.take((genes.tops == 40) & (genes.lefts == 20))
    assert gene.contrasts[0] == pytest.approx(0.5)
    assert 36 <= gene.domain_lefts[0] <= 44


@given(
    st.integers(1, 70),
    st.integers(1, 70),
    st.sampled_from(BLOCKS),
    st.booleans(),
    st.integers(0, 99),
)
def test_a_map_of_any_shape_comes_back_with_its_shape_and_near_its_heights(
    rows, columns, block, adaptive, seed
):
    values = np.random.default_rng(seed).choice([0, 6, 30], (rows, columns))
    decoded = decode(encode(as_map(values), block, adaptive)).values
    assert decoded.shape == (rows, columns)
    assert np.sqrt(((decoded - values) ** 2).mean()) < 30


def test_tidying_gives_the_roofs_back_and_drops_crumbs(maps, codes):
    decoded = decode(codes[1])
    decoded.values[1:3, 1:3] = 40
    assert not tidied(decoded)[0].values[:5, :5].any()
    assert (tidied(decoded)[0].values == maps[1].values).mean() > 0.995


@pytest.mark.parametrize("amount", [0, 1])
def test_both_interpolations_end_at_the_parents(codes, amount):
    amounts = np.full((320, 320), amount, np.float32)
    for step in (mixed_codes(*codes, amounts), mixed_iterations(codes, [1 - amounts, amounts])):
        assert np.abs(attractor(step, codes[0]).values - decode(codes[amount]).values).max() < 0.01


def test_half_way_each_block_has_the_mean_of_the_parents_heights(maps, codes):
    step = mixed_codes(*codes, np.full((320, 320), 0.5))
    expected = shrunk((maps[0].values + maps[1].values) / 2, 32)
    assert np.abs(shrunk(attractor(step, codes[0]).values, 32) - expected).max() < 0.01


def test_a_donor_with_the_same_footprints_lends_its_heights():
    values = np.kron(np.random.default_rng(0).random((16, 16)) < 0.5, np.ones((4, 4)))
    host, donor = as_map(values * 9), as_map(values[::-1, ::-1] * 60)
    child = modulated(
        encode(host, 4, True), host.values > 0, encode(donor, 4, True), donor.values > 0
    )
    assert np.array_equal(decode(child).values, values * 60)


def test_condensation_holds_pinned_cells_and_the_rest_copies_them(maps, codes):
    pinned = np.zeros((320, 320), bool)
    pinned[:, :101] = True
    step = condensed(partial(collage, codes[1]), codes[1], maps[0].values, pinned)
    child = attractor(step, codes[1]).values
    assert np.allclose(child[pinned], maps[0].values[pinned])
    assert np.abs(child - decode(codes[1]).values)[:, 128:].max() > 3


CHANGED_BY = {
    "height": {"means", "contrasts"},
    "contrast": {"contrasts"},
    "domain": {"domain_tops", "domain_lefts"},
    "size": {"ratios", "domain_tops", "domain_lefts"},
    "isometry": {"isometries"},
    "place": {"tops", "lefts"},
}


@pytest.mark.parametrize("part", MUTATIONS)
def test_a_mutation_changes_its_own_part_of_a_gene_and_no_other(maps, part):
    code = encode(maps[0], 16, adaptive=False)
    before = code.genes.take(code.genes.means > 0)
    child = mutant(code, part, np.ones((320, 320)), np.random.default_rng(0))
    after = child.genes.take(child.genes.means > 0).columns()
    changed = {name for name, column in before.columns().items() if (column != after[name]).any()}
    assert changed == CHANGED_BY[part]
    assert np.abs(child.genes.contrasts).max() < 1
    assert np.abs(decode(child).values - decode(code).values).max() > 1


def test_usage_counts_the_domains_over_each_cell():
    genes = Genes([0, 0, 4], [0, 4, 0], 4, 9, [0.5, 0.5, 0], [0, 4, 0], [0, 4, 0], 2)
    expected = np.zeros((16, 16), int)
    expected[:8, :8] += 1
    expected[4:12, 4:12] += 1
    assert np.array_equal(usage(Code(genes, Grid.centred((16, 16), 1), 4)), expected)
