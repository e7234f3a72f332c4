"""Write docs/settings.md from the settings' declarations."""

import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from citywright.core.city.settings import Settings, declarations
from citywright.core.city.settings.declare import Condition, Declaration, Value

PAGE = Path(__file__).resolve().parents[1] / "docs" / "settings.md"
HEAD = """# Settings

`make reference` writes this page from the declarations in `core/city/settings/`.

A key is the same everywhere: `--set streets.method=extract` on the command line,
`method = "extract"` under `[streets]` in a recipe, `{"streets.method": "extract"}` in a script,
and `scene.citywright.streets.method` in Blender.
"""


def reference() -> str:
    """The page's text."""
    lines = [HEAD]
    for section, keys in groupby(declarations(), lambda key: key.partition(".")[0]):
        lines += [f"## {section}", ""]
        if section != "seed":
            group = Settings()[section]
            lines += [f"{group.__doc__} {_when(getattr(group, 'WHEN', {}))}".strip(), ""]
        lines += ["| key | default | values | meaning |", "|---|---|---|---|"]
        lines += [*(setting_row(key, declarations()[key]) for key in keys), ""]
    return "\n".join(lines)


def setting_row(key: str, declared: Declaration) -> str:
    """One setting's line of the table."""
    # A tooltip gives the term because its label differs. Here the key may be that very term.
    name = key.rpartition(".")[2].replace("_", " ")
    help = re.sub(rf" \(in the literature: (the |a )?{name}\)$", "", declared.help)
    meaning = f"{help}. {_when(declared.when)}".strip()
    cells = [f"`{key}`", _typed(declared.default), _values(declared), meaning]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _values(declared: Declaration) -> str:
    if declared.choices:
        return "<br>".join(f"`{name}`: {help}" for name, help in declared.choices.items())
    if declared.is_file:
        return f"a file, or a name in `assets/{declared.shipped}`" if declared.shipped else "a file"
    if isinstance(declared.default, bool):
        return "`true`, `false`"
    return "text" if isinstance(declared.default, str) else declared.allowed


def _when(condition: Condition) -> str:
    clauses = [_clause(key, values) for key, values in condition.items()]
    return f"Applies when {' and '.join(clauses)}." if clauses else ""


def _clause(key: str, values: Sequence[Value]) -> str:
    """By the one choice that is left out, where that is shorter than by the rest."""
    others = [name for name in declarations()[key].choices if name not in values]
    if len(others) == 1 < len(values):
        return f"`{key}` is not {_typed(others[0])}"
    return f"`{key}` is {' or '.join(map(_typed, values))}"


def _typed(value: Value) -> str:
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return f"`{text}`" if text else "empty"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
