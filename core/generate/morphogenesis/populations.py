"""Several populations that build one town, each by its own rules, as Courtat et al. read Xi'an's plan.

    populations = "old 30% spacing=16 likes=heights; trade 70% construction=1 likes=water shuns=old"

Entries are parted by semicolons or line ends. Each has a name, a share of the settlements, settings as
a phase of a history has, and what it likes or shuns: other populations, `heights` or `water`.
"""

import re
from dataclasses import dataclass, replace

from ...city.settings import Settings
from ...city.settings.declare import Value, suggestion
from ...city.settings.morphogenesis import MorphogenesisSettings
from ...errors import CitywrightError
from ...io.faults import naming
from .history import entries_of, own_rules, words_of

SITES = ("heights", "water")
MOST_POPULATIONS = 12
_FEELINGS = {"likes": 1.0, "shuns": -1.0}
_NAME = re.compile(r"[^\W\d][\w-]{0,29}")
_SHARE = re.compile(r"([0-9]{1,9}(?:\.[0-9]+)?)%?")


@dataclass(frozen=True)
class Population:
    """People who settle in one way."""

    name: str
    share: float
    changes: dict[str, Value]
    """The settings in which it differs from the phase that it settles in."""
    feelings: dict[str, float]
    """1 for each population or kind of site that it likes, and -1 for each that it shuns."""

    def rules_in(self, phase: MorphogenesisSettings) -> MorphogenesisSettings:
        """The settings that it settles by."""
        return replace(phase, **self.changes)  # type: ignore[arg-type]


def read_populations(settings: Settings) -> list[Population]:
    """Those of `morphogenesis.populations`, with shares that sum to 1; none if it is empty."""
    populations = []
    for text in entries_of(settings.morphogenesis.populations):
        with naming(f"morphogenesis.populations: in {text!r}"):
            populations.append(_population(text, settings))
    names = [each.name for each in populations]
    if len(names) > MOST_POPULATIONS or len({*names, *SITES}) < len(names) + len(SITES):
        raise CitywrightError(
            f"morphogenesis.populations: give at most {MOST_POPULATIONS}, each with a name of "
            f"its own that is not {' or '.join(SITES)}"
        )
    known = [*names, *SITES]
    for unknown in (it for each in populations for it in each.feelings if it not in known):
        raise CitywrightError(
            f"morphogenesis.populations: nothing is called {unknown!r};{suggestion(unknown, known)} "
            f"like or shun any of {', '.join(known)}"
        )
    total = sum(each.share for each in populations)
    return [replace(each, share=each.share / total) for each in populations]


def _population(text: str, settings: Settings) -> Population:
    name, share, *words = [*words_of(text), ""]
    stated = _SHARE.fullmatch(share)
    if not _NAME.fullmatch(name) or not stated or not float(stated[1]):
        raise CitywrightError("start with a name and a share above 0, as in: merchants 40%")
    feelings, others = dict[str, float](), []
    for word in filter(None, words):
        verb, _, objects = word.partition("=")
        if verb in _FEELINGS:
            feelings |= dict.fromkeys(objects.split("+"), _FEELINGS[verb])
        else:
            others.append(word)
    return Population(name, float(stated[1]), own_rules(others, settings), feelings)
