"""The text of `source.layers` and `source.columns`: items with commas between, each perhaps `a=b`."""

import re

AUTO = "auto"


def listed_pairs(text: str) -> list[tuple[str, str]]:
    """Each item's two sides. The second is empty where there is no `=`."""
    items = (item.partition("=") for item in re.split(r"[,;]", text) if item.strip())
    return [(left.strip(), right.strip()) for left, _, right in items]


def as_pattern(name: str) -> str:
    """A layer's name, with `?` for the marks that mean something in such a list."""
    return re.sub(r"[,;=*]", "?", name.strip())


def with_pair(text: str, left: str, right: str) -> str:
    """The list with one item set, or taken out if `right` is empty."""
    others = [pair for pair in listed_pairs(text) if pair[0].lower() != left.lower()]
    pairs = [(left, right), *others] if right else others
    return ", ".join("=".join(filter(None, pair)) for pair in pairs)
