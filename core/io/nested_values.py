"""Lists and tables that a GIS has turned into text, to fit them into one cell."""

import json
import re
from typing import Any

_PYTHON_TOKEN = re.compile(
    r"""'((?:[^'\\]|\\.)*+)'|"(?:[^"\\]|\\.)*+"|\b(?:None|True|False|nan)\b"""
    r"""|\barray\(|,\s*dtype=\w+\)|(?<=\])\)|(?<=\d)\.(?!\d)|(?<=\})\s+(?=\{)"""
)
_JSON_WORDS = {"None": "null", "nan": "null", "True": "true", "False": "false"}
_LONGEST_PRINTED = 20_000


def nested_value(value: Any) -> Any:
    """What a text holds as JSON, or as pandas prints lists and dicts; else None. Other values pass."""
    if not isinstance(value, str):
        return value
    try:
        try:
            return json.loads(value)
        except ValueError:
            return json.loads(_PYTHON_TOKEN.sub(_as_json, value[:_LONGEST_PRINTED]))
    except (ValueError, RecursionError):
        return None


def _as_json(token: re.Match[str]) -> str:
    if token[1] is not None:
        return json.dumps(token[1].replace("\\'", "'"))
    if token[0].isspace():  # numpy prints no commas between items.
        return ","
    return token[0] if token[0].startswith('"') else _JSON_WORDS.get(token[0], "")
