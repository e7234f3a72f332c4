"""Deriving and growing rules in a line."""

import numpy as np
import shapely

from citywright.core.build.pipeline import load_city
from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.generate.lsystem.expressions import Scope
from citywright.core.generate.lsystem.grammar import BRANCH
from citywright.core.generate.lsystem.grow_streets import grow_by_rules
from citywright.core.generate.lsystem.parser import read_rules
from citywright.core.generate.lsystem.rewriting import Rewriter
from citywright.core.progress import silent


def derive(text, steps=1, seed=0):
    """The word after so many steps, spelt out. Semicolons stand for line ends."""
    rules = read_rules(text.replace(";", "\n"), "test")
    rewriter = Rewriter(rules, Scope(np.random.default_rng(seed), rules.turns))
    rewriter.define_constants()
    word = rewriter.begin(rules.axiom)
    for _ in range(steps):
        rewriter.next_step()
        word = rewriter.rewrite(word)
    return _spelt(word)


def grow(text="", city=None, load=load_city, **changes):
    """The city that the rules grow. Two underscores in a keyword stand for a setting's dot."""
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    changes |= {"streets.method": "lsystem", "lsystem.text": text.replace(";", "\n")}
    return grow_by_rules(city or City(), Settings().updated(changes), silent, load)


def _spelt(word):
    return "".join(
        (f"[{_spelt(children)}]" if symbol == BRANCH else symbol)
        + (f"({','.join(f'{value:g}' for value in values)})" if values else "")
        for symbol, values, children, _ in word
    )


def is_planar_and_connected(streets):
    """By GEOS and by Euler's formula for a connected plane graph."""
    noded = shapely.get_num_geometries(shapely.node(shapely.multilinestrings(streets.lines)))
    return noded == len(streets) and len(streets.nodes) - len(streets) + len(streets.faces()) == 1
