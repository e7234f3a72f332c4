"""Genes for the structure of a rule set, and writing them into its text.

Every move and every branch on the right of a rule is a locus with a few genes, each of which stands
for one edit of the text there and is 0 for none. As in genetic improvement of programs, an individual
is so a patch to the rules as written: any two can be crossed gene by gene, and each prints as a rule
file. The rules that the edits add do not call themselves.

Saved cities hold these genes. Their order and their meaning must therefore stay as they are.
"""

import math
import re
import string
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..genetic import Gene
from .grammar import BRANCH, RuleSet, WrittenModule


class _MoveEdits(NamedTuple):
    stretch: float
    wander: float
    curve: float
    swap: float
    """A street that crosses others ends on the first, and the reverse."""
    side_street: float
    cul_de_sac: float
    fork: float
    """Another move of the same kind branches from its end: to the left above 0, to the right below."""


_SHARE = Gene(0, 1)
_MOVE_GENES = (Gene(-1, 1), _SHARE, _SHARE, Gene.category(2), _SHARE, _SHARE, Gene(-1, 1))
_MOST_STRETCH, _MOST_WANDER, _MOST_CURVE = 1.6, 20, 50
"""A factor, and degrees to either side. With more, the local constraints refuse most streets."""
_FORK_ANGLES = (60, 110)
_DROPPED = 0.75
"""A branch that would be cut more often than this is taken out of its rule."""
_MOST_WAIT, _WAIT_SHARE = 16, 4
"""Side streets wait so many steps, or a quarter of all, for the block that they divide to close."""
_LETTERS = [it for it in string.ascii_uppercase[::-1] + string.ascii_lowercase if it not in "FJfLR"]
_PLAIN = re.compile(r"[\w.]+")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]*)?")


class Splice(NamedTuple):
    """New text for some characters of a line. Both count from 1."""

    line: int
    column: int
    width: int
    text: str


class _Letters(NamedTuple):
    cut: str
    side_street: str
    cul_de_sac: str


def structure_genes(rules: RuleSet) -> list[Gene]:
    """The genes of every locus, in the order of the text."""
    return [gene for module in _loci(rules) for gene in _genes_of(module)]


def structure_edits(rules: RuleSet, genome: Sequence[float]) -> tuple[list[Splice], list[str]]:
    """What the genes change in the text, and the lines that they add to its end."""
    if not any(genome):
        return [], []
    letters, values = _Letters(*_free_letters(rules)[:3]), (round(it, 2) for it in genome)
    splices: list[Splice] = []
    used: set[str] = set()
    dropped_until = 0, 0
    for module in _loci(rules):
        genes = [next(values) for _ in _genes_of(module)]
        line, column = module.place.line, module.place.column
        if not any(genes) or (line, column) < dropped_until:
            continue
        if module.symbol != BRANCH:
            edits = _MoveEdits(*genes)
            splices.append(Splice(line, column, module.width, _move(rules, module, edits, letters)))
            used |= {name for name in ("side_street", "cul_de_sac") if getattr(edits, name)}
        elif genes[0] > _DROPPED:
            splices.append(Splice(line, column, module.width, ""))
            dropped_until = line, column + module.width
        else:
            splices.append(Splice(line, column, 1, f"[{letters.cut}({genes[0]:g}) "))
            used.add("cut")
    return splices, list(_added_rules(rules, letters, used))


def _loci(rules: RuleSet) -> list[WrittenModule]:
    if len(_free_letters(rules)) < len(_Letters._fields):
        return []
    loci = (it for it in rules.written if it.symbol in ("F", "J", BRANCH))
    return sorted(loci, key=lambda it: (it.place.line, it.place.column))


def _genes_of(module: WrittenModule) -> Sequence[Gene]:
    return (_SHARE,) if module.symbol == BRANCH else _MOVE_GENES


def _free_letters(rules: RuleSet) -> list[str]:
    return [letter for letter in _LETTERS if letter not in rules.symbols]


def _move(rules: RuleSet, module: WrittenModule, edits: _MoveEdits, letters: _Letters) -> str:
    """A move as edited, after any side streets that leave from its middle."""
    given = module.values or ()
    turn, length, bend, *rest = (*given, *("0", f"{rules.length:g}", "0")[len(given) :])
    length = _times(length, _MOST_STRETCH**edits.stretch)
    symbol = {"F": "J", "J": "F"}[module.symbol] if edits.swap else module.symbol
    due = f"step + {min(rules.steps // _WAIT_SHARE, _MOST_WAIT)}"
    course = "0, 0, 0" if module.values is None else f"{turn}, {length}, {bend}"
    sides = (letters.side_street, edits.side_street), (letters.cul_de_sac, edits.cul_de_sac)
    branches = "".join(
        f"[{name}({due}, {chance:g}, {course})] " for name, chance in sides if chance
    )
    angle = _FORK_ANGLES[0] + abs(edits.fork) * (_FORK_ANGLES[1] - _FORK_ANGLES[0])
    fork = f" [{module.symbol}({math.copysign(angle, edits.fork):.0f})]" if edits.fork else ""
    if module.values is None:
        # A copy has no length of its own to change, so it stretches by being laid twice.
        return branches + f"{symbol}()" * (2 if edits.stretch else 1) + fork
    turn = _scattered(turn, edits.wander * _MOST_WANDER)
    values = [turn, length, _scattered(bend, edits.curve * _MOST_CURVE), *rest]
    # A rule that names a move's parameters fits only so many.
    needed = 3 if edits.curve else 2 if edits.stretch else 1 if edits.wander else 0
    values = values[: max(len(given), needed)]
    return branches + symbol + (f"({', '.join(values)})" if values else "") + fork


def _times(expression: str, factor: float) -> str:
    if (factor := round(factor, 2)) == 1:
        return expression
    if _NUMBER.fullmatch(expression):
        return f"{float(expression) * factor:.4g}"
    return f"{factor:g} * {expression if _PLAIN.fullmatch(expression) else f'({expression})'}"


def _scattered(expression: str, degrees: float) -> str:
    if not round(degrees):
        return expression
    scatter = f"random(-{round(degrees)}, {round(degrees)})"
    if expression == "0":
        return scatter
    # A comparison or a logical sign binds less tightly than the sum.
    return (
        f"({expression}) + {scatter}"
        if re.search("[<>=&|]", expression)
        else f"{expression} + {scatter}"
    )


def _added_rules(rules: RuleSet, letters: _Letters, used: set[str]) -> Iterator[str]:
    if "cut" in used:
        yield from ("", "// Added by evolution: a branch is cut by chance.")
        yield from (f"{letters.cut}(chance) -> (chance) %", f"{letters.cut} ->")
    for name, what, kind, street in (
        ("side_street", "a side street", "street", f"@(0) J(0, {1.6 * rules.length:g})"),
        ("cul_de_sac", "a cul-de-sac", "lane", f"@(24) J(0, {0.45 * rules.length:g})"),
    ):
        if name in used:
            head = f"{getattr(letters, name)}(due, chance, turn, span, bend) : step > due ->"
            # One class named in the rules would stop all from following the traffic.
            lower = f"!({kind}) " if rules.sets_classes else ""
            yield from ("", f"// Added by evolution: {what} may leave the middle of a street.")
            yield (
                f"{head} (chance) f(turn, span / 2, bend / 2) "
                f"+(if(random(0, 1) < 0.5, 90, -90)) {lower}{street}"
            )
            yield head
