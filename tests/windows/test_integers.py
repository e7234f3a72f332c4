"""Nothing may depend on the default integer, which has 32 bits on Windows before numpy 2."""

import ast

import numpy as np
import pytest
from build_extension import product_files
from hypothesis import given
from hypothesis import strategies as st

from citywright.core.generate.tracing.regions import label_buildings
from citywright.core.geometry.arrays import firsts_of, pair_keys
from citywright.core.geometry.raster import Grid, Raster
from support import narrow_products

TAKE_THE_TYPE_ITSELF = {"isinstance", "issubclass", "map", "add_argument", "cast", "defaultdict"}
VARYING_TYPES = {"np.int_", "np.uint", "np.long", "np.ulong"}


def faults(source):
    """The line and the mend of whatever gives another result on Windows."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute) and ast.unparse(node) in VARYING_TYPES:
            yield node.lineno, "name the size: np.int64"
        if isinstance(node, ast.Call) and _has_int_for_a_dtype(node):
            yield node.lineno, "`int` is 32 bits in an array: write np.int64"
        if isinstance(node, ast.BinOp) and _is_a_key_by_hand(node):
            yield node.lineno, "use pair_keys"


def _has_int_for_a_dtype(call):
    given = [*call.args, *(each.value for each in call.keywords)]
    return ast.unparse(call.func).rpartition(".")[2] not in TAKE_THE_TYPE_ITSELF and any(
        isinstance(each, ast.Name) and each.id == "int" for each in given
    )


def _is_a_key_by_hand(node):
    """`first * len(items) + second`."""
    product = node.left
    return (
        isinstance(node.op, ast.Add)
        and isinstance(product, ast.BinOp)
        and isinstance(product.op, ast.Mult)
        and not isinstance(product.left, ast.Constant | ast.List)
        and ast.unparse(product.right).startswith("len(")
    )


def test_the_product_leaves_no_integers_size_to_the_system():
    assert [
        f"{file}:{line}: {mend}"
        for file in product_files()
        if file.suffix == ".py"
        for line, mend in faults(file.read_text("utf-8"))
    ] == []


@pytest.mark.parametrize(
    "line",
    ["a.astype(int)", "np.zeros(3, int)", "np.sum(a, dtype=int)", "np.int_", "a * len(b) + c"],
)
def test_each_kind_of_fault_is_found_in_source(line):
    assert len(list(faults(line))) == 1


@pytest.mark.parametrize(
    ("line", "is_narrow"),
    [
        ("narrow * len(narrow)", True),
        ("narrow[:1] = 0; narrow *= 100", True),
        ("narrow << 20", True),
        ("narrow**2", True),
        ("wide * narrow", False),
        ("3 * narrow", False),
        ("narrow * (narrow > 1)", False),
    ],
)
def test_the_watch_notices_32_bit_products_long_before_they_overflow(line, is_narrow, monkeypatch):
    monkeypatch.setattr(narrow_products, "found", set())
    names = {"narrow": np.arange(3, dtype=np.int32), "wide": np.arange(3, dtype=np.int64)}
    exec(narrow_products.watched_code(line, "line"), names | {"__watch__": narrow_products.watch})
    noticed = bool(narrow_products.found)
    narrow_products.found.clear()
    assert noticed == is_narrow


@given(st.integers(0, 2**31 - 1), st.integers(0, 2**31 - 1))
def test_keys_and_offsets_of_32_bit_indices_are_exact(first, second):
    indices = np.array([first, second, 1], np.int32)
    assert divmod(pair_keys(indices[:1], indices[1:2], 2**31).item(), 2**31) == (first, second)
    assert firsts_of(indices).tolist() == [0, first, first + second]


def test_porches_join_their_houses_among_more_roofs_than_32_bits_can_pair():
    plot = np.zeros((6, 8), np.float32)
    plot[1:5, 1:5], plot[1:3, 5:7] = 9, 3
    heights = np.tile(plot, (150, 200))
    labels, _ = label_buildings(Raster(heights, Grid(0, 0, 1, *heights.shape)))
    assert len(np.unique(labels[labels > 0])) == 150 * 200
