"""The real districts in the folder that DISTRICTS names. docs/districts.md says what one holds."""

import bz2
import gzip
import os
import sys
from pathlib import Path

import osmium

BERLIN, MANHATTAN = "berlin-prenzlauer-berg", "manhattan-midtown"
QUEENS, ROUEN = "queens-village", "rouen-centre"
_BESIDE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "data" / "districts"
_UNPACK = {".osm": bytes, ".gz": gzip.decompress, ".bz2": bz2.decompress}


def districts(*names: str) -> list[Path]:
    """The folders of these districts. The largest of the others stand in for any that are absent."""
    folder = Path(os.environ.get("DISTRICTS") or _BESIDE_CHECKOUT).resolve()
    files = sorted(folder.glob("*/buildings.geojson"), key=lambda it: (-it.stat().st_size, it))
    if not files:
        sys.exit(
            f"{folder} holds no district, which is a folder with a buildings.geojson; "
            "set DISTRICTS to a folder of them (see docs/districts.md)."
        )
    found = {file.parent.name: file.parent for file in files}
    spare = [district for name, district in found.items() if name not in names]
    return [found.get(name) or (spare.pop(0) if spare else files[0].parent) for name in names]


def district(name: str) -> Path:
    """The folder of this district, or else of the largest."""
    return districts(name)[0]


def osm_file(folder: Path) -> Path:
    """A district's OpenStreetMap file, be it XML, packed XML or PBF."""
    for ending in ("osm", "osm.gz", "osm.bz2", "pbf"):
        if found := sorted(folder.glob(f"*.{ending}")):
            return found[0]
    sys.exit(f"{folder} has no .osm, .osm.gz, .osm.bz2 or .pbf file, which this benchmark reads.")


def osm_xml(folder: Path, scratch: Path) -> Path:
    """That file as plain XML, written into `scratch`."""
    source, xml = osm_file(folder), scratch / "district.osm"
    if source.suffix in _UNPACK:
        xml.write_bytes(_UNPACK[source.suffix](source.read_bytes()))
        return xml
    with osmium.SimpleWriter(str(xml), overwrite=True) as writer:
        for element in osmium.FileProcessor(str(source)):
            writer.add(element)
    return xml
