"""The search for a place, and the credit for a city's data."""

import bpy

from ..core.city.places import is_download, parse_source
from ..core.errors import CitywrightError
from ..operators.places import offered
from ..operators.workspace import current_city
from ..scene.cities import CREDIT
from .widgets import paragraph

_SHORT_CREDIT = "© OpenStreetMap contributors"


def draw_place_search(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    """A search field; under it the matches, or the chosen place with its radius."""
    source, column = context.scene.citywright.source, layout.column(align=True)
    field = column.row(align=True)
    field.prop(context.window_manager, "citywright_place", text="", placeholder="Or a real place")
    field.operator("citywright.search_place", text="", icon="VIEWZOOM")
    is_chosen = is_download(source.file)
    if offered:
        _draw_matches(column, context)
    elif is_chosen:
        paragraph(column.box(), context, _in_words(source.file), "WORLD")
        if not source.file.lstrip().lower().startswith("box:"):
            column.prop(source, "radius")
    if not bpy.app.online_access and (is_chosen or context.window_manager.citywright_place):
        online = column.operator(
            "screen.userpref_show", text="Allow Online Access...", icon="ERROR"
        )
        online.section = "SYSTEM"
    city = current_city(context.scene)
    if offered or is_chosen or (city and "OpenStreetMap" in city.get(CREDIT, "")):
        credit = layout.column()
        credit.active = False
        paragraph(credit, context, _SHORT_CREDIT)


def _draw_matches(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    for number, place in enumerate(offered):
        name, _, region = place.name.partition(", ")
        box = layout.box().column(align=True)
        label = f"{name} ({place.kind})" if place.kind else name
        box.operator("citywright.choose_place", text=label, translate=False).match = number
        if parts := [part for part in region.split(", ") if part and not part[0].isdigit()]:
            # The nearest region and the country tell namesakes apart; the tooltip has the rest.
            paragraph(box, context, ", ".join(dict.fromkeys([parts[0], *parts[1:][-2:]])))


def _in_words(source: str) -> str:
    try:
        wanted = parse_source(source)
    except CitywrightError:
        return source
    if wanted.box:
        return "A box: " + ", ".join(f"{edge:.4f}" for edge in wanted.box)
    if wanted.point and not wanted.name:
        return f"{wanted.point[1]:.4f}, {wanted.point[0]:.4f}"
    return wanted.name or wanted.osm_id
