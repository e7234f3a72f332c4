"""A town's history: phases of growth with their own settings, and public works between them.

    history = "30% construction=0.2 spacing=20; ring; 200 sprawl=0.1; boulevard"

Steps are parted by semicolons or line ends. A phase starts with how many settlements it has, or what
share of them. Those that are left at the end grow by the plain settings.
"""

import re
from dataclasses import dataclass

from ...city.settings import Settings
from ...city.settings.declare import Value, suggestion
from ...city.settings.morphogenesis import MorphogenesisSettings
from ...errors import CitywrightError
from ...io.faults import naming

WORKS = ("ring", "boulevard", "bridge")
PHASE_SETTINGS = (
    "organisation",
    "construction",
    "spacing",
    "window",
    "sprawl",
    "sprawl_spacing",
    "longest_link",
    "snap",
    "street_width",
)
_SIZE = re.compile(r"([0-9]{1,9}(?:\.[0-9]+)?)%|([0-9]{1,9})")


@dataclass(frozen=True)
class Phase:
    """So many settlements under one set of settings."""

    settlements: int
    rules: MorphogenesisSettings


def read_history(settings: Settings) -> list[Phase | str]:
    """The phases and the names of works, in order. Together they hold `morphogenesis.settlements`."""
    plain = settings.morphogenesis
    steps: list[Phase | str] = []
    wanted, grown = 0.0, 0
    for text in entries_of(plain.history):
        if text in WORKS:
            # Works that come after the last settlement asked for are not yet built.
            steps += [text] * (round(wanted) <= plain.settlements)
            continue
        with naming(f"morphogenesis.history: in {text!r}"):
            size, rules = _phase(text, settings)
        wanted += size
        count = min(round(wanted), plain.settlements) - grown
        steps.append(Phase(count, rules))
        grown += count
    steps.append(Phase(plain.settlements - grown, plain))
    return [*steps, *["ring"] * plain.ring_road, *["boulevard"] * plain.boulevards]


def _phase(text: str, settings: Settings) -> tuple[float, MorphogenesisSettings]:
    first, *words = words_of(text)
    size = _SIZE.fullmatch(first)
    if not size:
        raise CitywrightError(
            f"{first!r} starts no step;{suggestion(first, WORKS)} write a number of settlements, "
            f"a share such as 30%, or one of {', '.join(WORKS)}"
        )
    share, count = size.groups()
    settlements = float(count or float(share) / 100 * settings.morphogenesis.settlements)
    own = {f"morphogenesis.{name}": it for name, it in own_rules(words, settings).items()}
    return settlements, settings.updated(own).morphogenesis


def entries_of(text: str) -> list[str]:
    """What semicolons or line ends part, in lower case."""
    return list(filter(None, map(str.strip, re.split(r"[;\n]", text.lower()))))


def words_of(entry: str) -> list[str]:
    """At least one. Spaces about `=` and `+` and before `%` part nothing."""
    closed_up = re.sub(r"\s*%", "%", re.sub(r"\s*([=+])\s*", r"\1", entry))
    return re.sub(r"[:,]", " ", closed_up).split() or [entry]


def own_rules(words: list[str], settings: Settings) -> dict[str, Value]:
    """The checked values of the `name=value` words of a phase or a population."""
    changes = {}
    for word in words:
        name, _, value = word.partition("=")
        if name not in PHASE_SETTINGS:
            raise CitywrightError(
                f"a phase or population cannot set {name!r};{suggestion(name, PHASE_SETTINGS)} "
                f"write name=value for any of {', '.join(PHASE_SETTINGS)}"
            )
        changed = settings.updated({f"morphogenesis.{name}": value}).morphogenesis
        changes[name] = getattr(changed, name)
    return changes
