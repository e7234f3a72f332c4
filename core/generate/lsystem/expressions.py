"""Arithmetic and conditions, compiled to nested functions. Truth is 1, and angles are degrees.

The parser uses precedence climbing, and gives a function of a `Scope`. No text reaches Python's own
evaluator.
"""

import math
import operator
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np

from ...city.settings.declare import suggestion
from ...geometry.graph import StreetClass
from ...geometry.noise import white_noise
from .scanner import NAME, Scanner, TextPosition

MOST_OPERANDS = 100
"""In one expression. It bounds the depth of recursion, in reading and in working out."""
SENSES = ("x", "y", "distance", "heading", "density", "joined", "step", "radius")
"""What a rule may ask of the turtle that waits on its branch."""
CLASSES = {kind.name.lower(): float(kind) for kind in StreetClass}


@dataclass
class Scope:
    """What the names in an expression stand for, at the moment that it is worked out."""

    random: np.random.Generator
    turns: tuple[float, float]
    sense: Callable[[str], float] = lambda name: 0.0
    constants: dict[str, float] = field(default_factory=dict)
    formals: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.salt = self.random.random()

    def random_turn(self) -> float:
        """The value of `#`: within the range of turns, as often to the left as to the right."""
        least, most = self.turns
        draw = 2 * self.random.random() - 1
        return math.copysign(least + abs(draw) * (most - least), draw)


Expression = Callable[[Scope], float]

_LOGICAL = {"||": 1, "|": 1, "&&": 2, "&": 2}
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "<=": (3, operator.le),
    ">=": (3, operator.ge),
    "==": (3, operator.eq),
    "!=": (3, operator.ne),
    "<": (3, operator.lt),
    ">": (3, operator.gt),
    "=": (3, operator.eq),
    "+": (4, operator.add),
    "-": (4, operator.sub),
    "*": (5, operator.mul),
    "/": (5, operator.truediv),
    "%": (5, operator.mod),
    "^": (7, math.pow),
}
"""How tightly each binds, and what it does. A longer sign comes before one that it starts with."""
_STRENGTHS = _LOGICAL | {sign: strength for sign, (strength, _) in _OPERATORS.items()}
_SIGN = 6
"""How tightly a leading -, + or ! binds."""


_FUNCTIONS: dict[str, tuple[int, Callable[..., float]]] = {
    "abs": (1, abs),
    "floor": (1, math.floor),
    "round": (1, lambda value: math.floor(value + 0.5)),
    "sqrt": (1, math.sqrt),
    "log2": (1, math.log2),
    "noise": (2, white_noise),
    "sin": (1, lambda angle: math.sin(math.radians(angle))),
    "cos": (1, lambda angle: math.cos(math.radians(angle))),
    "atan2": (2, lambda north, east: math.degrees(math.atan2(north, east))),
    "min": (2, min),
    "max": (2, max),
    "if": (3, lambda test, then, otherwise: then if test else otherwise),
    "random": (2, lambda low, high, draw: low + (high - low) * draw),
}


def read_expression(
    scanner: Scanner, constants: Collection[str], formals: Collection[str] = ()
) -> Expression:
    """Read as much as makes an expression, which may use the given names."""
    return _Reader(scanner, constants, formals).expression()


class _Reader:
    """Precedence climbing."""

    def __init__(
        self, scanner: Scanner, constants: Collection[str], formals: Collection[str]
    ) -> None:
        self.scanner, self.constants, self.formals = scanner, constants, formals
        self.operands = 0

    def expression(self, weakest: int = 1) -> Expression:
        left = self._operand()
        while True:
            place = self.scanner.place
            sign = next(filter(self.scanner.sees, _STRENGTHS), None)
            if sign is None or self.scanner.sees("->") or _STRENGTHS[sign] < weakest:
                return left
            self.scanner.take(sign)
            right = self.expression(_STRENGTHS[sign] + (sign != "^"))
            if sign in _LOGICAL:
                left = _either(left, right) if sign[0] == "|" else _both(left, right)
            else:
                left = _applied(_OPERATORS[sign][1], [left, right], place)

    def _operand(self) -> Expression:
        scanner, place = self.scanner, self.scanner.place
        self.operands += 1
        if self.operands > MOST_OPERANDS:
            raise place.error(f"this expression has over {MOST_OPERANDS} terms; split it with let")
        if (number := scanner.number()) is not None:
            return lambda scope: number
        if scanner.take("#"):
            return Scope.random_turn
        if scanner.take("("):
            inner = self.expression()
            scanner.expect(")", "to close the '('")
            return inner
        if not scanner.sees("->") and (sign := scanner.take("-", "+", "!")):
            apply = {"-": operator.neg, "+": operator.pos, "!": operator.not_}[sign]
            return _applied(apply, [self.expression(_SIGN)], place)  # type: ignore[arg-type]
        if found := scanner.match(NAME):
            if scanner.take("("):
                return self._call(found[0].lower(), place)
            return self._variable(found[0], place)
        raise scanner.expected("a number, a name or '('")

    def _variable(self, name: str, place: TextPosition) -> Expression:
        if name in self.formals:
            return lambda scope: scope.formals[name]
        if name in self.constants:
            return lambda scope: scope.constants[name]
        built_in = name.lower()
        if built_in in CLASSES:
            return lambda scope: CLASSES[built_in]
        if built_in in SENSES:
            return lambda scope: scope.sense(built_in)
        hint = suggestion(name, [*self.formals, *self.constants, *CLASSES, *SENSES])
        raise place.error(f"{name!r} has no value;{hint or ' give it one with let, above'}")

    def _call(self, name: str, place: TextPosition) -> Expression:
        if name not in _FUNCTIONS:
            raise place.error(f"there is no function {name!r}; use {', '.join(_FUNCTIONS)}")
        arguments = [self.expression()]
        while self.scanner.take(","):
            arguments.append(self.expression())
        self.scanner.expect(")", f"after the values of {name}")
        count, apply = _FUNCTIONS[name]
        if len(arguments) != count:
            raise place.error(f"{name} takes {count} value{'s' * (count > 1)}; give it so many")
        if name == "random":
            arguments.append(lambda scope: scope.random.random())
        elif name == "noise":
            arguments.append(lambda scope: scope.salt)
        return _applied(apply, arguments, place)


def _either(left: Expression, right: Expression) -> Expression:
    return lambda scope: float(bool(left(scope) or right(scope)))


def _both(left: Expression, right: Expression) -> Expression:
    return lambda scope: float(bool(left(scope) and right(scope)))


def _applied(
    apply: Callable[..., float], arguments: list[Expression], place: TextPosition
) -> Expression:
    def work_out(scope: Scope) -> float:
        values = [argument(scope) for argument in arguments]
        try:
            result = float(apply(*values))
        except (ArithmeticError, ValueError):
            result = math.nan
        if not math.isfinite(result):
            given = " and ".join(f"{value:g}" for value in values)
            raise place.error(f"this has no finite result for {given}; add a condition to the rule")
        return result

    return work_out
