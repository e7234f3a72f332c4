"""A pytest plugin that fails any test in which the product multiplies 32-bit integer arrays.

Such a product overflows only on a large city, but its type shows on the smallest. So the package is
imported with every `*`, `**`, `<<` and `@` watched. `make test-windows` runs with it, as there the
default integer has 32 bits; `-p support.narrow_products` turns it on anywhere.
"""

import ast
import operator
import sys
from importlib.machinery import SourceFileLoader

import numpy as np
import pytest

WATCHED = {ast.Mult: "mul", ast.Pow: "pow", ast.LShift: "lshift", ast.MatMult: "matmul"}
SMALL = 64
"""A factor written in the code up to this size, as in `3 * faces`, cannot overflow a real index."""
found = set()


def watch(operation, left, right, place):
    """Do an operation, and note its place if the result has 32 bits. A mask is a harmless factor."""
    result = getattr(operator, operation)(left, right)
    if getattr(result, "dtype", None) == np.int32 and not any(
        np.asarray(factor).dtype == bool for factor in (left, right)
    ):
        found.add(place)
    return result


def watched_code(source, path):
    """Compile a module so that its products pass through `watch`, by the name `__watch__`."""
    tree = ast.fix_missing_locations(_Watcher(path).visit(ast.parse(source)))
    return compile(tree, path, "exec", dont_inherit=True)


class _Watcher(ast.NodeTransformer):
    def __init__(self, path):
        self.path = path

    def visit_BinOp(self, node):
        if not _can_overflow(node.op, node.left, node.right):
            return self.generic_visit(node)
        return self._watching(node, WATCHED[type(node.op)], node.left, node.right)

    def visit_AugAssign(self, node):
        if not _can_overflow(node.op, node.target, node.value):
            return self.generic_visit(node)
        before = ast.parse(ast.unparse(node.target), mode="eval").body
        after = self._watching(node, f"i{WATCHED[type(node.op)]}", before, node.value)
        return ast.copy_location(ast.Assign([node.target], after), node)

    def _watching(self, node, operation, left, right):
        place = ast.Constant(f"{self.path}:{node.lineno}: {ast.unparse(node)}")
        arguments = [ast.Constant(operation), self.visit(left), self.visit(right), place]
        return ast.copy_location(ast.Call(ast.Name("__watch__", ast.Load()), arguments, []), node)


def _can_overflow(operation, *operands):
    if isinstance(operation, ast.Mult):
        return not any(
            isinstance(each, ast.Constant) and _is_small(each.value) for each in operands
        )
    return type(operation) in WATCHED


def _is_small(value):
    return not isinstance(value, int) or value <= SMALL


class _Loader(SourceFileLoader):
    def get_code(self, name):
        # Past the bytecode cache, both ways.
        return watched_code(self.get_data(self.path), self.path)

    def exec_module(self, module):
        module.__watch__ = watch
        super().exec_module(module)


class _Finder:
    def find_spec(self, name, path, target=None):
        if not name.startswith("citywright."):
            return None
        specs = (each.find_spec(name, path) for each in sys.meta_path if each is not self)
        spec = next(filter(None, specs), None)
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


def pytest_load_initial_conftests():
    sys.meta_path.insert(0, _Finder())


@pytest.fixture(autouse=True)
def _no_narrow_products():
    yield
    places = sorted(found)
    found.clear()
    if places:
        lines = ["32-bit products; use `pair_keys`, or make a factor np.int64:", *places]
        pytest.fail("\n".join(lines), pytrace=False)
