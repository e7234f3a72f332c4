"""Memory settings for a process that is ours alone: the command's, or a worker's."""

import gc
import sys
from contextlib import suppress

OBJECTS_BETWEEN_COLLECTIONS = 20_000
"""Python's own 700 has it search the modules and shapes, which hold few cycles, again and again."""
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
"""The numbers of two of glibc's options."""
_MOST_FREE_BYTES, _LEAST_MAPPED_BYTES = 64 * 2**20, 32 * 2**20
"""Room for the temporary arrays of a tile or a picture."""


def tune_memory() -> None:
    """Collect garbage seldom, and keep freed arrays' pages, which the system would clear for each reuse."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    if sys.platform == "linux":
        import ctypes

        with suppress(AttributeError, OSError):  # Another C library.
            set_option = ctypes.CDLL(None).mallopt
            set_option(_M_TRIM_THRESHOLD, _MOST_FREE_BYTES)
            set_option(_M_MMAP_THRESHOLD, _LEAST_MAPPED_BYTES)
