"""Measuring a city, colouring it by what was measured, and finding fabric like it."""

import bpy
from bpy.props import EnumProperty, FloatVectorProperty
from mathutils import Vector

from ..core.build.model import Model
from ..core.city.settings import Settings
from ..core.errors import CitywrightError
from ..jobs.job import Job
from ..jobs.messages import take_model
from ..scene.building import Draft
from ..scene.cities import OVERLAY, discard, objects_of, root_of
from ..scene.modes import leave_modes
from ..scene.overrides import Overrides
from .inputs import CityOperator, send_city
from .properties import choice_items, scene_settings
from .running import JobOperator
from .status import status
from .workspace import OWN, current_city, load_settings

STREET_MEASURES = {
    "class": "From path to motorway",
    "traffic": "The share of all journeys that pass",
    "clearance": "The distance from the middle of the street to the walls",
    "distance": "The number of turns from the most central street",
    "usual_flow": "Vehicles an hour that could leave the centre with the usual junctions, before tuning",
    "flow": "Vehicles an hour that can leave the centre with the junctions as they are",
}
FABRIC_MEASURES = {
    "type": "The nearest of the four European kinds of fabric",
    "density": "The share of the ground that is built on",
    "components": "The number of separate built patches",
    "building_area": "The mean size of a built patch",
    "open_area": "The mean size of an open patch",
    "moran": "How strongly built ground clusters",
    "mean_distance": "How far apart the buildings lie",
    "detour": "How far round the buildings one has to walk",
    "dilation_steps": "The size of the widest open place",
    "erosion_steps": "The depth of the thickest building",
}
CALIBRATION_TARGETS = {
    "this_city": "More of the current city, with its heights",
    "slabs_and_rows": "European type 1",
    "scattered_large": "European type 2",
    "scattered_small": "European type 3",
    "old_centre": "European type 4",
}
"""In the order of the types' numbers, with the city as 0."""


class CITYWRIGHT_OT_measure(CityOperator):
    bl_idname = "citywright.measure"
    bl_label = "Measure"
    bl_description = "Measure the city's buildings, fabric and streets, beside real European towns"
    bl_options = set[str]()

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        self.send_city(context, job)
        job.request("measure", scene_settings(context.scene))

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        status.report = job.result
        return ""


class _OverlayOperator(CityOperator):
    replaces = (OVERLAY,)

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        city = self.sent_city()
        Draft(take_model(job.folder, Model), Overrides()).finished().install(city, OVERLAY)
        for shown in objects_of(city, OVERLAY):
            shown.show_in_front = True
        return ""


class CITYWRIGHT_OT_colour_streets(_OverlayOperator):
    bl_idname = "citywright.colour_streets"
    bl_label = "Colour Streets"
    bl_description = "Lay a map over the city that colours its streets by a measure"

    measure: EnumProperty(name="By", items=choice_items(STREET_MEASURES), default="class")

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        self.send_city(context, job)
        job.request("colour_streets", Settings(), measure=self.measure)


class CITYWRIGHT_OT_colour_fabric(_OverlayOperator):
    bl_idname = "citywright.colour_fabric"
    bl_label = "Colour Fabric"
    bl_description = "Lay a map over the city that colours each quarter by its type or an indicator"

    measure: EnumProperty(name="By", items=choice_items(FABRIC_MEASURES), default="type")

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        self.send_city(context, job)
        job.request("colour_fabric", Settings(), measure=self.measure)


class CITYWRIGHT_OT_route(_OverlayOperator):
    bl_idname = "citywright.route"
    bl_label = "Draw Routes"
    bl_description = (
        "Draw a walker's route and the route by wide streets, "
        "between two selected objects or from one to the 3D cursor"
    )

    start: FloatVectorProperty(name="Start", size=2, unit="LENGTH", options={"SKIP_SAVE"})
    end: FloatVectorProperty(name="End", size=2, unit="LENGTH", options={"SKIP_SAVE"})

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        into_city = root_of(self.send_city(context, job)).matrix_world.inverted_safe()
        if self.properties.is_property_set("start") or self.properties.is_property_set("end"):
            places = [Vector(self.start).to_3d(), Vector(self.end).to_3d()]
        else:
            places = [each.matrix_world.translation for each in context.selected_objects]
            places += [context.scene.cursor.location] if len(places) == 1 else []
        if len(places) != 2:
            raise CitywrightError(
                "A route needs two ends: select two objects, or one and place the 3D cursor"
            )
        start, end = (list((into_city @ place).xy) for place in places)
        job.request("route", scene_settings(context.scene), start=start, end=end)


class CITYWRIGHT_OT_clear_overlay(bpy.types.Operator):
    bl_idname = "citywright.clear_overlay"
    bl_label = "Clear"
    bl_description = "Take the coloured map or the routes away"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        city = current_city(context.scene)
        overlays = objects_of(city, OVERLAY) if city else []
        leave_modes(overlays)
        discard(overlays)
        return {"FINISHED"}


class CITYWRIGHT_OT_calibrate(JobOperator):
    bl_idname = "citywright.calibrate"
    bl_label = "Find Fabric Like"
    bl_description = (
        "Search for the fabric settings that come nearest to a kind of place, and take them on"
    )

    target: EnumProperty(name="Like", items=choice_items(CALIBRATION_TARGETS), default="this_city")

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        kind = list(CALIBRATION_TARGETS).index(self.target)
        name = "" if kind else send_city(context.scene, job).name
        job.request("calibrate", scene_settings(context.scene), kind=kind, name=name)

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        own = context.scene.citywright
        # With no current city, Build makes the new fabric beside its model and not in its place.
        own.preset, own.city = OWN, None
        load_settings(context.scene, Settings().updated(job.result["settings"]))
        return f"{job.result['description']}. Place the 3D cursor and press Build"
