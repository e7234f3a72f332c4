import zlib
from dataclasses import replace

import numpy as np
import pytest

from citywright.core.city.city import Footprints
from citywright.core.io import packed_city
from citywright.core.io.packed_city import CityPacker, pack_city
from citywright.core.io.packed_head import FEATURES, head_of
from citywright.core.io.saved_city import portable, write_city


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(packed_city, "ROWS_IN_A_BLOCK", 3)


@pytest.mark.parametrize("changes", [{}, {"buildings": Footprints()}])
def test_the_blocks_unpack_to_the_saved_file(village, tmp_path, changes):
    city = replace(village, **changes)
    write_city(portable(city, None), tmp_path / "city.geojson")
    saved, packed = (tmp_path / "city.geojson").read_bytes(), pack_city(city)
    assert zlib.decompress(packed) == saved
    assert head_of(packed) == saved.partition(FEATURES)[0]


def test_the_bytes_do_not_depend_on_what_was_packed_before(village):
    packer, city, random = CityPacker(), village, np.random.default_rng(0)
    for _ in range(8):
        size = len(city.buildings)
        heights = city.buildings.heights + (np.arange(size) == random.integers(size))
        kept = np.arange(size) != random.integers(2 * size)
        city = replace(city, buildings=city.buildings.with_columns(heights=heights).take(kept))
        assert packer.pack(city) == pack_city(city)


def test_a_head_that_is_cut_short_is_refused(village):
    with pytest.raises(zlib.error):
        head_of(pack_city(village)[:50])
