"""Choosing the artist's own trees, lamps, cars and other props."""

import bpy
from bpy.props import EnumProperty, IntProperty, StringProperty

from ..core.errors import CitywrightError
from ..scene.cities import ROLE, VERSION
from ..scene.overrides import props_of
from .gestures import changed_by_user
from .status import status
from .workspace import PROP_GROUPS


class CITYWRIGHT_OT_add_props(bpy.types.Operator):
    bl_idname = "citywright.add_props"
    bl_label = "Add Own Props"
    bl_description = "Use your own models in the place of one kind of prop"
    bl_options = {"UNDO"}

    group: EnumProperty(name="As", items=PROP_GROUPS)
    source: EnumProperty(
        name="From",
        items=[
            ("field", "Collection", "Add a row, and choose a collection or an object in it"),
            ("selected", "Selected Objects", "Each with its children"),
            ("assets", "Asset Browser", "The objects and collections that are selected there"),
        ],
    )
    model: StringProperty(
        name="Model",
        description="The name of a collection or an object, in place of a source",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            chosen = self._chosen(context)
            props_of((each, self.group, 1) for each in chosen)
        except CitywrightError as error:
            status.fail(str(error))
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        rows = context.scene.citywright.own_props
        for each in chosen or [None]:
            if each is None or not any((it.group, it.model()) == (self.group, each) for it in rows):
                row = rows.add()
                row.group = self.group
                setattr(row, "object" if isinstance(each, bpy.types.Object) else "collection", each)
        changed_by_user(context)
        return {"FINISHED"}

    def _chosen(self, context: bpy.types.Context) -> list[bpy.types.ID]:
        if self.model:
            return [model_named(self.model)]
        if self.source == "selected":
            selected = [each for each in context.selected_objects if ROLE not in each]
            if not selected:
                raise CitywrightError("Select the objects to use as props first")
            return [each for each in selected if each.parent not in selected]
        return _selected_assets(context) if self.source == "assets" else []


class CITYWRIGHT_OT_remove_props(bpy.types.Operator):
    bl_idname = "citywright.remove_props"
    bl_label = "Remove"
    bl_description = "Stop using this model as a prop"
    bl_options = {"UNDO", "INTERNAL"}

    row: IntProperty(min=0)

    def execute(self, context: bpy.types.Context) -> set[str]:
        rows = context.scene.citywright.own_props
        if self.row >= len(rows):
            self.report({"ERROR"}, f"row: there are only {len(rows)} rows of props")
            return {"CANCELLED"}
        rows.remove(self.row)
        changed_by_user(context)
        return {"FINISHED"}


def model_named(name: str) -> bpy.types.ID:
    """The artist's object, or else collection, of that name."""
    found = bpy.data.objects.get(name) or bpy.data.collections.get(name)
    if found is None or VERSION in found or ROLE in found:
        raise CitywrightError(f"{name!r}: you have no object or collection of this name; name one")
    return found


def _selected_assets(context: bpy.types.Context) -> list[bpy.types.ID]:
    """Those of the Asset Browser that was clicked in, or of any that is open."""
    assets = list(getattr(context, "selected_assets", None) or [])
    for window in context.window_manager.windows if not assets else ():
        for area in (each for each in window.screen.areas if each.ui_type == "ASSETS"):
            with context.temp_override(window=window, area=area):
                assets += context.selected_assets or []
    usable = [each for each in assets if each.id_type in ("OBJECT", "COLLECTION")]
    if not usable:
        raise CitywrightError("Select objects or collections in an Asset Browser first")
    return [it.local_id or appended(it.full_library_path, it.id_type, it.name) for it in usable]


def appended(file: str, kind: str, name: str) -> bpy.types.Collection:
    """An asset of another .blend, brought into this one. An object comes with its children."""
    try:
        with bpy.data.libraries.load(file) as (offered, taken):
            if kind == "COLLECTION":
                taken.collections = [each for each in offered.collections if each == name]
            else:
                taken.objects = [each for each in _family(file, name) if each in offered.objects]
    except OSError:
        raise CitywrightError(f"{file}: missing or not a .blend; refresh the library") from None
    if not (loaded := [*taken.collections, *taken.objects]):
        raise CitywrightError(f"{file}: it has no {name!r} any more; refresh the library")
    # Held by one collection, the parts stay in the file and count as one model.
    whole = bpy.data.collections.new(name)
    for each in loaded:
        each.asset_clear()
        (whole.children if kind == "COLLECTION" else whole.objects).link(each)
    return whole


def _family(file: str, name: str) -> list[str]:
    """The names of an object of another .blend and of all that hangs on it."""
    with bpy.data.temp_data() as scratch:
        with scratch.libraries.load(file, link=True) as (offered, taken):
            taken.objects = list(offered.objects)
        return [each.name for each in scratch.objects if name in _lineage(each)]


def _lineage(child: bpy.types.Object) -> list[str]:
    return [child.name, *(_lineage(child.parent) if child.parent else [])]
