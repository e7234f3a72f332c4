"""Fuzz the readers of text files with atheris (`pip install atheris`).

    python tools/fuzz_readers.py KIND [SECONDS]

KIND is a file in tools/fuzz_seeds, or sections, rules or all. Whatever the bytes, a
reader must give a result or our own one-line error. Each other outcome is reported once, and its
input is left in the working folder as `crash-*`.
"""

import random
import re
import sys
import tempfile
import traceback
import warnings
from collections.abc import Callable
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SEEDS = {path.name: path for path in (ROOT / "tools/fuzz_seeds").iterdir()} | {
    "sections": ROOT / "assets/roads/standard.toml",
    "rules": ROOT / "assets/rules/grid.rules",
}
TOKEN = re.compile(rb'"[^"\n]*"|-?\d[\d.]*|\w+|\[[^\[\]\n]*\]|\{[^{}\n]*\}')
JUNK = (
    b"null", b"true", b"0", b"-1", b"1e308", b"1e999", b"NaN", b"nan", b"9" * 400, b"89.9", b'""',
    b'"x"', b"[]", b"[[]]", b"[0]", b"{}", b'{"a": 1}', b"",
)  # fmt: skip
PYTHON_OBJECT = re.compile(r"<\w+ object|<class |ZipInfo|NoneType|array\(|Traceback")


def reader_of(kind: str) -> Callable[[Path], object]:
    """What takes a file of that kind as far as a city, or as settings."""
    from citywright.core.city.settings import Settings
    from citywright.core.features.buildings.style_file import read_styles
    from citywright.core.features.roads.standard import read_standard
    from citywright.core.generate.lsystem.parser import read_rules
    from citywright.core.generate.source import read_source
    from citywright.core.io.recipes import read_recipe
    from citywright.core.io.text import read_text
    from citywright.core.progress import silent

    def city(**source: object) -> object:
        changes = {f"source.{name}": value for name, value in source.items()}
        return read_source(Settings().updated(changes), silent)

    def map_file(path: Path) -> object:
        # Half of all inputs go the way that a crop takes.
        return city(file=path, crop="2.34,48.84,2.36,48.86" * (path.stat().st_size % 2))

    readers: dict[str, Callable[[Path], object]] = {
        "styles.toml": read_styles,
        "sections": lambda path: read_standard(str(path)),
        "rules": lambda path: read_rules(read_text(path), path.name),
        "recipe.toml": read_recipe,
        "schemas.toml": lambda path: city(file=SEEDS["map.geojson"], schemas=path),
    }
    return readers.get(kind, map_file)


def main(chosen: str, seconds: str = "60") -> None:
    """Run until the time is up."""
    atheris: Any = import_module("atheris")
    with atheris.instrument_imports(include=["citywright"], enable_loader_override=False):
        from citywright.core.errors import CitywrightError

        warnings.simplefilter("ignore")
        kinds = sorted(SEEDS) if chosen == "all" else [chosen]
        readers = [reader_of(kind) for kind in kinds]
        for kind, read in zip(kinds, readers, strict=True):
            read(SEEDS[kind])  # So that what it imports late is instrumented too.
    folder, seen, serial = Path(tempfile.mkdtemp()), set(), count()
    (folder / "corpus").mkdir()
    # An input's first byte says which reader it is for.
    for number, kind in enumerate(kinds):
        (folder / "corpus" / kind).write_bytes(bytes([number]) + SEEDS[kind].read_bytes())

    def mutated(data: bytes, most: int, seed: int) -> bytes:
        """Mostly one token for another, which leaves the syntax whole and so reaches further."""
        chance, tokens = random.Random(seed), list(TOKEN.finditer(data, 1))
        if not tokens or chance.random() < 0.25:
            return data[:1] + bytes(atheris.Mutate(data[1:] or b" ", most - 1))
        old = chance.choice(tokens)
        new = chance.choice(JUNK) if chance.random() < 0.6 else chance.choice(tokens)[0]
        return (data[: old.start()] + new + data[old.end() :])[:most]

    def attempt(data: bytes) -> None:
        number, data = int.from_bytes(data[:1]) % len(kinds), data[1:]
        kind, read = kinds[number], readers[number]
        (path := folder / f"input-{next(serial)}").write_bytes(data)  # Some readers cache by name.
        try:
            try:
                read(path)
            except CitywrightError as error:
                if PYTHON_OBJECT.search(str(error)) and not PYTHON_OBJECT.search(str(data)):
                    raise
        except Exception as error:
            ours = [it for it in traceback.extract_tb(error.__traceback__) if "core" in it.filename]
            place = f"{Path(ours[-1].filename).stem}-{ours[-1].lineno}"
            if place not in seen:
                seen.add(place)
                Path(f"crash-{kind}-{place}").write_bytes(data)
                print(f"CRASH {kind} {place}: {error!r}"[:300], flush=True)
        path.unlink()

    limits = [f"-max_total_time={seconds}", "-timeout=60", "-rss_limit_mb=2000", "-max_len=20000"]
    atheris.Setup([sys.argv[0], *limits, str(folder / "corpus")], attempt, custom_mutator=mutated)
    atheris.Fuzz()


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in (*SEEDS, "all"):
        sys.exit(f"{__doc__}\nKinds: {' '.join(sorted(SEEDS))}")
    main(*sys.argv[1:3])
