"""Handing parts of a city between the generator and the artist."""

import bpy
from bpy.props import FloatVectorProperty, StringProperty
from mathutils import Vector

from ..core.errors import CitywrightError
from ..scene.cities import root_of
from ..scene.earlier_tiles import ledger_of
from ..scene.modes import leave_modes
from ..scene.own_buildings import own_buildings, put_back, replace_by_model, take_out
from ..scene.tiles import give_back, hand_changes
from .changes_list import forget_all
from .gestures import changed_by_user, is_users_input
from .inputs import NO_CITY
from .own_props import model_named
from .status import status
from .workspace import current_city

_AT = FloatVectorProperty(
    name="At", description="A point of the building in the scene, seen from above", size=2
)


class _HandsOver(bpy.types.Operator):
    """Changes the current city at once. The next update shows the rest, and Live starts one."""

    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set(NO_CITY)
        return current_city(context.scene) is not None

    def act(self, city: bpy.types.Collection) -> None:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            self.act(current_city(context.scene))
        except CitywrightError as error:
            status.fail(str(error))
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        changed_by_user(context)
        if is_users_input() and not context.scene.citywright.live:
            status.messages = [("INFO", "Press Update to see it")]
        return {"FINISHED"}

    def place_in(self, city: bpy.types.Collection) -> tuple[float, float]:
        bpy.context.view_layer.update()
        placement = root_of(city).matrix_world
        east, north, _ = placement.inverted_safe() @ Vector((*self.at, placement.translation.z))
        return east, north


class CITYWRIGHT_OT_give_back(_HandsOver):
    bl_idname = "citywright.give_back"
    bl_label = "Give Back"
    bl_description = "Drop your changes, and have the generator make it anew"

    part: StringProperty(
        name="Part",
        description="The name of a tile, a material or a building's own object. Empty is all of them",
        options={"SKIP_SAVE"},
    )

    def act(self, city: bpy.types.Collection) -> None:
        tiles = ledger_of(city).tiles
        changed, buildings = hand_changes(city), own_buildings(city)
        if self.part and self.part not in changed | buildings:
            raise CitywrightError(f"{self.part}: nothing of this name was changed by hand")
        names = {self.part} if self.part else {*changed, *buildings}
        leave_modes([each for each in tiles.values() if each.name in names])
        give_back(city, names)
        forget_all()
        if edits := [edit for name, edit in buildings.items() if name in names]:
            put_back(city, edits)


class CITYWRIGHT_OT_take_out_building(_HandsOver):
    bl_idname = "citywright.take_out_building"
    bl_label = "Take Out"
    bl_description = "Make the building an object of your own, which no update changes"

    at: _AT

    def act(self, city: bpy.types.Collection) -> None:
        take_out(city, [self.place_in(city)])


class CITYWRIGHT_OT_replace_building(_HandsOver):
    bl_idname = "citywright.replace_building"
    bl_label = "Replace by Model"
    bl_description = "Stand a copy of your model in the place of the building"

    at: _AT
    model: StringProperty(name="Model", description="The name of an object or a collection")

    def act(self, city: bpy.types.Collection) -> None:
        replace_by_model(city, [self.place_in(city)], model_named(self.model))


class CITYWRIGHT_OT_show_source(bpy.types.Operator):
    bl_idname = "citywright.show_source"
    bl_label = "Show Source"
    bl_description = "Show or hide this object, which the city is made from"
    bl_options = {"UNDO", "INTERNAL"}

    name: StringProperty()

    def execute(self, context: bpy.types.Context) -> set[str]:
        if (source := context.view_layer.objects.get(self.name)) is None:
            self.report({"ERROR"}, f"{self.name}: it is not in this view layer")
            return {"CANCELLED"}
        source.hide_set(not source.hide_get())
        return {"FINISHED"}
