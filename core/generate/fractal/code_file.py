"""The `.fractal` file: a signature, one line of JSON, and the genes' columns, deflated."""

import json
import math
import zlib
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from ...city.georeference import Georeference
from ...errors import CitywrightError
from ...geometry.raster import Grid
from ...io.faults import cause_of
from ...io.files import replacing
from .code import BLOCKS, FINEST_CELL, ISOMETRIES, MOST_CELLS, RATIOS, Code, Genes, padded_shape

SUFFIX = ".fractal"
SIGNATURE = b"citywright fractal code\n"
VERSION = 1
LONGEST_HEADER = 4096
_LONGEST_CREDIT = 300
"""Letters, each of which may take 12 bytes of the header."""
HIGHEST_MEAN = 10_000.0
"""Metres."""
FURTHEST_EDGE = 1e7
"""Metres from the origin: a quarter of the way round the Earth."""

_COLUMNS = {name: np.dtype(f"<{column.dtype.kind}4") for name, column in Genes().columns().items()}
"""On disk every number has four bytes."""
_GENE_BYTES = sum(kind.itemsize for kind in _COLUMNS.values())


def save_code(
    code: Code, path: Path, georeference: Georeference | None = None, credit: str = ""
) -> None:
    """Write a code, with the place on Earth of its origin if it has one."""
    header = {
        "version": VERSION,
        "grid": astuple(code.grid),
        "block": code.block,
        "genes": len(code.genes),
        "origin": georeference and astuple(georeference),
        **({"credit": credit[:_LONGEST_CREDIT]} if credit else {}),
    }
    body = b"".join(
        getattr(code.genes, name).astype(kind).tobytes() for name, kind in _COLUMNS.items()
    )
    with replacing(path) as draft:
        draft.write_bytes(SIGNATURE + json.dumps(header).encode() + b"\n" + zlib.compress(body, 1))


def read_code(path: Path) -> tuple[Code, Georeference | None]:
    """A saved code and its origin. Whatever passes here decodes to finite heights."""
    try:
        with path.open("rb") as file:
            if file.read(len(SIGNATURE)) != SIGNATURE:
                raise CitywrightError(f"{path}: not a fractal code; make one with -o city{SUFFIX}")
            header = json.loads(file.readline(LONGEST_HEADER))
            if header["version"] != VERSION:
                raise CitywrightError(
                    f"{path}: code version {header['version']!r} is not known to this Citywright, "
                    f"which reads version {VERSION}; update Citywright"
                )
            grid, block, count = _checked_frame(header)
            # Deflating adds far less than this to what it cannot shrink.
            genes = _unpacked(file.read(2 * count * _GENE_BYTES + LONGEST_HEADER), count)
        code = Code(genes, grid, block)
        _check_genes(code)
        return code, _checked_origin(header["origin"])
    except OSError as error:
        raise CitywrightError(
            f"{path}: cannot be read ({error.strerror}); check the name"
        ) from None
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError, zlib.error) as error:
        cause = error if isinstance(error, ValueError | zlib.error) else cause_of(error)
        raise CitywrightError(f"{path}: the code is damaged ({cause}); write it again") from None


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def _checked_frame(header: dict[str, Any]) -> tuple[Grid, int, int]:
    west, north, cell, rows, columns = header["grid"]
    block, count = header["block"], header["genes"]
    _require(all(type(n) is int and n > 0 for n in (rows, columns, block, count)), "a bad count")
    _require(block in BLOCKS, "a bad block size")
    cells = math.prod(padded_shape((rows, columns), block))
    _require(cells <= 2 * MOST_CELLS, f"over {MOST_CELLS:,} cells")
    _require(count <= cells // 4, "more genes than blocks")
    _require(abs(west) < FURTHEST_EDGE and abs(north) < FURTHEST_EDGE, "a grid off the Earth")
    _require(FINEST_CELL <= cell <= FURTHEST_EDGE / max(rows, columns), "a bad cell size")
    return Grid(float(west), float(north), float(cell), rows, columns), block, count


def _checked_origin(origin: list[float] | None) -> Georeference | None:
    if origin is None:
        return None
    longitude, latitude = origin
    _require(abs(longitude) <= 360 and abs(latitude) <= 90, "an origin off the Earth")
    return Georeference(float(longitude), float(latitude))


def _unpacked(packed: bytes, count: int) -> Genes:
    inflater = zlib.decompressobj()
    body = inflater.decompress(packed, count * _GENE_BYTES + 1)
    _require(inflater.eof and len(body) == count * _GENE_BYTES, "cut short, or too long")
    starts = np.cumsum([0, *(kind.itemsize * count for kind in _COLUMNS.values())])
    places = zip(_COLUMNS.items(), starts, strict=False)
    return Genes(**{name: np.frombuffer(body, kind, count, at) for (name, kind), at in places})


def _check_genes(code: Code) -> None:
    genes = code.genes
    _require(
        np.isin(genes.sizes, [2, *BLOCKS]).all() and genes.sizes.max() <= code.block, "a bad size"
    )
    _require(np.isin(genes.ratios, RATIOS).all(), "a bad ratio")
    _require(np.isin(genes.isometries, range(ISOMETRIES)).all(), "a bad isometry")
    _require((np.abs(genes.contrasts) < 1).all(), "a contrast that is not under 1")
    _require((np.abs(genes.means) <= HIGHEST_MEAN).all(), "a bad height")
    wide = genes.sizes * genes.ratios
    places = ((genes.tops, genes.domain_tops), (genes.lefts, genes.domain_lefts))
    for (own, copied), side in zip(places, code.shape, strict=True):
        _require(((own >= 0) & (own < side) & (own % genes.sizes == 0)).all(), "a stray block")
        fits = (copied >= 0) & (copied <= side - wide) & (copied % (wide // 2) == 0)
        _require(fits.all(), "a stray domain")
    _require(_tile_the_map(code), "blocks that do not tile the map")


def _tile_the_map(code: Code) -> bool:
    # Blocks that cover the whole map with exactly its area cannot overlap.
    genes, (rows, columns) = code.genes, code.shape
    if (genes.sizes.astype(np.int64) ** 2).sum() != rows * columns:
        return False
    covered = np.zeros((rows // 2, columns // 2), bool)
    for size in np.unique(genes.sizes):
        alike = genes.take(genes.sizes == size)
        tiles = covered.reshape(rows // size, size // 2, columns // size, size // 2)
        tiles[alike.tops // size, :, alike.lefts // size] = True
    return bool(covered.all())
