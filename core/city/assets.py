"""Files that ship with the product, found by name."""

from pathlib import Path

ASSETS = Path(__file__).resolve().parents[2] / "assets"


def shipped(folder: str) -> dict[str, Path]:
    """The files in one folder of the assets, by their names without the ending."""
    return {path.stem: path for path in sorted((ASSETS / folder).glob("*.*"), key=lambda p: p.stem)}


def shipped_or_file(folder: str, name: str) -> Path:
    """The shipped file of that name, or else the name taken as a path."""
    return shipped(folder).get(name, Path(name))
