"""Rule sets and the words that they rewrite, as plain data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..genetic import Gene
from .expressions import Expression
from .scanner import TextPosition

BRANCH = "["
"""The symbol of a bracketed branch, which is a module like any other."""
NOTHING = "()"
"""In a context: the branch ends here."""
MOST_NESTING = 100
"""Branches within branches that the turtle has yet to enter."""


class Module(NamedTuple):
    """One symbol of a word, with its parameters and the step that made it."""

    symbol: str
    values: tuple[float, ...] = ()
    children: Sequence[Module] = ()
    birth: int = 0


Word = Sequence[Module]


class Pattern(NamedTuple):
    """A module on the left of a rule. With no names it fits any parameters."""

    symbol: str
    names: tuple[str, ...] = ()
    children: Sequence[Pattern] = ()


class Template(NamedTuple):
    """A module on the right of a rule. None, written `()` or `[]`, copies the predecessor's."""

    symbol: str
    values: tuple[Expression, ...] | None = ()
    children: Sequence[Template] | None = ()


def flattened(templates: Sequence[Template]) -> Iterator[Template]:
    """The templates, and those within their branches."""
    for template in templates:
        yield template
        yield from flattened(template.children or ())


@dataclass(frozen=True)
class Rule:
    """`left < predecessor > right : condition -> chance successor`."""

    left: Sequence[Pattern]
    predecessor: Pattern
    right: Sequence[Pattern]
    condition: Expression | None
    is_fallback: bool
    """Its condition is `else`: it fits only where no rule above it does."""
    chance: Expression | None
    successor: Sequence[Template]
    may_fit_later: bool
    """It looks ahead, counts steps or draws lots, so failing once does not rule it out."""
    effort: int
    """Its length in characters, which stands for the work of trying it."""

    @cached_property
    def copies_branch(self) -> bool:
        """Whether the successor holds an empty `[]`."""
        return any(template.children is None for template in flattened(self.successor))


@dataclass(frozen=True)
class Tunable:
    """Something in the text that evolution may change: a number, or the `?` of an optional rule."""

    gene: Gene
    value: float
    place: TextPosition
    width: int


@dataclass(frozen=True)
class WrittenModule:
    """A module on the right of a rule, as the text has it."""

    symbol: str
    values: tuple[str, ...] | None
    """Each parameter's expression; None is `()`."""
    place: TextPosition
    width: int


@dataclass(frozen=True)
class RuleSet:
    """A whole rule file."""

    text: str
    origin: str
    """What messages call it: the file, or the setting that held the text."""
    axiom: Sequence[Template]
    sprout: Sequence[Template] | None = None
    """What grows from both sides of streets that are there already; None is the axiom."""
    rules: Mapping[str, Sequence[Rule]] = field(default_factory=dict)
    """By the predecessor's symbol."""
    constants: Mapping[str, Expression] = field(default_factory=dict)
    tunables: Sequence[Tunable] = ()
    written: Sequence[WrittenModule] = ()
    symbols: frozenset[str] = frozenset()
    """Every letter that may be a symbol of these rules."""
    steps: int = 10
    length: float = 60.0
    angle: float = 90.0
    turns: tuple[float, float] = (30.0, 150.0)
    skips_branches: bool = True

    @property
    def sets_classes(self) -> bool:
        """Whether the rules say themselves which streets are the main ones."""
        words = [rule.successor for rules in self.rules.values() for rule in rules]
        words += [self.axiom, self.sprout or ()]
        return any(template.symbol == "!" for word in words for template in flattened(word))
