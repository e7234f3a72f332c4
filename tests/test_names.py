"""One name means one thing."""

import ast
from collections import defaultdict

from check_imports import LAYERS

from support import ROOT


def test_no_two_public_classes_share_a_name():
    files = [
        *ROOT.glob("*.py"),
        *(file for layer in LAYERS for file in ROOT.glob(f"{layer}/**/*.py")),
    ]
    homes = defaultdict(list)
    for file in files:
        for node in ast.parse(file.read_text("utf-8")).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(file.relative_to(ROOT).as_posix())
    assert "City" in homes
    assert {name: places for name, places in homes.items() if len(places) > 1} == {}
