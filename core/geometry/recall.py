"""Recalling what was worked out from the very same geometries, which an edit mostly leaves alone."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache, wraps
from typing import Concatenate, ParamSpec, TypeVar

from .arrays import Geometries

Others = ParamSpec("Others")
Result = TypeVar("Result")

SIZES = range(5_000, 150_000)
"""Fewer geometries are not worth it, and more are not edited live but would be kept in memory."""
MOST_RESULTS = 3


@dataclass(frozen=True)
class _Identity:
    addresses: bytes
    shapes: Geometries = field(compare=False)
    """Held so that no others take their addresses. A geometry never changes."""


def recalled(
    work: Callable[Concatenate[Geometries, Others], Result],
) -> Callable[Concatenate[Geometries, Others], Result]:
    """Keep a function's last results, which nobody may change. Its other arguments are hashable."""

    @lru_cache(MOST_RESULTS)
    def kept(identity: _Identity, *others: Hashable, **named: Hashable) -> Result:
        return work(identity.shapes, *others, **named)  # type: ignore[arg-type]

    @wraps(work)
    def recall(shapes: Geometries, /, *others: Others.args, **named: Others.kwargs) -> Result:
        if len(shapes) not in SIZES:
            return work(shapes, *others, **named)
        return kept(_Identity(shapes.tobytes(), shapes.copy()), *others, **named)  # type: ignore[arg-type]

    return recall
