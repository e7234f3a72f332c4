"""Gathering what an export needs from the scene, so that it writes what the artist sees."""

from dataclasses import replace

import bpy

from ..core.city.settings import Settings, declarations
from ..core.errors import CitywrightError
from ..core.io.archive import pack
from ..jobs.job import Job
from ..jobs.messages import HAND_WORK
from ..scene.cities import discard, stored_settings_of
from ..scene.earlier_tiles import ledger_of
from ..scene.fractal_levels import detail_of
from ..scene.growth import is_growing
from ..scene.hand_work import KIT, STAND_INS, WorkReader, differences_in, lend
from ..scene.overrides import LENT_LIBRARY
from ..scene.tiles import listed
from ..scene.worn import changed_materials, worn_by
from .inputs import own_overrides, sidebar_overrides

_CUTS = ("export.tile_size", "export.separate_buildings")
"""The settings that say what a tile's name stands for."""


def send_hand_work(
    scene: bpy.types.Scene, city: bpy.types.Collection, settings: Settings, job: Job
) -> tuple[Settings, dict[str, str]]:
    """Give a job what differs from the plan. Gives its settings, and its library's materials by surface."""
    if is_growing(city) and not settings.export.growth_frames:
        most = declarations()["export.growth_frames"].high
        settings = settings.updated(
            {"export.growth_frames": int(min(max(scene.frame_end, 2), most))}
        )
    if (detail := detail_of(city)) and not settings.export.fractal_detail:
        settings = settings.updated({"export.fractal_detail": min(max(detail, 0), 1)})
    chosen, retouched = sidebar_overrides(scene), changed_materials(city)
    changed, others, gone = differences_in(city)
    if not (changed or others or gone or retouched or chosen.is_any):
        return settings, {}
    try:
        overrides = own_overrides(scene, settings)
        reader = WorkReader(overrides, worn_by(city))
        work = reader.read(city)
        if not work.objects and set(work.gone) == set(ledger_of(city).rows) != set():
            raise CitywrightError(
                f"{city.name}: every tile is hidden or deleted; show one to export"
            )
        if not work.is_empty:
            (job.folder / HAND_WORK).write_bytes(pack(work))
        if reader.unwritten:
            job.warnings.append(f"Only surfaces are exported, so not {listed(reader.unwritten)}")
        if work.slots:
            settings = _cut_as_built(city, settings, job.warnings)
        materials = {**retouched, **overrides.materials, **reader.materials}
        library = replace(settings.library, file="", collection="", kit="")
        if not materials and not overrides.stand_ins and not overrides.kit:
            return replace(settings, library=library), {}
        names = lend(materials, overrides, job.folder / LENT_LIBRARY)
        stand_ins = STAND_INS if overrides.stand_ins else ""
        lent = {"library.file": job.folder / LENT_LIBRARY, "library.collection": stand_ins}
        return settings.updated({**lent, "library.kit": KIT if overrides.kit else ""}), names
    finally:
        discard([])  # What the settings' library lent.


def _cut_as_built(city: bpy.types.Collection, settings: Settings, warnings: list[str]) -> Settings:
    built = stored_settings_of(city)
    for key in (key for key in _CUTS if settings[key] != built[key]):
        warnings.append(f"{key} stays as in the scene, where tiles are changed or hidden by hand")
    return settings.updated({key: built[key] for key in _CUTS})
