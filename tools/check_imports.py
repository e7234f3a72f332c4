"""Check that imports run one way, with no circle, and that core never imports Blender."""

import ast
import graphlib
import sys
from collections import defaultdict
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
CORE_LAYERS = [
    "errors",
    "progress",
    "geometry",
    "city",
    "analysis",
    "io",
    "generate",
    "features",
    "build",
]
"""Likewise, and all that `core` holds."""
BLENDER_MODULES = {"blf", "bmesh", "bpy", "bpy_extras", "gpu", "mathutils"}

Name = tuple[str, ...]


def faults(root: Path) -> Iterator[str]:
    """A line for each import that breaks a rule, and for each circle."""
    siblings: dict[Name, dict[Name, set[Name]]] = defaultdict(lambda: defaultdict(set))
    for layer in LAYERS:
        for file in [*root.glob(f"{layer}.py"), *root.glob(f"{layer}/**/*.py")]:
            place = file.relative_to(root)
            module = place.with_suffix("").parts
            if layer == "core" and module[1] not in (*CORE_LAYERS, "__init__"):
                yield f"{place}:1: core holds only {', '.join(CORE_LAYERS)}"
                continue
            for line, target, is_relative in _imports(root, file):
                if fault := _fault(module, target, is_relative):
                    yield f"{place}:{line}: {fault}"
                elif is_relative:
                    _link(siblings, module, target)
    for graph in siblings.values():
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            yield "a circle of imports: " + " < ".join("/".join(name) for name in error.args[1])


def _fault(module: Name, target: Name, is_relative: bool) -> str | None:
    if not is_relative:
        if target[0] == "citywright":
            return "an extension has another name, so import relatively"
        is_barred = module[0] == "core" and target[0] in BLENDER_MODULES
        return f"core may not import {target[0]}" if is_barred else None
    if target[0] not in LAYERS[: LAYERS.index(module[0]) + 1]:
        return f"{module[0]} may not import {target[0]}"
    if module[0] == "core" and target[1] not in CORE_LAYERS[: CORE_LAYERS.index(module[1]) + 1]:
        return f"core/{module[1]} may not import core/{target[1]}"
    return None


def _link(siblings: dict[Name, dict[Name, set[Name]]], module: Name, target: Name) -> None:
    """Note an import as one between the two modules or packages that lie in one folder."""
    for depth, (own, other) in enumerate(zip(module, target, strict=False)):
        if own != other:
            siblings[module[:depth]][module[: depth + 1]].add(target[: depth + 1])
            return


def _imports(root: Path, file: Path) -> Iterator[tuple[int, Name, bool]]:
    """The line and the module of each import, and whether it is ours. Ours are named from the root."""
    package = file.relative_to(root).parts[:-1]
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, tuple(each.name.split(".")), False) for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else ()
            module = (*start, *(node.module.split(".") if node.module else ()))
            for each in node.names:
                is_module = not node.module or root.joinpath(*module, f"{each.name}.py").exists()
                yield node.lineno, (*module, each.name) if is_module else module, bool(node.level)


if __name__ == "__main__":
    sys.exit("\n".join(dict.fromkeys(faults(ROOT))) or 0)
