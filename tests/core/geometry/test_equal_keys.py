import numpy as np
import pytest

from citywright.core.geometry.equal_keys import distinct, first_equals


@pytest.mark.parametrize("count", [0, 1, 2, 50, 20_000])
@pytest.mark.parametrize("step", [1, -7, 2**40])
def test_equal_keys_are_those_that_sorting_finds(count, step):
    keys = np.random.default_rng(count).integers(count + 1, size=count, dtype=np.int64) * step
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    firsts, numbers = distinct(keys)
    assert np.array_equal(first_equals(keys), first[inverse])
    assert np.array_equal(firsts, np.sort(first))
    assert np.array_equal(keys[firsts][numbers], keys)
