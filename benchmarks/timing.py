"""What every benchmark shares: the real data, a stopwatch, and one way to print a figure."""

import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

SHARED = Path(__file__).resolve().parents[2] / "shared"
DISTRICTS = SHARED / "data" / "districts"

Result = TypeVar("Result")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """What the work returns, and the seconds that it took on the wall clock."""
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def report(what: str, ours: str, beside: str) -> None:
    """Print a figure beside its peer's or its target, with this process's peak memory so far."""
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e9
    print(f"| {what} | {ours} | {beside} | {peak:.2f} GB |", flush=True)
