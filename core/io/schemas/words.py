"""Comparing the names and values that files have with those in the tables."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from fnmatch import fnmatchcase
from functools import lru_cache

_SHAPEFILE_NAME = 10
"""Letters that a Shapefile keeps of a column's name."""


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """In lower case, with no accents, and with `_` for spaces and apostrophes. `1.0` is `1`."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"^(-?\d+)\.0+$", r"\1", re.sub(r"[\s'’]+", "_", bare.strip()))


def fits(text: str, patterns: Iterable[str]) -> bool:
    """Whether a text is one of the patterns, in which `*` stands for anything."""
    return any(fnmatchcase(plain(text), plain(pattern)) for pattern in patterns)


def name_fits(name: str, patterns: Collection[str]) -> bool:
    """Whether a layer's name, or a word of it, is one of the patterns."""
    words = re.findall(r"[^\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    pairs = ("_".join(words[at : at + 2]) for at in range(len(words)))
    return any(fits(text, patterns) for text in (name, *words, *pairs))


def column_named(name: str, columns: Collection[str]) -> str | None:
    """The column of that name, as it is or as a Shapefile or a database has changed it."""
    name = name.strip().lower()
    forms = (name, re.sub(r"[:\s]", "_", name), name.replace("_", " "), name.replace("_", ":"))
    cut = (form[:_SHAPEFILE_NAME] for form in forms)
    return next((form for form in (*forms, *cut) if form in columns), None)
