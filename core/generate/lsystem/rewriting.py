"""One step of derivation: every module of a word is rewritten at once.

The L-system is parametric, stochastic, context-sensitive and bracketed, as in Prusinkiewicz and
Lindenmayer (1990). For each module, one of the rules whose pattern, context and condition fit is
drawn by its probability.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import CitywrightError
from .expressions import Scope
from .grammar import BRANCH, MOST_NESTING, NOTHING, Module, Pattern, Rule, RuleSet, Template, Word

MOST_MODULES = 300_000
"""Made or kept in one step. A town of 10,000 blocks needs a few thousand."""
MOST_EFFORT = 100_000_000
"""In a whole derivation, counted in characters of the rules tried: some tens of seconds."""
_MODULE_EFFORT = 4

Behind = tuple[Module, "Behind"] | None
"""What precedes a module, nearest first, as a linked list that branches can share."""
ENTRY = Module("entry")
"""Stands in that list where a branch was entered."""
_Fit = tuple[Rule, dict[str, float], float | None]
"""A rule that fits, the values of its parameters, and its probability."""


class Rewriter:
    """Applies a rule set, and stops it when it runs away."""

    def __init__(self, rules: RuleSet, scope: Scope) -> None:
        self.rules, self.scope = rules, scope
        self.step = self._modules = self._effort = 0

    @property
    def effort(self) -> int:
        """The work done so far, in characters of the rules tried."""
        return self._effort

    def define_constants(self) -> None:
        """Work out each `let`, once."""
        for name, expression in self.rules.constants.items():
            self.scope.constants[name] = expression(self.scope)

    def begin(self, templates: Sequence[Template]) -> Word:
        """The word that an axiom stands for."""
        return self._fill(templates, Module(""), (), 0)

    def next_step(self) -> None:
        """Begin a step, in which any number of words may be rewritten."""
        self.step, self._modules = self.step + 1, 0

    def rewrite(self, word: Word, behind: Behind = None, depth: int = 0) -> Word:
        """The word one step on."""
        result: list[Module] = []
        self._spend(len(word), depth)
        taken = -1
        for place, module in enumerate(word):
            if place != taken:
                rule = module.symbol in self.rules.rules and self._choose(word, place, behind)
                copied = place
                if rule and rule.copies_branch and module.symbol != BRANCH:
                    taken = copied = _branch_after(word, place)
                formals, children = self.scope.formals, word[copied].children
                if children:
                    children = self.rewrite(children, (ENTRY, _past(module, behind)), depth + 1)
                if rule:
                    self.scope.formals = formals
                    result += self._fill(rule.successor, module, children, depth)
                else:
                    result.append(module._replace(children=children) if children else module)
            behind = module, behind
        return result

    def is_spent(self, word: Word, behind: Behind) -> bool:
        """Whether no rule can ever fit the first module of a word, before which all is final."""
        rules = self.rules.rules[word[0].symbol]
        return not any(rule.may_fit_later for rule in rules) and not self._fitting(word, 0, behind)

    def _fitting(self, word: Word, place: int, behind: Behind) -> list[_Fit]:
        scope, module = self.scope, word[place]
        fitting: list[_Fit] = []
        for rule in self.rules.rules[module.symbol]:
            self._effort += rule.effort
            scope.formals = {}
            if (
                not (rule.is_fallback and fitting)
                and self._binds(rule.predecessor, module)
                and (not rule.left or self._follows(rule.left, behind))
                and (not rule.right or self._precedes(rule.right, word, place + 1))
                and (rule.condition is None or rule.condition(scope))
            ):
                chance = None if rule.chance is None else max(rule.chance(scope), 0.0)
                fitting.append((rule, scope.formals, chance))
        self._spend(0, 0)
        return fitting

    def _choose(self, word: Word, place: int, behind: Behind) -> Rule | None:
        """Draw one of the rules that fit. Those with no probability share what the others leave."""
        scope, fitting = self.scope, self._fitting(word, place, behind)
        if not fitting:
            return None
        stated = [chance for _, _, chance in fitting if chance is not None]
        share = max(1 - sum(stated), 0) / max(len(fitting) - len(stated), 1)
        draw = scope.random.random() * max(sum(stated), 1)
        for rule, formals, chance in fitting:
            draw -= share if chance is None else chance
            if draw < 0:
                scope.formals = formals
                return rule
        return None

    def _binds(self, pattern: Pattern, module: Module) -> bool:
        if pattern.symbol != module.symbol:
            return False
        if pattern.names:
            if len(pattern.names) != len(module.values):
                return False
            self.scope.formals.update(zip(pattern.names, module.values, strict=True))
        return not pattern.children or self._precedes(pattern.children, module.children, 0)

    def _follows(self, context: Sequence[Pattern], behind: Behind) -> bool:
        for pattern in reversed(context):
            skips = self.rules.skips_branches and pattern.symbol != BRANCH
            while behind:
                if behind[0] is ENTRY and pattern.symbol != NOTHING:
                    skips = True
                elif not (skips and behind[0].symbol == BRANCH):
                    break
                behind = behind[1]
                self._effort += 1
            if pattern.symbol == NOTHING:
                return behind is None or behind[0] is ENTRY
            if behind is None or not self._binds(pattern, behind[0]):
                return False
            behind = behind[1]
        return True

    def _precedes(self, context: Sequence[Pattern], word: Word, place: int) -> bool:
        for pattern in context:
            while place < len(word) and not self._binds(pattern, word[place]):
                if not (self.rules.skips_branches and word[place].symbol == BRANCH):
                    return False
                place += 1
                self._effort += _MODULE_EFFORT
            if place == len(word):
                return pattern.symbol == NOTHING
            place += 1
        return True

    def _fill(
        self, templates: Sequence[Template], old: Module, children: Word, depth: int
    ) -> list[Module]:
        self._spend(len(templates), depth)
        word = []
        for symbol, given, inner in templates:
            own = old.values if given is None else tuple([each(self.scope) for each in given])
            within = self._fill(inner, old, children, depth + 1) if inner else ()
            birth = old.birth if given is None and symbol == old.symbol else self.step
            word.append(Module(symbol, own, children if inner is None else within, birth))
        return word

    def _spend(self, modules: int, depth: int) -> None:
        self._modules += modules
        self._effort += modules * _MODULE_EFFORT
        if depth > MOST_NESTING:
            cause = f"branches nest over {MOST_NESTING} deep"
        elif self._modules > MOST_MODULES:
            cause = f"the word grows past {MOST_MODULES:,} symbols"
        elif self._effort > MOST_EFFORT:
            cause = f"the rules tried add up to over {MOST_EFFORT:,} characters"
        else:
            return
        raise CitywrightError(
            f"{self.rules.origin}: {cause} at step {self.step}; "
            "use fewer steps, or add conditions that end the growth"
        )


def _branch_after(word: Word, place: int) -> int:
    """The place of the branch that stems from a symbol, or the symbol's own if none does."""
    return place + (place + 1 < len(word) and word[place + 1].symbol == BRANCH)


def _past(module: Module, behind: Behind) -> Behind:
    return behind if module.symbol == BRANCH else (module, behind)
