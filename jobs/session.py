"""What lasts from one job to the next: the cities last worked on, what their tiles hold, and the pool."""

import hashlib
import zlib
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..core.build.cache import cached_bytes
from ..core.build.head_start import load_meshing, paint_ahead
from ..core.build.revising import Reviser
from ..core.build.workers.executors import Executor, open_executor
from ..core.city.city import City
from ..core.city.settings import Settings
from ..core.errors import CitywrightError
from ..core.generate.decisions.memo import StepMemo
from ..core.generate.sketches.edits import plan_sketch
from ..core.generate.sketches.sketch import Sketch
from ..core.generate.source import read_source
from ..core.io.archive import pack, unpack
from ..core.io.packed_city import CityPacker
from ..core.io.packed_head import FEATURES
from ..core.io.saved_city import stored_settings
from ..core.progress import silent
from .messages import CITY, CITY_HEAD, PACKED_CITY

MOST_CITIES = 4
"""Enough for a few steps of undo. They share all that an edit left alone."""


@dataclass(frozen=True, eq=False)
class HeldCity:
    """A city that a .blend stores."""

    city: City
    sketches: dict[str, Sketch] = field(default_factory=dict)
    """Those of its plan's sketches that have been made, as they are with no edit pending."""

    def sketch(self, name: str) -> Sketch:
        """One of those, which is made if need be."""
        if name not in self.sketches:
            self.sketches[name] = plan_sketch(self.city, name)
        return self.sketches[name]


class Session:
    """It saves time and nothing else: each job brings all that it takes to begin again."""

    def __init__(self, *, is_worker: bool = False) -> None:
        self._is_worker = is_worker
        self.reviser = Reviser(self.pool, has_pool=is_worker)
        self.steps = StepMemo()
        self._packer = CityPacker()
        self._cities: dict[str, HeldCity] = {}
        self._unsaved: str | None = None
        self._pool: Executor | None = None
        self._open = ExitStack()

    def pool(self) -> Executor:
        """A process on each core. They start when first given work, and stay."""
        if self._pool is None:
            self._pool = self._open.enter_context(open_executor(0))
        return self._pool

    def get_ready(self, settings: Settings) -> None:
        """Have a worker's pool load and paint while a city is generated. A script may never need one."""
        if self._is_worker:
            load_meshing(self.pool())
            paint_ahead(self.pool(), settings)

    def city_in(self, folder: Path) -> HeldCity:
        """The city that came with a job. It is parsed only if neither memory nor the cache has it."""
        if not (folder / PACKED_CITY).exists():
            return HeldCity(_read(folder / CITY))
        packed, head = (folder / PACKED_CITY).read_bytes(), (folder / CITY_HEAD).read_bytes()
        key = _key_of(packed)
        held = self._cities.get(key) or HeldCity(
            unpack(cached_bytes(key, lambda: pack(_unpacked(packed, head, folder / CITY))), City)
        )
        self._hold(key, held)
        # Its files may have moved since, with the .blend.
        (folder / CITY).write_bytes(head + FEATURES + b"\n]}")
        return replace(held, city=replace(held.city, settings=stored_settings(folder / CITY)))

    def pack(self, held: HeldCity) -> bytes:
        """What the .blend is to store. The city is kept for the job that brings those bytes back."""
        packed = self._packer.pack(held.city)
        self._unsaved = _key_of(packed)
        self._hold(self._unsaved, held)
        return packed

    def back_up(self) -> None:
        """Leave the latest city in the cache, for the worker that follows this one."""
        if self._unsaved in self._cities:
            city = self._cities[self._unsaved].city
            cached_bytes(self._unsaved, lambda: pack(city))
        self._unsaved = None

    def close(self) -> None:
        """End the pool."""
        self._open.close()
        self._pool = None

    def _hold(self, key: str, held: HeldCity) -> None:
        self._cities.pop(key, None)
        self._cities[key] = held
        if len(self._cities) > MOST_CITIES:
            del self._cities[next(iter(self._cities))]


def _key_of(packed: bytes) -> str:
    return f"stored city {hashlib.sha256(packed).hexdigest()}"


def _unpacked(packed: bytes, head: bytes, path: Path) -> City:
    try:
        _, cut, features = zlib.decompress(packed).partition(FEATURES)
    except zlib.error:
        raise CitywrightError("The city's plan is missing or damaged; build it again") from None
    path.write_bytes(head + cut + features)
    return _read(path)


def _read(path: Path) -> City:
    return read_source(Settings().updated({"source.file": path}), silent)
