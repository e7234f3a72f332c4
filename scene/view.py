"""Sun, sky, camera and clipping for a city, and rendering it."""

import math
from collections.abc import Callable
from pathlib import Path

import bpy
from mathutils import Matrix, Vector

from ..core.city.camera import Viewpoint
from ..core.city.daylight import daylight, stops_of_darkness
from ..core.city.settings.view import ViewSettings
from ..core.features.layer_names import GROUND
from .cities import ROLE, cities_in, objects_of, root_of
from .haze import HAZE, new_haze_mesh, spread_haze, tint_haze
from .lamplight import LAMPLIGHT, show_lamplight
from .materials import see_through_leaves
from .sky import SKY, sky_world
from .standpoints import standpoint
from .viewports import widen_viewports

CAMERA, SUN = "Citywright Camera", "Citywright Sun"
LIT_AS = "citywright_light"
"""On the sun: the light that it was last given, so that a sun turned by hand stays till that changes."""
NIGHT_STOPS = "citywright_night_stops"
"""On the sun, once a view is set: the part of the exposure that follows the hour."""
NIGHT_ADAPTATION = 0.5
"""From the air no lamp is near, and the exposure makes up this share of the stops lost after sunset."""
STREET_EXPOSURE, AERIAL_EXPOSURE = 0.1, -0.1
"""In stops, under an open sky."""
FILL_ADAPTATION, EYE_ADAPTATION, LEAST_SKY = 0.8, 0.25, 0.1
"""In a deep street, the fill and the exposure make up these powers of the sky that is lost."""
BLACK_LIFT = 0.026
"""The view transform takes up to 0.04 off every colour, as the sheen of a well-lit surface. That leaves
shade and the night nearly black, and what shows of them garish, so most of it is added first."""
AERIAL_FILL = 0.7
"""From the air all surfaces are open to the sky, and less fill keeps the shadows readable."""
HAZE_SEEN = {"street": 1.0, "aerial": 0.3, "plan": 0.0}
"""The share of the haze that each camera gets: from the air all of the city is far away."""
SUN_WIDTH = 0.8
"""Degrees: a little over the real sun's, for shadows that are sharp near what casts them."""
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
    open_sky = max(seen_from.open_sky, LEAST_SKY)
    haze = _own_object(scene, HAZE, new_haze_mesh)
    spread_haze(haze, root_of(city).matrix_basis, _highest_ground(city), seen_from.reach)
    scene.render.resolution_x, scene.render.resolution_y = view.width, view.height
    exposure = STREET_EXPOSURE if seen_from.on_street else AERIAL_EXPOSURE
    set_tones(scene, exposure - EYE_ADAPTATION * math.log2(open_sky))
    _sun(scene)[NIGHT_STOPS] = 0.0
    set_light(scene, view, open_sky**-FILL_ADAPTATION if seen_from.on_street else AERIAL_FILL)
    see_through_leaves(scene)
    widen_viewports(bpy.data.screens, seen_from.reach)


def set_tones(scene: bpy.types.Scene, exposure: float) -> None:
    """Choose how light becomes the picture's colours. `exposure` is in stops."""
    tones = scene.view_settings
    # It keeps the materials' own colours, where Filmic and AgX pale whatever the sun reaches.
    tones.view_transform, tones.look = "Khronos PBR Neutral", "None"
    tones.use_curve_mapping = True
    tones.curve_mapping.black_level = (-BLACK_LIFT / 2**tones.exposure,) * 3
    _expose(scene, exposure)


def set_light(scene: bpy.types.Scene, view: ViewSettings, lift: float | None = None) -> None:
    """Give a scene the sun and sky of an hour, or of the night. `lift` brightens the shade."""
    light = daylight(view)
    sun = _sun(scene)
    stops = NIGHT_ADAPTATION * stops_of_darkness(view) * (view.camera != "street")
    if sun.get(NIGHT_STOPS, stops) != stops:
        _expose(scene, scene.view_settings.exposure + stops - sun[NIGHT_STOPS])
        sun[NIGHT_STOPS] = stops
    sun[LIT_AS] = _light_stamp(view)
    sun.data.color, sun.data.energy = light.colour, light.strength
    sun.data.angle = math.radians(SUN_WIDTH)
    sun.rotation_euler = (math.radians(90 - light.height), 0, math.radians(180 - light.bearing))
    if scene.world and scene.world.name != SKY:
        scene.world.use_fake_user = True
    sunward = sun.rotation_euler.to_matrix() @ Vector((0, 0, 1))
    if (sky := sky_world(light, view.clouds, sunward, lift)) != scene.world:
        scene.world = sky
    if haze := _named(scene, HAZE):
        tint_haze(haze, light.sky[0], HAZE_SEEN[view.camera] * view.haze)
    if view.is_dark:
        scene.cycles.use_light_tree = True
    for city in cities_in(scene):
        if view.is_dark != bool(objects_of(city, LAMPLIGHT)) and not city.library:
            show_lamplight(city, view.is_dark)


def lacks_light(scene: bpy.types.Scene, view: ViewSettings) -> bool:
    """Whether our sun is of another hour. A scene without it lacks only the night."""
    sun = _named(scene, SUN)
    if sun is None or LIT_AS not in sun:
        return view.is_dark
    return bool(sun[LIT_AS] != _light_stamp(view))


def use_cycles(scene: bpy.types.Scene, samples: int) -> None:
    """Render settings that suit a sunlit city, and need no graphics card."""
    scene.render.engine = "CYCLES"
    cycles = scene.cycles
    has_lamps = any(each.get(ROLE) == LAMPLIGHT for each in scene.objects)
    cycles.samples, cycles.max_bounces, cycles.glossy_bounces = samples, 4, 2
    # The tree finds the near ones among many lamps, which takes the time of a second bounce.
    cycles.use_light_tree, cycles.diffuse_bounces = has_lamps, 1 if has_lamps else 2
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
    eye, direction = Vector(seen_from.eye), Vector(seen_from.direction)
    if seen_from.on_street:
        eye, direction = standpoint(city, seen_from)
    turn = None if seen_from.plan_width else direction.to_track_quat("-Z", "Y")
    camera.matrix_world = root_of(city).matrix_basis @ Matrix.LocRotScale(eye, turn, None)
    camera.data.type = "ORTHO" if seen_from.plan_width else "PERSP"
    camera.data.lens, camera.data.ortho_scale = seen_from.lens, seen_from.plan_width or 1.0
    camera.data.clip_start, camera.data.clip_end = (
        0.3 if seen_from.on_street else 2.0,
        seen_from.reach,
    )


def _expose(scene: bpy.types.Scene, exposure: float) -> None:
    """The curves come before the exposure, so their black level must follow it."""
    tones = scene.view_settings
    if tones.use_curve_mapping:
        tones.curve_mapping.black_level *= 2 ** (tones.exposure - exposure)
        tones.curve_mapping.update()
    tones.exposure = exposure


def _sun(scene: bpy.types.Scene) -> bpy.types.Object:
    return _own_object(scene, SUN, lambda: bpy.data.lights.new(SUN, "SUN"))


def _highest_ground(city: bpy.types.Collection) -> float:
    tiles = [each for each in city.all_objects if each.name.startswith(GROUND)]
    return max((each.location.z + each.bound_box[6][2] for each in tiles), default=0.0)


def _light_stamp(view: ViewSettings) -> str:
    return repr((daylight(view), view.clouds, view.haze))


def _named(scene: bpy.types.Scene, name: str) -> bpy.types.Object | None:
    return next((each for each in scene.objects if each.name.startswith(name)), None)


def _own_object(
    scene: bpy.types.Scene, name: str, new_data: Callable[[], bpy.types.ID]
) -> bpy.types.Object:
    found = _named(scene, name)
    if found is None:
        found = bpy.data.objects.new(name, new_data())
        scene.collection.objects.link(found)
    return found
