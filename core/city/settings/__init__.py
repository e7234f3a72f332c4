"""Every setting, by section. Nothing here imports more than the standard library until it runs."""

from __future__ import annotations

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache, reduce
from typing import TYPE_CHECKING, Any

from ...errors import CitywrightError
from .buildings import BuildingSettings, PropSettings
from .declare import Declaration, setting, suggestion
from .export import ExportSettings
from .fabric import FabricSettings
from .fractal import FractalSettings
from .library import LibrarySettings
from .lots import LotSettings
from .lsystem import EvolutionSettings, LSystemSettings
from .map import MapSettings
from .model import ModelSettings
from .morphogenesis import MorphogenesisSettings, SiteSettings
from .packed import PackedFile
from .plots import PlotSettings
from .roads import RoadSettings, TerrainSettings
from .source import SourceSettings
from .streets import StreetSettings
from .town import TownSettings
from .traffic import JunctionSettings, TrafficSettings
from .view import ViewSettings

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True)
class Settings:
    """All that decides a city and its look. A key is `seed`, or a section and a name: `streets.method`."""

    seed: int = setting(
        0, "Another number gives another city of the same kind", low=0, high=2**31 - 1
    )
    town: TownSettings = field(default_factory=TownSettings)
    source: SourceSettings = field(default_factory=SourceSettings)
    fabric: FabricSettings = field(default_factory=FabricSettings)
    fractal: FractalSettings = field(default_factory=FractalSettings)
    terrain: TerrainSettings = field(default_factory=TerrainSettings)
    streets: StreetSettings = field(default_factory=StreetSettings)
    site: SiteSettings = field(default_factory=SiteSettings)
    lsystem: LSystemSettings = field(default_factory=LSystemSettings)
    evolution: EvolutionSettings = field(default_factory=EvolutionSettings)
    morphogenesis: MorphogenesisSettings = field(default_factory=MorphogenesisSettings)
    junctions: JunctionSettings = field(default_factory=JunctionSettings)
    lots: LotSettings = field(default_factory=LotSettings)
    model: ModelSettings = field(default_factory=ModelSettings)
    buildings: BuildingSettings = field(default_factory=BuildingSettings)
    roads: RoadSettings = field(default_factory=RoadSettings)
    plots: PlotSettings = field(default_factory=PlotSettings)
    props: PropSettings = field(default_factory=PropSettings)
    map: MapSettings = field(default_factory=MapSettings)
    library: LibrarySettings = field(default_factory=LibrarySettings)
    view: ViewSettings = field(default_factory=ViewSettings)
    export: ExportSettings = field(default_factory=ExportSettings)
    traffic: TrafficSettings = field(default_factory=TrafficSettings)

    def __getitem__(self, key: str) -> Any:
        return reduce(getattr, key.split("."), self)

    def updated(self, changes: Mapping[str, object]) -> Settings:
        """A copy with the given keys changed. Values are checked, and may be typed text."""
        keys = ((key.strip().lower(), given) for key, given in changes.items())
        return self._with({key: declaration_of(key).parse(key, given) for key, given in keys})

    def only(self, *keys: str) -> Settings:
        """The defaults but for these keys and sections: all that something which reads them may see."""
        return _defaults()._with({key: self[key] for key in keys})

    def _with(self, values: Mapping[str, Any]) -> Settings:
        """Each section is copied once, however many of its keys are among the values."""
        whole = {key: value for key, value in values.items() if "." not in key}
        sections: dict[str, dict[str, Any]] = {}
        for key in values.keys() - whole.keys():
            section, _, name = key.partition(".")
            sections.setdefault(section, {})[name] = values[key]
        for section, named in sections.items():
            whole[section] = replace(whole.get(section, self[section]), **named)
        return replace(self, **whole)

    def as_dict(self) -> dict[str, Any]:
        """Every key with its value, fit for JSON and for `updated`."""
        values = {key: self[key] for key in declarations()}
        return {
            key: it.as_dict() if isinstance(it, PackedFile) else it for key, it in values.items()
        }

    def applies(self, key: str) -> bool:
        """Whether a setting has any effect beside the others: its own condition and its section's."""
        section = self[key.partition(".")[0]]
        conditions = [*getattr(section, "WHEN", {}).items(), *declarations()[key].when.items()]
        return all(self[other] in values for other, values in conditions)

    def random(self, stream: str) -> np.random.Generator:
        """A stage's own random stream, so that no stage's draws move another's."""
        import numpy as np

        return np.random.default_rng([self.seed, zlib.crc32(stream.encode())])


@cache
def _defaults() -> Settings:
    return Settings()


@cache
def declarations() -> dict[str, Declaration]:
    """Every setting's declaration by its key, in the order of the pipeline."""
    found = {}
    for outer in fields(Settings):
        if outer.metadata:
            found[outer.name] = outer.metadata["declaration"]
        else:
            for inner in fields(Settings()[outer.name]):
                found[f"{outer.name}.{inner.name}"] = inner.metadata["declaration"]
    return found


def declaration_of(key: str) -> Declaration:
    """The declaration of a key that a user typed."""
    if key not in declarations():
        in_sections = [known for known in declarations() if known.endswith(f".{key}")]
        hint = suggestion(in_sections[0] if in_sections else key, declarations())
        hint = hint or " docs/settings.md lists them all"
        raise CitywrightError(f"{key!r}: there is no such setting;{hint}")
    return declarations()[key]
