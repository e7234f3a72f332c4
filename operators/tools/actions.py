"""The buttons of the Picked panel. Each acts on all that is picked."""

import bpy
from bpy.props import StringProperty

from ...core.build.picking.pick_map import BLOCK, BUILDING, STREET
from ...core.errors import CitywrightError
from ...scene.own_buildings import put_back, replace_by_model, take_out
from ..workspace import current_city
from .gesture import ToolOperator
from .selection import change_of, decide_for_picked, selection
from .state import announce, decide

MOST_ROLLS = 9999
"""As many as an edit can count."""


class _OnPicked(ToolOperator):
    kinds: tuple[str, ...] = (BUILDING,)
    needs_generated = True

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set(f"Pick a {' or a '.join(cls.kinds)} first")
        # R and X then go on to Blender, and turn or delete the artist's own object.
        is_own = cls.needs_generated and selection().decided("own_object")
        return bool(selection()) and selection().kind in cls.kinds and not is_own


class CITYWRIGHT_OT_roll_picked(_OnPicked):
    bl_idname = "citywright.roll_picked"
    bl_label = "Roll Again"
    bl_description = "Draw another facade, roof and colours by chance. What you have set stays"

    def act(self, context: bpy.types.Context) -> None:
        picked = selection()
        rolls = (getattr(edit, "roll", 0) % MOST_ROLLS + 1 for edit in picked.edits)
        pairs = zip(picked.targets, rolls, strict=True)
        decide(context, [change_of(BUILDING, target, roll=roll) for target, roll in pairs])


class CITYWRIGHT_OT_delete_picked(_OnPicked):
    bl_idname = "citywright.delete_picked"
    bl_label = "Delete"
    bl_description = "Take it out of the city. A red dot stays, by which you can bring it back"
    kinds = (BUILDING, STREET)

    def act(self, context: bpy.types.Context) -> None:
        decide_for_picked(context, deleted=True)


class CITYWRIGHT_OT_take_decision_back(_OnPicked):
    bl_idname = "citywright.take_decision_back"
    bl_label = "Take Back"
    bl_description = "Leave this to the generator again"
    kinds, needs_generated = (BUILDING, STREET, BLOCK), False

    matter: StringProperty(
        description="What an edit calls it; empty for all", options={"SKIP_SAVE"}
    )

    def act(self, context: bpy.types.Context) -> None:
        decide_for_picked(context, **{self.matter: None} if self.matter else {"forget": True})


class CITYWRIGHT_OT_take_out_picked(_OnPicked):
    bl_idname = "citywright.take_out_picked"
    bl_label = "Take Out"
    bl_description = "Make it an object of your own, to model as you like. No update touches it"

    def act(self, context: bpy.types.Context) -> None:
        places, ids = zip(*selection().targets, strict=True)
        _select(context, take_out(current_city(context.scene), places, ids=ids))


class CITYWRIGHT_OT_put_back_picked(_OnPicked):
    bl_idname = "citywright.put_back_picked"
    bl_label = "Put Back"
    bl_description = "Delete the object that stands here, and have the generated building again"
    needs_generated = False

    def act(self, context: bpy.types.Context) -> None:
        own = [edit for edit in selection().edits if edit is not None and edit.own_object]
        put_back(current_city(context.scene), own)
        announce(context)


class CITYWRIGHT_OT_replace_picked(_OnPicked):
    bl_idname = "citywright.replace_picked"
    bl_label = "Replace"
    bl_description = "Put a model of your own in its place"
    needs_generated = False

    model: StringProperty(name="Object", description="The object to stand there")
    collection: StringProperty(name="Or Collection", description="For a model of several objects")

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        return set(context.window_manager.invoke_props_dialog(self, title="Replace by a Model"))

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop_search(self, "model", bpy.data, "objects")
        self.layout.prop_search(self, "collection", bpy.data, "collections")

    def act(self, context: bpy.types.Context) -> None:
        model = bpy.data.objects.get(self.model) or bpy.data.collections.get(self.collection)
        if model is None:
            raise CitywrightError(
                "Choose an object or a collection to stand in the building's place"
            )
        places, ids = zip(*selection().targets, strict=True)
        _select(context, replace_by_model(current_city(context.scene), places, model, ids=ids))


def _select(context: bpy.types.Context, made: list[bpy.types.Object]) -> None:
    announce(context)
    for each in context.selected_objects:
        each.select_set(False)
    for each in made:
        each.select_set(True)
        context.view_layer.objects.active = each
