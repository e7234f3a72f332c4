"""Reading rule files. docs/lsystems.md describes the language."""

import re
from collections.abc import Sequence
from typing import Any

from ...city.settings.declare import suggestion
from ...city.settings.lsystem import MOST_STEPS
from ...errors import CitywrightError
from ..genetic import Gene
from .expressions import Expression, read_expression
from .grammar import (
    BRANCH,
    MOST_NESTING,
    NOTHING,
    Pattern,
    Rule,
    RuleSet,
    Template,
    Tunable,
    WrittenModule,
)
from .scanner import NAME, Scanner, TextPosition

RULES_VERSION = 1
MOST_CHARACTERS = 200_000

_HEADINGS = ("version", "axiom", "sprout", "steps", "length", "angle", "turns", "branches")
_HEADING = re.compile(r"([A-Za-z]{3,})\s*[:=]")
_LET = re.compile(r"let\s", re.IGNORECASE)
_IN = re.compile(r"\bin\b", re.IGNORECASE)
_ELSE = re.compile(r":\s*else\b", re.IGNORECASE)
_CHANGING = re.compile(r"\b(step|random)\b|#", re.IGNORECASE)
_LABEL = re.compile(r"(rule\s*|p)[0-9]+\s*:", re.IGNORECASE)
_SYMBOL = re.compile(r"[A-Za-z+_#|!@%]|-(?!>)")
_EMPTY = re.compile(r"\(\s*\)")
_COMMENT = re.compile(r"//|^\s*#")
_LINE_END = re.compile(r"\r\n|\r|\n")
# What a word processor makes of a minus. One character for one, so that columns stay true.
_DASHES = str.maketrans("−–—", "---")


def read_rules(text: str, origin: str) -> RuleSet:
    """The rule set in a text. `origin` names it in messages."""
    if len(text) > MOST_CHARACTERS:
        raise CitywrightError(
            f"{origin}: over {MOST_CHARACTERS:,} characters is too long for rules; name a rule file"
        )
    lines = _LINE_END.split(text.removeprefix("\ufeff"))
    reader = _Reader()
    for number, line in enumerate(lines, 1):
        scanner = Scanner(_COMMENT.split(line, 1)[0].translate(_DASHES), origin, number)
        if scanner.next:
            reader.read_line(scanner)
    if "axiom" not in reader.headings:
        raise CitywrightError(f"{origin}: there is no word to start from; add a line `axiom: F`")
    reader.headings.pop("version", None)
    return RuleSet(
        "\n".join(lines),
        origin,
        rules=reader.rules,
        constants=reader.constants,
        tunables=reader.tunables,
        written=reader.written,
        symbols=frozenset(reader.symbols),
        skips_branches=reader.headings.pop("branches", True),
        **reader.headings,
    )


class _Reader:
    """Gathers a rule set, a line at a time."""

    def __init__(self) -> None:
        self.headings: dict[str, Any] = {}
        self.rules: dict[str, list[Rule]] = {}
        self.constants: dict[str, Expression] = {}
        self.tunables: list[Tunable] = []
        self.written: list[WrittenModule] = []
        self.symbols: set[str] = set()

    def read_line(self, scanner: Scanner) -> None:
        place = scanner.place
        if scanner.match(_LET):
            self._constant(scanner)
        elif not _has_arrow(scanner) and (found := scanner.match(_HEADING)):
            name = found[1].lower()
            if name not in _HEADINGS:
                hint = suggestion(name, _HEADINGS) or f" use {', '.join(_HEADINGS)} or let"
                raise place.error(f"there is no heading {name!r};{hint}")
            if name in self.headings:
                raise place.error(f"{name} is given twice; remove one")
            self.headings[name] = self._heading(name, scanner)
        elif _has_arrow(scanner):
            rule = self._rule(scanner)
            self.rules.setdefault(rule.predecessor.symbol, []).append(rule)
        else:
            raise place.error("this line has no arrow; write a rule as `A -> F A`, or `axiom: A`")
        if scanner.next:
            raise scanner.expected("the end of the line")

    def _heading(self, name: str, scanner: Scanner) -> object:
        place = scanner.place
        match name:
            case "version":
                if _number(scanner) != RULES_VERSION:
                    raise place.error(
                        f"this Citywright reads rules of version {RULES_VERSION}; update Citywright"
                    )
                return RULES_VERSION
            case "axiom" | "sprout":
                if name == "axiom" and not scanner.next:
                    raise scanner.expected("a word such as F")
                return self._word(scanner, (), [])
            case "steps":
                if (steps := _number(scanner, 0, MOST_STEPS)) % 1:
                    raise place.error("steps are counted in whole numbers; drop the fraction")
                return int(steps)
            case "length":
                return _number(scanner, 0.1, 10_000)
            case "angle":
                return _number(scanner, -360, 360)
            case "turns":
                return _range(scanner, 0, 180)
        found = scanner.match(NAME)
        if not found or found[0].lower() not in ("skipped", "seen"):
            raise place.error("branches are either skipped or seen; write one of those words")
        return found[0].lower() == "skipped"

    def _constant(self, scanner: Scanner) -> None:
        place, found = scanner.place, scanner.match(NAME)
        if not found:
            raise scanner.expected("a name after let")
        if found[0] in self.constants:
            raise place.error(f"{found[0]} is given twice; remove one")
        scanner.expect("=", "after the name")
        if _IN.search(scanner.text, scanner.at):
            self.tunables.append(tunable := _tunable(scanner))
            self.constants[found[0]] = lambda scope: tunable.value
        else:
            self.constants[found[0]] = read_expression(scanner, self.constants)

    def _rule(self, scanner: Scanner) -> Rule:
        place = scanner.place
        if scanner.take("?"):
            self.tunables.append(Tunable(Gene.category(2), 1, place, 1))
        scanner.match(_LABEL)
        formals: list[str] = []
        left: list[Pattern] = []
        place, middle = scanner.place, _patterns(scanner, formals)
        if scanner.take("<"):
            if any(pattern.children for pattern in middle):
                raise place.error("a left context cannot look inside a branch; write []")
            left, place, middle = middle, scanner.place, _patterns(scanner, formals)
        if len(middle) != 1 or middle[0].children or middle[0].symbol == NOTHING:
            raise place.error("a rule rewrites one symbol, or []; set its context off with < and >")
        right = _patterns(scanner, formals) if scanner.take(">") else []
        place, condition, is_fallback = scanner.place, None, bool(scanner.match(_ELSE))
        if not is_fallback and scanner.take(":"):
            condition = read_expression(scanner, self.constants, formals)
        may_fit_later = bool(right or _CHANGING.search(_since(scanner, place)))
        if not scanner.take("->", "→"):
            raise scanner.expected("'->'")
        chance = self._chance(scanner, formals)
        successor = self._word(scanner, formals, self.written)
        self.symbols.update(_symbols_in([*left, *middle, *right]))
        return Rule(
            left,
            middle[0],
            right,
            condition,
            is_fallback,
            chance,
            successor,
            may_fit_later,
            len(scanner.text),
        )

    def _chance(self, scanner: Scanner, formals: Sequence[str]) -> Expression | None:
        place = scanner.place
        if scanner.take("("):
            chance = read_expression(scanner, self.constants, formals)
            scanner.expect(")", "after the probability")
            return chance
        number = scanner.number()
        if number is None:
            return None
        if scanner.next == ",":
            raise scanner.expected("a decimal point, as in 0.5")
        if number > 1:
            raise place.error(f"a probability of {number:g} is over 1; write 0.5 for one in two")
        self.tunables.append(Tunable(Gene(0, 1), number, place, len(_since(scanner, place))))
        return lambda scope: number

    def _word(
        self, scanner: Scanner, formals: Sequence[str], written: list[WrittenModule], depth: int = 0
    ) -> list[Template]:
        word = []
        while scanner.next and not (depth and scanner.next == "]"):
            children: list[Template] | None = []
            place, symbol = scanner.place, _symbol(scanner, depth)
            if symbol == BRANCH:
                children = self._word(scanner, formals, written, depth + 1) or None
                scanner.expect("]", "to close the branch")
            elif not symbol:
                raise scanner.expected("a letter, one of + - | # ! @ %, or '['")
            values, texts = self._values(scanner, formals)
            word.append(Template(symbol, values, children))
            self.symbols.add(symbol)
            if children is not None:
                written.append(WrittenModule(symbol, texts, place, len(_since(scanner, place))))
        return word

    def _values(
        self, scanner: Scanner, formals: Sequence[str]
    ) -> tuple[tuple[Expression, ...] | None, tuple[str, ...] | None]:
        if scanner.match(_EMPTY):
            return None, None
        values: list[Expression] = []
        texts = []
        if scanner.take("("):
            while not values or scanner.take(","):
                place = scanner.place
                values.append(read_expression(scanner, self.constants, formals))
                texts.append(_since(scanner, place))
            scanner.expect(")", "or ',' after a value")
        return tuple(values), tuple(texts)


def _tunable(scanner: Scanner) -> Tunable:
    """`80 in 60..120`. With no decimal point, only whole numbers are tried."""
    place, value = scanner.place, _number(scanner)
    width = len(_since(scanner, place))
    if not scanner.match(_IN):
        raise scanner.expected("'in' after one plain number")
    low, high = _range(scanner)
    if not low <= value <= high:
        raise place.error(f"{value:g} is outside its own range; widen the range")
    is_whole = not re.search("[.e]", _since(scanner, place).lower().replace("..", " "))
    return Tunable(Gene(low, high, "integer" if is_whole else "real"), value, place, width)


def _patterns(scanner: Scanner, formals: list[str], depth: int = 0) -> list[Pattern]:
    patterns = []
    while True:
        if scanner.match(_EMPTY):
            patterns.append(Pattern(NOTHING))
            continue
        symbol, children = _symbol(scanner, depth), []
        if not symbol:
            return patterns
        if symbol == BRANCH:
            children = _patterns(scanner, formals, depth + 1)
            scanner.expect("]", "to close the branch")
        names = () if scanner.match(_EMPTY) else _names(scanner, formals)
        patterns.append(Pattern(symbol, names, children))


def _symbols_in(patterns: Sequence[Pattern]) -> set[str]:
    return {it for each in patterns for it in (each.symbol, *_symbols_in(each.children))}


def _names(scanner: Scanner, formals: list[str]) -> tuple[str, ...]:
    first = len(formals)
    if scanner.take("("):
        while len(formals) == first or scanner.take(","):
            place, found = scanner.place, scanner.match(NAME)
            if not found:
                raise scanner.expected("a parameter's name (test its value after ':')")
            if found[0] in formals:
                raise place.error(f"{found[0]} names two parameters; rename one")
            formals.append(found[0])
        scanner.expect(")", "or ',' after a name")
    return tuple(formals[first:])


def _symbol(scanner: Scanner, depth: int) -> str:
    if scanner.sees(BRANCH) and depth >= MOST_NESTING:
        raise scanner.place.error(f"branches nest over {MOST_NESTING} deep; close some")
    found = scanner.match(_SYMBOL)
    return found[0].replace("_", "-") if found else scanner.take(BRANCH)


def _number(scanner: Scanner, low: float = -1e9, high: float = 1e9) -> float:
    place, sign = scanner.place, -1 if scanner.take("-") else 1
    number = scanner.number()
    if number is None:
        raise scanner.expected("a number")
    if not low <= sign * number <= high:
        raise place.error(f"{sign * number:g} is out of range; use {low:g} to {high:g}")
    return sign * number


def _range(scanner: Scanner, low: float = -1e9, high: float = 1e9) -> tuple[float, float]:
    least = _number(scanner, low, high)
    if not scanner.take("..", "…"):
        raise scanner.expected("'..' as in 30..150")
    return least, _number(scanner, least, high)


def _has_arrow(scanner: Scanner) -> bool:
    return "->" in scanner.text or "→" in scanner.text


def _since(scanner: Scanner, start: TextPosition) -> str:
    return scanner.text[start.column - 1 : scanner.at].rstrip()
