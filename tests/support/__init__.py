"""What tests of every subject share."""

import ctypes
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
DISTRICTS = (
    "rouen-centre",
    "porto-ribeira",
    "berlin-prenzlauer-berg",
    "manhattan-midtown",
    "queens-village",
    "pikesville-suburb",
)


def shared(relative):
    """A file of the real data or tools beside the checkout. Where it is absent, the test skips."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent: real data is not part of the project")
    return path


def is_wine():
    return sys.platform == "win32" and hasattr(ctypes.cdll.ntdll, "wine_get_version")
