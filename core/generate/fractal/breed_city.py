"""The stage that passes footprints through their fractal code, and saving the code."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...city.city import City, Footprints
from ...city.edits import Edits
from ...city.settings import Settings
from ...errors import CitywrightError
from ...geometry.arrays import Ints
from ...geometry.raster import Raster
from ...progress import Progress, silent
from ..tracing.footprints import trace_footprints, trace_labels
from .breeding import Child, bred
from .code_file import read_code, save_code
from .decode import rescaled
from .inheritance import beside, pinned_buildings, with_what_fits, without
from .levels import as_blocks, redrawn, trace_blocks, zoomed_grid
from .masks import motif_heights, painted, with_strokes
from .motifs import substituted
from .offspring import FractalGenome, chance
from .operations import CROSSES, Mating
from .parents import Parent, encoder_for, other_parent, parent_from_city, parent_from_code
from .plots import with_party_walls

Loader = Callable[[str], City]
"""Gives the footprints of any other source."""


def breed_city(city: City, settings: Settings, progress: Progress, load: Loader) -> City:
    """The city after the fractal operation, with only as much of the source as still fits it."""
    wanted = settings.fractal
    if wanted.operation == "none":
        return city
    source, first = first_parent(city, settings, progress)
    is_as_drawn = wanted.zoom == wanted.detail == 1 and wanted.look == "buildings"
    if wanted.operation == "motif" and is_as_drawn:
        return source
    child = child_of(first, settings, progress, load, city.edits)
    progress("Tracing the buildings", 0)
    kept, heights = Footprints(), child.heights
    if child.pinned is not None:
        kept = pinned_buildings(source, child.pinned, first.heights.grid)
        heights = without(heights, kept)
    buildings = beside(kept, _traced(heights, child.roofs, wanted.look))
    if not len(buildings):
        raise CitywrightError(
            f"fractal.operation: {wanted.operation} left no building; lower fractal.amount, or "
            "raise fractal.zoom and fractal.detail"
        )
    progress("Tracing the buildings", 1)
    if wanted.zoom != 1:
        frame = source.picture_grid and zoomed_grid(source.picture_grid, wanted.zoom)
        source = City(georeference=source.georeference, picture_grid=frame)
    return replace(
        with_what_fits(source, buildings, child.heights, same_plan=child.on_first_plan),
        parts=source.parts.take(np.isin(source.parts.ids.astype(str), kept.ids.astype(str))),
        records={**source.records, **child.records},
    )


def child_picture(
    city: City, settings: Settings, progress: Progress, load: Loader, side: int = 128
) -> Raster:
    """The heights of what `breed_city` would build, on about `side` cells along the longer way."""
    first = first_parent(city, settings, progress)[1]
    heights = first.heights
    if settings.fractal.operation in CROSSES:
        heights = child_of(first, settings, progress, load, city.edits).heights
    return rescaled(heights, side / max(heights.grid.shape))


def write_code(city: City, settings: Settings, path: Path, progress: Progress = silent) -> None:
    """Save the code of a city's buildings, to serve as `fractal.code` or as another parent."""
    if not len(city.buildings):
        raise CitywrightError(
            f"{path}: the city has no buildings to encode; write a .geojson instead"
        )
    parent = parent_from_city(city, settings.fractal, progress, exact=True)
    save_code(parent.code, path, city.georeference, city.provenance.credit)


def _traced(heights: Raster, roofs: Ints | None, look: str) -> Footprints:
    if look == "blocks":
        return trace_blocks(heights)
    if roofs is None:
        return trace_footprints(heights)
    return trace_labels(*with_party_walls(heights, roofs), heights.grid)


def first_parent(city: City, settings: Settings, progress: Progress) -> tuple[City, Parent]:
    """The city that is bred from, which a motif or a saved code may replace, and its height map."""
    wanted = settings.fractal
    if wanted.operation == "motif":
        random = chance(settings, "fractal motif")
        buildings = substituted(
            motif_heights(settings), wanted.motif_size, wanted.motif_rounds, random
        )
        city = City(buildings, terrain=city.terrain, georeference=city.georeference)
    elif wanted.code:
        code, origin = read_code(Path(wanted.code))
        same_place = city if city.georeference == origin else City(georeference=origin)
        return same_place, parent_from_code(code)
    exact = wanted.operation == "recode" and wanted.zoom == wanted.detail == 1
    return city, parent_from_city(city, wanted, progress, exact=exact)


def child_of(
    first: Parent, settings: Settings, progress: Progress, load: Loader, paint: Edits = ()
) -> Child:
    """The height map that the operation, the zoom, the detail and the look make of the first parent."""
    wanted = settings.fractal
    if wanted.operation not in CROSSES:
        child = Child(redrawn(first, wanted.detail, wanted.zoom))
    else:
        child = _crossed(first, settings, progress, load, paint)
        if (wanted.zoom, wanted.detail) != (1, 1):
            built = child.heights.values > 0
            grown = Parent(
                child.heights, built.view(np.int8), built.mean(), encoder_for(wanted, progress)
            )
            child = replace(child, roofs=None, heights=redrawn(grown, wanted.detail, wanted.zoom))
    if wanted.look == "blocks":
        return replace(child, heights=as_blocks(child.heights))
    return child


def _crossed(
    first: Parent, settings: Settings, progress: Progress, load: Loader, paint: Edits
) -> Child:
    wanted, grid = settings.fractal, first.heights.grid
    pins, amounts = (painted(settings, f"fractal.{key}", grid) for key in ("pins", "amount_map"))
    if settings.applies("fractal.pins"):
        pins = with_strokes(pins, paint, "pins", grid, 0.0)
    if settings.applies("fractal.amount_map"):
        if wanted.genome:
            shifts = FractalGenome.parse(wanted.genome).shifts(grid.shape)
            amounts = (shifts + (wanted.amount if amounts is None else amounts)).clip(0, 1)
        amounts = with_strokes(amounts, paint, "amount", grid, wanted.amount)
    if pins is not None and wanted.zoom != 1:
        raise CitywrightError(
            "fractal.pins: a zoom would move what is pinned; set fractal.zoom to 1"
        )
    if amounts is None:
        amounts = np.broadcast_to(np.float32(wanted.amount), grid.shape)
    others = [other_parent(key, first, wanted, progress, load) for key in _other_parents(settings)]
    mating = Mating([first, *others], amounts, wanted, chance(settings, "fractal"), progress)
    return bred(mating, None if pins is None else pins > 0.5)


def _other_parents(settings: Settings) -> list[str]:
    """The settings that name the parents which the operation uses."""
    wanted = settings.fractal
    keys = ("second_parent", "third_parent", "fourth_parent")
    named = [key for key in keys if getattr(wanted, key) and settings.applies(f"fractal.{key}")]
    only_clears = wanted.operation == "patchwork" and wanted.empty_share
    if not named and settings.applies("fractal.second_parent") and not only_clears:
        raise CitywrightError(
            f"fractal.second_parent: {wanted.operation} needs another city; name a preset, a map, "
            "a picture, a saved city or a .fractal code"
        )
    return named
