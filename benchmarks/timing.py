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


def gigabytes(most_resident: int) -> float:
    """A process's `ru_maxrss`, whose unit depends on the system."""
    return most_resident * (1 if sys.platform == "darwin" else 1024) / 1e9


def report(what: str, ours: str, beside: str = "", peak: float | None = None) -> None:
    """Print a figure beside its peer's or its target, and the peak gigabytes: this process's unless given."""
    peak = peak or gigabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    print(f"| {what} | {ours} | {beside} | {peak:.2f} GB |", flush=True)
