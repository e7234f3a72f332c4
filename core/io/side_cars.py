"""The files that belong to a Shapefile."""

from pathlib import Path

COMPANIONS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def paths_beside(path: Path) -> list[Path]:
    """Where those of a loose Shapefile are, in whatever case they are named."""
    return [
        file
        for file in sorted(path.parent.iterdir())
        if file.stem.lower() == path.stem.lower() and file.suffix.lower() in COMPANIONS
    ]
