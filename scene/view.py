"""Sun, sky, camera and clipping for a city, and rendering it."""

import math
from collections.abc import Callable
from pathlib import Path

import bpy
from mathutils import Matrix, Vector

from ..core.city.camera import EYE_HEIGHT, Viewpoint
from ..core.city.daylight import SKY_HEIGHTS, Daylight, daylight
from ..core.city.settings.view import ViewSettings
from ..core.features.layer_names import BRIDGES, ROADS
from .cities import root_of
from .nodes import add_node, empty_tree
from .viewports import widen_viewports

CAMERA, SUN, SKY = "Citywright Camera", "Citywright Sun", "Citywright Sky"
LIT_AS = "citywright_light"
"""On the sun: the light that it was last given, so that a sun turned by hand stays till that changes."""
_GRADIENT, _FILL = "Gradient", "Fill"
STREET_EXPOSURE, AERIAL_EXPOSURE = 0.1, -0.1
"""In stops, under an open sky."""
ADAPTATION, LEAST_SKY = 0.45, 0.1
"""The eye adapts to a deep street: exposure and fill each make up this power of the sky that is lost."""
SAMPLES_FOR_NOISE = 5
"""How many times the samples a render takes where there is no denoiser."""


def set_view(
    scene: bpy.types.Scene,
    city: bpy.types.Collection,
    seen_from: Viewpoint,
    view: ViewSettings,
) -> None:
    """Light and frame a city. The user's own camera, lights and world stay in the file."""
    _place_camera(scene, city, seen_from)
    lift = max(seen_from.open_sky, LEAST_SKY) ** -ADAPTATION
    set_light(scene, view, lift)
    scene.render.resolution_x, scene.render.resolution_y = view.width, view.height
    scene.view_settings.view_transform = "Filmic"
    scene.view_settings.look = "Medium High Contrast" if seen_from.on_street else "High Contrast"
    exposure = STREET_EXPOSURE if seen_from.on_street else AERIAL_EXPOSURE
    scene.view_settings.exposure = exposure + math.log2(lift)
    widen_viewports(bpy.data.screens, seen_from.reach)


def set_light(scene: bpy.types.Scene, view: ViewSettings, lift: float | None = None) -> None:
    """Give a scene the sun and sky of an hour, or of the night. `lift` brightens the shade."""
    light = daylight(view)
    sun = _own_object(scene, SUN, lambda: bpy.data.lights.new(SUN, "SUN"))
    sun[LIT_AS] = repr(light)
    sun.data.color, sun.data.energy = light.colour, light.strength
    sun.data.angle = math.radians(1.5)
    sun.rotation_euler = (math.radians(90 - light.height), 0, math.radians(180 - light.bearing))
    if scene.world and scene.world.name != SKY:
        scene.world.use_fake_user = True
    if (sky := _sky(light, lift)) != scene.world:
        scene.world = sky


def lacks_light(scene: bpy.types.Scene, view: ViewSettings) -> bool:
    """Whether our sun is of another hour. A scene without it lacks only the night."""
    sun = next((each for each in scene.objects if each.name.startswith(SUN)), None)
    if sun is None or LIT_AS not in sun:
        return view.night
    return bool(sun[LIT_AS] != repr(daylight(view)))


def use_cycles(scene: bpy.types.Scene, samples: int) -> None:
    """Render settings that suit a sunlit city, and need no graphics card."""
    scene.render.engine = "CYCLES"
    cycles = scene.cycles
    cycles.samples, cycles.max_bounces, cycles.diffuse_bounces, cycles.glossy_bounces = (
        samples,
        4,
        2,
        2,
    )
    cycles.caustics_reflective = cycles.caustics_refractive = False
    cycles.sample_clamp_indirect, cycles.filter_width = 4.0, 1.2
    # Some distributions build Blender without the denoiser, and then leave this unset.
    cycles.use_denoising = bool(cycles.denoiser)
    cycles.samples *= 1 if cycles.use_denoising else SAMPLES_FOR_NOISE
    cycles.denoising_prefilter, cycles.denoising_quality = "FAST", "BALANCED"


def render(scene: bpy.types.Scene, path: Path, credit: str = "") -> None:
    """Render the scene to a PNG file, with the credit as a note in its metadata."""
    scene.render.image_settings.file_format, scene.render.image_settings.color_mode = "PNG", "RGB"
    # With no date or timing stamped into the file, the same city gives the same bytes.
    for stamp in (name for name in dir(scene.render) if name.startswith("use_stamp")):
        setattr(scene.render, stamp, False)
    scene.render.use_stamp_note, scene.render.stamp_note_text = bool(credit), credit
    bpy.ops.render.render(scene=scene.name)
    bpy.data.images["Render Result"].save_render(str(path), scene=scene)


def _place_camera(scene: bpy.types.Scene, city: bpy.types.Collection, seen_from: Viewpoint) -> None:
    camera = scene.camera = _own_object(scene, CAMERA, lambda: bpy.data.cameras.new(CAMERA))
    eye = Vector(seen_from.eye)
    if seen_from.on_street:
        eye.z = _road_height(city, eye) + EYE_HEIGHT
    turn = None if seen_from.plan_width else Vector(seen_from.direction).to_track_quat("-Z", "Y")
    camera.matrix_world = root_of(city).matrix_basis @ Matrix.LocRotScale(eye, turn, None)
    camera.data.type = "ORTHO" if seen_from.plan_width else "PERSP"
    camera.data.lens, camera.data.ortho_scale = seen_from.lens, seen_from.plan_width or 1.0
    camera.data.clip_start, camera.data.clip_end = (
        0.3 if seen_from.on_street else 2.0,
        seen_from.reach,
    )


def _road_height(city: bpy.types.Collection, eye: Vector) -> float:
    """Roads are cut into the hills and banked over the hollows, so only the mesh knows."""
    bpy.context.view_layer.update()
    for road in city.all_objects:
        if (
            road.name.startswith((ROADS, BRIDGES))
            and road.type == "MESH"
            and not road.hide_viewport
        ):
            hit, place, *_ = road.ray_cast(eye - road.location + Vector((0, 0, 100)), (0, 0, -1))
            if hit:
                return float(place.z)
    return float(eye.z) - EYE_HEIGHT


def _own_object(
    scene: bpy.types.Scene, name: str, new_data: Callable[[], bpy.types.ID]
) -> bpy.types.Object:
    found = next((each for each in scene.objects if each.name.startswith(name)), None)
    if found is None:
        found = bpy.data.objects.new(name, new_data())
        scene.collection.objects.link(found)
    return found


def _sky(light: Daylight, lift: float | None) -> bpy.types.World:
    """A gradient to see and to mirror. Matt surfaces get the paler fill, or shade would be deep blue."""
    world = bpy.data.worlds.get(SKY) or bpy.data.worlds.new(SKY)
    # Nodes that stay need no new shader, so the sky keeps up with a slider.
    if world.node_tree is None or not {_GRADIENT, _FILL} <= set(world.node_tree.nodes.keys()):
        _add_sky_nodes(world)
    nodes = world.node_tree.nodes
    stops = nodes[_GRADIENT].color_ramp.elements
    while len(stops) < len(SKY_HEIGHTS):
        stops.new(1.0)
    for stop, position, colour in zip(stops, SKY_HEIGHTS, light.sky, strict=False):
        stop.position, stop.color = position, (*colour, 1.0)
    nodes[_FILL].inputs["Color"].default_value = (*light.fill, 1.0)
    if lift is not None:
        nodes[_FILL].inputs["Strength"].default_value = lift
    return world


def _add_sky_nodes(world: bpy.types.World) -> None:
    tree = empty_tree(world)
    sight = add_node(tree, "ShaderNodeTexCoord", (-4, 0)).outputs["Generated"]
    height = add_node(tree, "ShaderNodeSeparateXYZ", (-3, 0), {0: sight}).outputs["Z"]
    share = add_node(tree, "ShaderNodeMapRange", (-2, 0), {0: height, 1: -1.0})
    ramp = add_node(tree, "ShaderNodeValToRGB", (-1, 0), {0: share.outputs[0]}, name=_GRADIENT)
    seen = add_node(tree, "ShaderNodeBackground", (0, 0), {"Color": ramp.outputs[0]})
    felt = add_node(tree, "ShaderNodeBackground", (0, 1), name=_FILL)
    is_matt = add_node(tree, "ShaderNodeLightPath", (0, -1)).outputs["Is Diffuse Ray"]
    light = add_node(
        tree, "ShaderNodeMixShader", (1, 0), {0: is_matt, 1: seen.outputs[0], 2: felt.outputs[0]}
    )
    add_node(tree, "ShaderNodeOutputWorld", (2, 0), {"Surface": light.outputs[0]})
    # An even sky gains nothing from being sampled as a lamp, which would hide the kind of ray.
    world.cycles.sampling_method = "NONE"
