"""Jobs as bytes: the form in which they are hashed, sent to workers, and answered from the cache."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

from ..io.archive import pack, unpack
from ..io.garbage import no_garbage_collection
from .cache import cached_bytes
from .tile_jobs import BuildingsJob, SiteJob, TileJob, TileMeshes

_KINDS: dict[str, type[TileJob]] = {kind.__name__: kind for kind in (BuildingsJob, SiteJob)}


@dataclass(frozen=True)
class PackedJob:
    """A job that is ready to go."""

    kind: str
    archive: bytes
    key: str
    """A hash of all that its meshes depend on, but for the code."""

    @classmethod
    def of(cls, job: TileJob) -> PackedJob:
        """Pack a job."""
        archive = pack(job)
        return cls(type(job).__name__, archive, hashlib.sha256(archive).hexdigest())

    def run(self) -> TileMeshes:
        """Make its meshes, whatever the cache holds."""
        with no_garbage_collection():
            return unpack(self.archive, _KINDS[self.kind]).run()

    def meshes(self) -> bytes | memoryview:
        """The archive of its `TileMeshes`, from the cache or made now."""
        return cached_bytes(self.key, lambda: pack(self.run()))
