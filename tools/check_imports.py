"""Check that imports run one way, down the layers, and that core never imports Blender."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LAYERS = [
    "core",
    "scene",
    "outputs",
    "jobs",
    "api",
    "commands",
    "cli",
    "operators",
    "panels",
    "addon",
]
"""From the bottom up. Each may import only itself and those before it."""
BLENDER_MODULES = {"blf", "bmesh", "bpy", "bpy_extras", "gpu", "mathutils"}


def faults(root: Path) -> Iterator[str]:
    """A line for each import that breaks a rule."""
    for rank, layer in enumerate(LAYERS):
        for file in [*root.glob(f"{layer}.py"), *root.glob(f"{layer}/**/*.py")]:
            place = file.relative_to(root)
            for line, name, is_relative in _imports(file, place.parts[:-1]):
                if is_relative and name not in LAYERS[: rank + 1]:
                    yield f"{place}:{line}: {layer} may not import {name}"
                elif not is_relative and name == "citywright":
                    yield f"{place}:{line}: an extension has another name, so import relatively"
                elif not is_relative and layer == "core" and name in BLENDER_MODULES:
                    yield f"{place}:{line}: core may not import {name}"


def _imports(file: Path, package: tuple[str, ...]) -> Iterator[tuple[int, str, bool]]:
    """The line and the first name of each import; for a relative one, its first name from the root."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, each.name.partition(".")[0], False) for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else ()
            for each in node.names:
                path = [*start, *(node.module or each.name).split(".")]
                yield node.lineno, path[0], bool(node.level)


if __name__ == "__main__":
    sys.exit("\n".join(dict.fromkeys(faults(ROOT))) or 0)
