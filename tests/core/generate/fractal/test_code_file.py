import json
import zlib
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from citywright.core.city.georeference import Georeference
from citywright.core.errors import CitywrightError
from citywright.core.generate.fractal import cache
from citywright.core.generate.fractal.code_file import SIGNATURE, read_code, save_code
from citywright.core.generate.fractal.crossing import mixed_codes
from citywright.core.generate.fractal.decode import attractor, decode
from citywright.core.generate.fractal.encode import encode
from citywright.core.geometry.raster import Grid, Raster
from citywright.core.progress import silent
from support.towns_to_breed import heights_of, tower_town

HEIGHTS = heights_of(tower_town(), Grid.centred((40, 50), 2.0))
CODE = encode(HEIGHTS, 8, adaptive=True)

json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=6),
    max_leaves=6,
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "vieille cité.fractal"


def saved_pieces(path):
    save_code(CODE, path)
    header, body = path.read_bytes().removeprefix(SIGNATURE).split(b"\n", 1)
    return json.loads(header), zlib.decompress(body)


def write_pieces(path, header, body):
    path.write_bytes(SIGNATURE + json.dumps(header).encode() + b"\n" + zlib.compress(body))


def assert_usable_or_refused(path):
    with suppress(CitywrightError):
        code = read_code(path)[0]
        assert np.isfinite(decode(code).values).all()
        crossed = attractor(mixed_codes(code, code, np.full(code.grid.shape, 0.5)), code)
        assert np.isfinite(crossed.values).all()


def test_a_code_comes_back_with_its_grid_and_origin(path):
    save_code(CODE, path, Georeference(13.4, 52.5))
    code, origin = read_code(path)
    assert (code.grid, code.block, origin) == (CODE.grid, 8, Georeference(13.4, 52.5))
    assert np.array_equal(decode(code).values, decode(CODE).values)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "version 2 is not known"),
        ({"grid": [0, 0, 1, 10**6, 10**6]}, "over 40,000,000 cells"),
        ({"genes": 10**12}, "more genes than blocks"),
        ({"genes": 3}, "too long"),
    ],
)
def test_a_bad_header_is_refused_by_name(path, change, cause):
    header, body = saved_pieces(path)
    write_pieces(path, header | change, body)
    with pytest.raises(CitywrightError, match=f"cité.fractal: .*{cause}"):
        read_code(path)


def test_blocks_that_overlap_are_refused(path):
    tops, lefts = (np.array(at) for at in (CODE.genes.tops, CODE.genes.lefts))
    tops[1], lefts[1] = tops[0], lefts[0]
    save_code(replace(CODE, genes=CODE.genes.with_columns(tops=tops, lefts=lefts)), path)
    with pytest.raises(CitywrightError, match="do not tile"):
        read_code(path)


def test_a_missing_file_and_a_foreign_one_are_refused(path):
    with pytest.raises(CitywrightError, match="cannot be read"):
        read_code(path)
    path.write_text("{}")
    with pytest.raises(CitywrightError, match="not a fractal code"):
        read_code(path)


@given(st.floats(0, 1, exclude_max=True))
def test_a_file_cut_short_anywhere_is_refused(path, share):
    save_code(CODE, path)
    whole = path.read_bytes()
    path.write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(CitywrightError):
        read_code(path)


@settings(max_examples=80)
@given(st.sampled_from(["version", "grid", "block", "genes", "origin", *range(5)]), json_values)
def test_any_header_gives_a_code_or_our_error(path, key, value):
    header, body = saved_pieces(path)
    (header["grid"] if isinstance(key, int) else header)[key] = value
    write_pieces(path, header, body)
    assert_usable_or_refused(path)


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.binary(min_size=1, max_size=4))
def test_any_genes_give_a_code_or_our_error(path, place, noise):
    header, body = saved_pieces(path)
    place %= len(body) - len(noise)
    write_pieces(path, header, body[:place] + noise + body[place + len(noise) :])
    assert_usable_or_refused(path)


@given(st.binary(max_size=200) | json_values.map(lambda value: json.dumps(value).encode()))
def test_noise_after_the_signature_is_refused(path, noise):
    path.write_bytes(SIGNATURE + noise)
    with pytest.raises(CitywrightError):
        read_code(path)


@pytest.fixture
def encodings(monkeypatch, tmp_path):
    """The maps that get encoded, starting from an empty cache."""
    seen = []
    monkeypatch.setenv("CITYWRIGHT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "encode", lambda *given: seen.append(given[0]) or encode(*given))
    return seen


def test_a_map_is_encoded_once_even_for_a_new_process(encodings):
    first = cache.code_of(HEIGHTS, 8, True, silent)
    again = cache.code_of(Raster(HEIGHTS.values.copy(), HEIGHTS.grid), 8, True, silent)
    assert len(encodings) == 1
    assert np.array_equal(decode(first).values, decode(again).values)


def test_other_heights_or_settings_are_encoded_anew(encodings):
    for factor, block, adaptive in ((1, 4, False), (2, 4, False), (1, 8, False), (1, 8, True)):
        cache.code_of(Raster(HEIGHTS.values * factor, HEIGHTS.grid), block, adaptive, silent)
    assert len(encodings) == 4


def test_a_damaged_cache_is_mended(encodings, tmp_path):
    cache.code_of(HEIGHTS, 8, True, silent)
    (kept,) = (tmp_path / "cache").iterdir()
    kept.write_bytes(b"cut")
    for _ in range(2):
        assert cache.code_of(HEIGHTS, 8, True, silent).grid == HEIGHTS.grid
    assert len(encodings) == 2
