"""Recording edits from a script: of a building, a street, a junction or a block, and paint.

Each changes only what it is given, at a point of the scene. Update then shows it.
"""

import json
import secrets
from contextlib import closing
from typing import Any, ClassVar

import bpy
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty
from mathutils import Vector

from ..core.city.edits import BuildingEdit, of_kind, place_of
from ..core.errors import CitywrightError
from ..jobs.job import Job
from ..jobs.messages import CHANGES_FILE
from ..scene.cities import root_of
from ..scene.decisions import edits_of, record, send_changes
from .gestures import changed_by_user
from .inputs import NO_CITY, send_city
from .properties import scene_settings
from .workspace import current_city

_ONCE = {"SKIP_SAVE"}
"""Blender would otherwise give a later call the values of the one before."""


def _text(name: str, description: str) -> Any:
    return StringProperty(name=name, description=description, options=_ONCE)


def _flag(name: str, description: str) -> Any:
    return BoolProperty(name=name, description=description, options=_ONCE)


def _metres(name: str, description: str) -> Any:
    return FloatProperty(name=name, description=description, subtype="DISTANCE", options=_ONCE)


def _count(name: str, description: str) -> Any:
    return IntProperty(name=name, description=description, options=_ONCE)


def _place(name: str) -> Any:
    return FloatVectorProperty(name=name, description="X and Y in the scene", size=2, options=_ONCE)


_FORGET = _flag("Forget", "Take all its edits away, and give it back to the generator")
_POINTS = _text("Points", "X and Y in the scene, as JSON: [[0, 0], [80, 20]]")


class _Recording(bpy.types.Operator):
    bl_options = {"UNDO"}
    kind: ClassVar[str] = ""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set(NO_CITY)
        return current_city(context.scene) is not None

    def execute(self, context: bpy.types.Context) -> set[str]:
        city = current_city(context.scene)
        context.view_layer.update()  # A script may have just moved the city.
        try:
            record(city, [self.change(context.scene, city, self._given(city))])
        except CitywrightError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        changed_by_user(context)
        return {"FINISHED"}

    def change(
        self, scene: bpy.types.Scene, city: bpy.types.Collection, given: dict[str, Any]
    ) -> dict[str, Any]:
        """The change that the arguments mean, for the thing at their point."""
        if given.keys() <= {"at"} or "at" not in given:
            raise CitywrightError(f"give `at`, a point of the {self.kind}, and what is to change")
        with closing(Job()) as job:
            send_city(scene, job)
            send_changes(city, job.folder / CHANGES_FILE)
            arguments = {"kind": self.kind, "at": given["at"], "style": given.get("style")}
            job.request("name_at", scene_settings(scene), **arguments)
            job.run_here()
            job.wait()
        return {"kind": self.kind, **given, **job.result}

    def _given(self, city: bpy.types.Collection) -> dict[str, Any]:
        """What was named, with places in the city's metres. 0 or empty text gives a matter back."""
        root = root_of(city).matrix_world
        into_city = root.inverted_safe()

        def placed(at: object, key: str) -> list[float]:
            return list((into_city @ Vector((*place_of(at, key), root.translation.z))).xy)

        names = (it.identifier for it in self.properties.bl_rna.properties if not it.is_readonly)
        given = {it: getattr(self, it) for it in names if self.properties.is_property_set(it)}
        for key, value in given.items():
            if key in ("at", "to"):
                given[key] = placed(tuple(value), key)
            elif key == "points":
                given[key] = [placed(point, key) for point in _listed(value)]
            elif isinstance(value, float):
                given[key] = float(f"{value:.7g}") or (0.0 if key == "strength" else None)
            elif not isinstance(value, bool):
                given[key] = value or None
        return given


class CITYWRIGHT_OT_edit_building(_Recording):
    bl_idname = "citywright.edit_building"
    bl_label = "Edit Building"
    bl_description = "Change what is named, for the building at a point"
    kind = "building"

    at: _place("At")
    height: _metres("Height", "From the ground to the top of the roof")
    style: _text("Style", "The name of a style")
    roof: _text("Roof", "The shape of the roof")
    colour: _text("Colour", "Of the walls: #rrggbb or a name")
    locked: _flag("Locked", "It stands whatever else is generated there")
    storeys: _count("Storeys", "In place of a height")
    roof_colour: _text("Roof Colour", "#rrggbb or a name")
    use: _text("Use", "What it is for, such as house, shop or office")
    roll: _flag("Roll Again", "Give it another look of the same kind")
    deleted: _flag("Deleted", "Leave it out")
    forget: _FORGET

    def change(
        self, scene: bpy.types.Scene, city: bpy.types.Collection, given: dict[str, Any]
    ) -> dict[str, Any]:
        """Rolling counts on from the last roll."""
        change = super().change(scene, city, given)
        if change.pop("roll", False):
            edits = of_kind(edits_of(city, self.kind), BuildingEdit)
            change["roll"] = 1 + max((it.roll for it in edits if it.id == change["id"]), default=0)
        return change


class CITYWRIGHT_OT_edit_street(_Recording):
    bl_idname = "citywright.edit_street"
    bl_label = "Edit Street"
    bl_description = "Change what is named, for the street at a point, from junction to junction"
    kind = "street"

    at: _place("At")
    street_class: _text("Class", "path, lane, street, avenue, boulevard or motorway")
    width: _metres("Width", "Across, pavements included")
    lanes: _count("Lanes", "In both directions together")
    one_way: _text("One Way", "no, forward or backward")
    section: _text("Section", "usual, plain, parking, median or verges")
    bridge: _flag("Bridge", "It passes over what it crosses")
    deleted: _flag("Deleted", "Leave it out")
    forget: _FORGET


class CITYWRIGHT_OT_edit_junction(_Recording):
    bl_idname = "citywright.edit_junction"
    bl_label = "Edit Junction"
    bl_description = "Move the junction at a point, which bends its streets, or say who goes first"
    kind = "junction"

    at: _place("At")
    to: _place("To")
    control: _text("Control", "uncontrolled, yield, signals or roundabout")


class CITYWRIGHT_OT_edit_block(_Recording):
    bl_idname = "citywright.edit_block"
    bl_label = "Edit Block"
    bl_description = "Give the block at a point another use"
    kind = "block"

    at: _place("At")
    use: _text("Use", "park, square or car_park")
    forget: _FORGET


class CITYWRIGHT_OT_add_street(_Recording):
    bl_idname = "citywright.add_street"
    bl_label = "Add Street"
    bl_description = "Draw a street through points. It joins whatever it crosses or nearly reaches"

    points: _POINTS
    smooth: _flag("Smooth", "The points are a Bézier curve's: a point, two handles, a point")
    street_class: _text("Class", "path, lane, street, avenue, boulevard or motorway")

    def change(
        self, scene: bpy.types.Scene, city: bpy.types.Collection, given: dict[str, Any]
    ) -> dict[str, Any]:
        """It gets an id, by which the Draw tool can change it."""
        return {"kind": "drawn_street", "id": secrets.token_hex(4), **given}


class CITYWRIGHT_OT_add_paint(_Recording):
    bl_idname = "citywright.add_paint"
    bl_label = "Add Paint"
    bl_description = "Paint one stroke on the ground"

    layer: _text("Layer", "zone, style, height, density, trees, water, clear, amount, pins or era")
    points: _POINTS
    radius: _metres("Radius", "Of the brush")
    value: _text("Value", "The name of the zone, style or era, or a number as text")
    strength: FloatProperty(name="Strength", default=1, options=_ONCE)
    erase: _flag("Erase", "Take paint off")

    def change(
        self, scene: bpy.types.Scene, city: bpy.types.Collection, given: dict[str, Any]
    ) -> dict[str, Any]:
        """A stroke needs nothing to be there."""
        return {"kind": "paint", **given}


class CITYWRIGHT_OT_forget_edits(_Recording):
    bl_idname = "citywright.forget_edits"
    bl_label = "Forget Edits"
    bl_description = "Take away all the city's edits and paint, or those of one kind"

    edits: _text("Kind", "Only these: building, street, drawn_street, junction, block or paint")
    layer: _text("Layer", "Only this layer of paint")

    def change(
        self, scene: bpy.types.Scene, city: bpy.types.Collection, given: dict[str, Any]
    ) -> dict[str, Any]:
        """With no argument it is all."""
        return {"forget": True, "kind": given.get("edits"), "layer": given.get("layer")}


def _listed(points: str) -> list[object]:
    try:
        return list(json.loads(points))
    except (ValueError, TypeError, RecursionError):
        raise CitywrightError(
            f"points: {points[:40]!r} is no list; write [[0, 0], [80, 20]]"
        ) from None


CLASSES = (
    CITYWRIGHT_OT_edit_building,
    CITYWRIGHT_OT_edit_street,
    CITYWRIGHT_OT_edit_junction,
    CITYWRIGHT_OT_edit_block,
    CITYWRIGHT_OT_add_street,
    CITYWRIGHT_OT_add_paint,
    CITYWRIGHT_OT_forget_edits,
)
