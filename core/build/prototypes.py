"""The meshes that props are copies of. A city uses few of them, so each is made when it is asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ..geometry.mesh import Mesh


class Prototypes(Mapping[str, Mesh]):
    """Meshes by name, in the order of their kinds."""

    def __init__(self, sources: Mapping[str, Mesh | tuple[str, int]]) -> None:
        """Each source is a mesh, or a prop's name with a level of detail."""
        self._sources = dict(sources)

    def __getitem__(self, name: str) -> Mesh:
        from ..features.props import prop_model

        source = self._sources[name]
        return source if isinstance(source, Mesh) else prop_model(*source)

    def __contains__(self, name: object) -> bool:
        return name in self._sources

    def __iter__(self) -> Iterator[str]:
        return iter(self._sources)

    def __len__(self) -> int:
        return len(self._sources)

    @classmethod
    def joined(cls, first: Mapping[str, Mesh], more: Mapping[str, Mesh]) -> Prototypes:
        """Both, with none made that was not yet."""
        return cls({**(first._sources if isinstance(first, cls) else first), **more})
